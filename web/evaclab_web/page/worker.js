// Runs Python off the page's thread. Its Python side is evaclab_web/worker.py.
import { scriptUrl } from "./download.js";

let pyodide;
let session;

const reportStatus = () => postMessage({ type: "status", ...JSON.parse(session.status()) });

const handlers = {
  async start({ runtime: [loader, interpreter, wasm, stdlib], lock }) {
    const { loadPyodide } = await import(scriptUrl(loader));
    // Pyodide has no option to take its WebAssembly from memory, so its one fetch of it is answered here.
    const networkFetch = self.fetch;
    self.fetch = async (url, options) =>
      String(url).endsWith("pyodide.asm.wasm")
        ? new Response(wasm, { headers: { "Content-Type": "application/wasm" } })
        : networkFetch(url, options);
    pyodide = await loadPyodide({
      indexURL: new URL(".", import.meta.url).href,
      createPyodideModule: (await import(scriptUrl(interpreter))).default,
      stdLibURL: URL.createObjectURL(stdlib),
      lockFileContents: lock,
      stderr: (line) => console.error(line),
      // Otherwise Panel links to style sheets on its CDN.
      env: { PANEL_CDN_ROOT: new URL("panel/", import.meta.url).href },
    });
    self.fetch = networkFetch;
  },

  async open({ packages, query }) {
    postMessage({ type: "stage", text: "Loading numpy, Panel and the models" });
    const extractDir = pyodide.runPython("import site; site.getsitepackages()[0]");
    for (const archive of packages) pyodide.unpackArchive(await archive.arrayBuffer(), "zip", { extractDir });
    session = pyodide.pyimport("evaclab_web.worker").Session(query);
    postMessage({ type: "stage", text: "Drawing the room" });
    postMessage({ type: "document", item: JSON.parse(session.render()) });
  },

  connect() {
    session.connect((patch, buffers) => postMessage({ type: "patch", patch, buffers }));
    reportStatus();
  },

  patch({ patch }) {
    session.receive(patch);
    reportStatus();
  },
};

// Messages are handled one at a time, in order, although some handlers wait.
let queue = Promise.resolve();
self.onmessage = ({ data }) => {
  queue = queue.then(() => handlers[data.type](data)).catch((error) => {
    console.error(error);
    const lastLine = String(error.message ?? error).trim().split("\n").pop();
    postMessage({ type: "failure", reason: `Python failed: ${lastLine}` });
  });
};
