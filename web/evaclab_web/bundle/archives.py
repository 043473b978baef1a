"""Chooses what ships of each package, and packs it."""

import base64
import hashlib
import io
import zipfile
from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from importlib import metadata
from pathlib import Path

import evaclab
import evaclab_web

# Native code, tests, type stubs, and scripts that the page loads as files of their own or not at all.
UNUSED = (
    *("*.so", "*.c", "*.h", "*.pyi", "*.ts", "*.tsx", "*.less", "*.data/*", "*/tests/*"),
    *("bokeh/server/static/*", "bokeh/sampledata/_data/*", "bokeh/sphinxext/*", "panel/dist/*"),
)
# Panel looks for its style sheets on its own disk before it links to them.
PANEL_STYLES = ("panel/dist/css/*.css", "panel/dist/bundled/theme/*.css")


def pack(files: Mapping[str, bytes]) -> bytes:
    """A zip archive whose bytes depend on the files alone, so that its hash can be a cache key."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in sorted(files):
            archive.writestr(zipfile.ZipInfo(name), files[name])
    return buffer.getvalue()


def unpack(archive: bytes, wanted: Iterable[str] = ("*",), unwanted: Iterable[str] = ()) -> dict[str, bytes]:
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        return {
            name: opened.read(name)
            for name in opened.namelist()
            if _matches(name, wanted) and not _matches(name, unwanted) and not name.endswith("/")
        }


def _matches(name: str, patterns: Iterable[str]) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in patterns)


def libraries_archive(wheels: Iterable[bytes]) -> bytes:
    files: dict[str, bytes] = {}
    for wheel in wheels:
        files |= unpack(wheel, unwanted=UNUSED) | unpack(wheel, wanted=PANEL_STYLES)
    return pack(files)


def project_wheel() -> tuple[str, bytes]:
    """The name and content of evaclab's wheel, packed from the code that is running.

    An installed package has no pyproject.toml to build from, and a checkout may be ahead of its install.
    """
    files = {}
    for package in (evaclab, evaclab_web):
        folder = Path(package.__path__[0])
        for path in folder.rglob("*"):
            parts = path.relative_to(folder.parent).parts
            if path.is_file() and not any(part == "__pycache__" or part.startswith(".") for part in parts):
                files["/".join(parts)] = path.read_bytes()
    distribution = metadata.distribution("evaclab")
    stem = f"evaclab-{distribution.version}"
    for name in ("METADATA", "WHEEL"):
        files[f"{stem}.dist-info/{name}"] = (distribution.read_text(name) or "").encode()
    record = [_record_line(name, files[name]) for name in sorted(files)]
    files[f"{stem}.dist-info/RECORD"] = "".join([*record, f"{stem}.dist-info/RECORD,,\n"]).encode()
    return f"{stem}-py3-none-any.whl", pack(files)


def _record_line(name: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
    return f"{name},sha256={digest},{len(content)}\n"
