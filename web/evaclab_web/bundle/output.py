"""Writes a build into a folder without touching any file that a build did not write."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryFile

from evaclab import InputError
from evaclab_web.bundle.cache import sha256

# Lists the name and hash of each file that builds have written into the folder.
RECORD = ".evaclab-build.json"
PARTIAL = ".evaclab-partial"


def check_folder(folder: Path) -> None:
    """Refuse, before any long work, a folder that cannot take a build."""
    with _writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        others = sorted(path.name for path in folder.iterdir() if path.name != PARTIAL)
        if others and not _read_record(folder):
            raise InputError(
                f"{folder} already holds other files, such as {others[0]}. Build into a new or empty folder."
            )
        TemporaryFile(dir=folder).close()


def write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """Replace the earlier build in `folder`, if any, by `files`. Files added since then stay."""
    with _writing(folder):
        earlier = _read_record(folder)
        wanted = {(name, sha256(content)) for name, content in files.items()}
        names = {name for name, _ in earlier | wanted}
        present = {(name, sha256((folder / name).read_bytes())) for name in names if (folder / name).exists()}
        for name, _ in sorted(present - earlier - wanted):
            if name in files:
                raise InputError(
                    f"{folder / name} is not as a build left it, and would be overwritten. "
                    "Move it away, or build into another folder."
                )
        # Both builds are on record while the files change, so an interrupted build can be run again.
        _write_record(folder, earlier | wanted)
        for name, content in files.items():
            if (name, sha256(content)) not in present:
                _replace(folder, name, content)
        for name, _ in present & earlier:
            if name not in files:
                _remove(folder, name)
        _write_record(folder, wanted)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Choose a folder that you can write to."
        ) from error


def _read_record(folder: Path) -> set[tuple[str, str]]:
    try:
        entries = {(name, digest) for name, digest in json.loads((folder / RECORD).read_bytes())}
        return {entry for entry in entries if (folder / entry[0]).resolve().is_relative_to(folder.resolve())}
    except (FileNotFoundError, ValueError, TypeError):
        return set()


def _write_record(folder: Path, entries: set[tuple[str, str]]) -> None:
    _replace(folder, RECORD, json.dumps(sorted(entries)).encode())


def _replace(folder: Path, name: str, content: bytes) -> None:
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / PARTIAL).write_bytes(content)
    (folder / PARTIAL).replace(folder / name)


def _remove(folder: Path, name: str) -> None:
    (folder / name).unlink()
    with suppress(OSError):  # The first folder that still holds something ends the loop.
        for parent in Path(name).parents[:-1]:
            (folder / parent).rmdir()
