"""Assembles the static folder."""

import json
import shutil
from pathlib import Path

import evaclab_web
from evaclab_web.bundle.archives import PANEL_STYLES, libraries_archive, project_wheel, unpack
from evaclab_web.bundle.bytecode import compile_archives
from evaclab_web.bundle.cache import Cache, open_cache, sha256, web_cache_folder
from evaclab_web.bundle.downloads import fetch
from evaclab_web.bundle.output import check_folder, write_folder
from evaclab_web.bundle.pins import BOKEH, LIBRARIES, NUMPY_FILE, PANEL
from evaclab_web.bundle.runtime import download_runtime, read_runtime

PACKAGE = Path(evaclab_web.__path__[0])
# In the order in which the page must run them.
SCRIPTS = (
    (BOKEH, "bokeh/server/static/js/bokeh.min.js"),
    (BOKEH, "bokeh/server/static/js/bokeh-widgets.min.js"),
    (BOKEH, "bokeh/server/static/js/bokeh-tables.min.js"),
    (PANEL, "panel/dist/panel.min.js"),
)


def build(folder: Path, pyodide: Path | None = None) -> int:
    """Write the page into `folder`, and return its size in bytes."""
    check_folder(folder)
    with open_cache() as cache:
        files = _assemble(cache, pyodide)
        write_folder(folder, files)
    return sum(map(len, files.values()))


def build_in_cache(pyodide: Path | None = None) -> Path:
    """Write the page into the cache, and return where. Each install has its own, to serve its own code."""
    folder = web_cache_folder() / f"page-{sha256(bytes(PACKAGE))[:8]}"
    with open_cache() as cache:
        files = _assemble(cache, pyodide)
        shutil.rmtree(folder, ignore_errors=True)
        write_folder(folder, files)
    return folder


def _assemble(cache: Cache, pyodide: Path | None) -> dict[str, bytes]:
    runtime = read_runtime(pyodide) if pyodide else download_runtime(cache)
    wheels = fetch(LIBRARIES, cache)
    project_name, project = project_wheel()
    sources = {
        "python_stdlib.zip": runtime.files["python_stdlib.zip"],
        NUMPY_FILE: runtime.numpy,
        "libraries.zip": libraries_archive(wheels.values()),
        project_name: project,
    }
    compiled = compile_archives(sources, runtime, cache)

    styles = unpack(wheels[PANEL], PANEL_STYLES)
    files = {name.replace("panel/", f"panel/{PANEL.version}/", 1): sheet for name, sheet in styles.items()}

    def asset(name: str, content: bytes) -> dict[str, str | int]:
        # With the hash in the path, no browser or proxy can mix two builds.
        path = f"assets/{sha256(content)[:12]}/{name}"
        files[path] = content
        return {"path": path, "size": len(content)}

    manifest = {
        "scripts": [asset(Path(name).name, unpack(wheels[pin], [name])[name]) for pin, name in SCRIPTS],
        "loader": asset("pyodide.mjs", runtime.files["pyodide.mjs"]),
        "interpreter": asset("pyodide.asm.mjs", runtime.files["pyodide.asm.mjs"]),
        "wasm": asset("pyodide.asm.wasm", runtime.files["pyodide.asm.wasm"]),
        "stdlib": asset("python_stdlib.zip", compiled["python_stdlib.zip"]),
        "packages": [asset(name, compiled[name]) for name in (NUMPY_FILE, "libraries.zip", project_name)],
        # The worker unpacks the packages itself, so the lock offers Pyodide none to fetch.
        "lock": {"info": json.loads(runtime.files["pyodide-lock.json"])["info"], "packages": {}},
    }
    files["bundle.json"] = json.dumps(manifest, indent=1).encode()
    return files | {path.name: path.read_bytes() for path in sorted((PACKAGE / "page").glob("[a-z]*.*"))}
