// Downloads the bundle, starts Python in a worker, and shows the widget that it sends.
import { download, downloadManifest, scriptUrl } from "./download.js";

const element = (id) => document.getElementById(id);
const attributes = document.documentElement.dataset;
let worker;
let failed = false;

function fail(reason) {
  if (failed) return;
  failed = true;
  worker?.terminate();
  showFailure(reason);
}

function showStage(text, share) {
  element("stage").textContent = text;
  if (share === undefined) element("progress").removeAttribute("value");
  else element("progress").value = share;
}

function showStatus({ state, step, fingerprint }) {
  element("loading").hidden = true;
  attributes.step = step;
  if (fingerprint) attributes.fingerprint = fingerprint;
  else delete attributes.fingerprint;
  attributes.state = state;
}

/** Start every download at once. The result maps each file to the promise of its Blob. */
function downloadAll(files) {
  const megabytes = (bytes) => (bytes / 1e6).toFixed(1);
  const total = files.reduce((sum, file) => sum + file.size, 0);
  let received = 0;
  const count = (bytes) => {
    received += bytes;
    if (received < total) showStage(`Downloading Python: ${megabytes(received)} of ${megabytes(total)} MB`, received / total);
    else showStage("Starting Python");
  };
  const downloads = new Map(files.map((file) => [file, download(file, count)]));
  for (const promise of downloads.values()) promise.catch((error) => fail(error.message));
  return downloads;
}

async function runInOrder(scripts) {
  for (const script of scripts) {
    const src = scriptUrl(await script);
    await new Promise((onload, reject) => {
      const onerror = () => reject(new Error("The browser refused to run the page's scripts."));
      document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
    });
  }
}

/** Draw the worker's document. Return the function that applies the worker's changes to it. */
async function embed(item) {
  const views = await Bokeh.embed.embed_item(item, "widget");
  const copy = views.roots[0].model.document;
  let applying = false;
  copy.on_change((event) => {
    if (!applying) worker.postMessage({ type: "patch", patch: copy.create_json_patch([event]) });
  }, false);
  worker.postMessage({ type: "connect" });
  return ({ patch, buffers }) => {
    applying = true;
    try {
      copy.apply_json_patch(patch, buffers);
    } finally {
      applying = false;
    }
  };
}

async function start() {
  worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
  worker.onerror = (event) => fail(event.message ?? "Could not start worker.js. Check your connection and try again.");

  const { scripts, loader, interpreter, wasm, stdlib, packages, lock } = await downloadManifest();
  const runtime = [loader, interpreter, wasm, stdlib];
  const downloads = downloadAll([...runtime, ...packages, ...scripts]);
  const blobs = (files) => files.map((file) => downloads.get(file));
  const scriptsRun = runInOrder(blobs(scripts));

  let applyPatch;
  const handlers = {
    stage: ({ text }) => showStage(text),
    document: async ({ item }) => {
      await scriptsRun;
      applyPatch = await embed(item);
    },
    patch: (message) => applyPatch(message),
    status: showStatus,
    failure: ({ reason }) => fail(reason),
  };
  worker.onmessage = async ({ data }) => {
    try {
      if (!failed) await handlers[data.type](data);
    } catch (error) {
      console.error(error);
      fail(error.message);
    }
  };

  // Python starts while its packages are still on their way.
  const feedWorker = async () => {
    worker.postMessage({ type: "start", runtime: await Promise.all(blobs(runtime)), lock });
    worker.postMessage({ type: "open", packages: await Promise.all(blobs(packages)), query: location.search });
  };
  await Promise.all([scriptsRun, feedWorker()]);
}

start().catch((error) => fail(error.message));
