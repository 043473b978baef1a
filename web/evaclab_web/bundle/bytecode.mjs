// Usage: node bytecode.mjs FOLDER. Compiles FOLDER/source/* into FOLDER/compiled/; see bytecode.py.
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

const inFolder = (...parts) => join(process.argv[2], ...parts);
const read = (...parts) => new Uint8Array(readFileSync(inFolder(...parts)));

try {
  const { loadPyodide } = await import(pathToFileURL(inFolder("runtime", "pyodide.mjs")));
  // SOURCE_DATE_EPOCH keeps the time of the build out of the .pyc files and the archives.
  const pyodide = await loadPyodide({ indexURL: inFolder("runtime"), env: { SOURCE_DATE_EPOCH: "315532800" } });
  for (const wheel of readdirSync(inFolder("compiler"))) {
    pyodide.unpackArchive(read("compiler", wheel), "zip");
  }
  const compile = pyodide.runPython(`
from pathlib import Path
from pyodide_build._py_compile import _compile

lambda source, target: _compile(Path(source), Path(target), verbose=False)
`);
  for (const name of readdirSync(inFolder("source"))) {
    pyodide.FS.writeFile("/tmp/source.zip", read("source", name));
    compile("/tmp/source.zip", "/tmp/compiled.zip");
    writeFileSync(inFolder("compiled", name), pyodide.FS.readFile("/tmp/compiled.zip"));
  }
} catch (error) {
  // Left uncaught, Node would print a megabyte of Pyodide's minified source with it.
  console.error(error.message);
  process.exitCode = 1;
}
