import json

import pytest

from evaclab import InputError
from evaclab_web.bundle.cache import sha256
from evaclab_web.bundle.output import RECORD, check_folder, write_folder


def listing(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*")} - {RECORD}


def test_a_rebuild_replaces_its_own_files_and_keeps_those_added(tmp_path):
    write_folder(tmp_path, {"index.html": b"old", "assets/1/a.zip": b"a"})
    (tmp_path / "CNAME").write_text("mine")
    check_folder(tmp_path)
    write_folder(tmp_path, {"index.html": b"new", "assets/2/a.zip": b"b"})
    assert listing(tmp_path) == {"CNAME", "index.html", "assets", "assets/2", "assets/2/a.zip"}
    assert (tmp_path / "index.html").read_text() == "new"


def test_an_edited_file_stops_a_rebuild_before_anything_changes(tmp_path):
    write_folder(tmp_path, {"a.js": b"old", "index.html": b"old"})
    (tmp_path / "index.html").write_text("mine")
    with pytest.raises(InputError, match=r"index\.html is not as a build left it"):
        write_folder(tmp_path, {"a.js": b"new", "index.html": b"new"})
    assert [(tmp_path / name).read_text() for name in ("a.js", "index.html")] == ["old", "mine"]


def test_a_build_that_broke_off_can_be_run_again(tmp_path):
    write_folder(tmp_path, {"a.js": b"first"})
    (tmp_path / "assets").write_text("in the way")
    with pytest.raises(InputError, match="Cannot write to"):
        write_folder(tmp_path, {"a.js": b"second", "assets/b": b""})
    (tmp_path / "assets").unlink()
    write_folder(tmp_path, {"a.js": b"third"})
    assert (tmp_path / "a.js").read_text() == "third"


def test_a_record_cannot_have_a_file_outside_the_folder_removed(tmp_path):
    (tmp_path / "notes").write_bytes(b"mine")
    (tmp_path / "page").mkdir()
    (tmp_path / "page" / RECORD).write_text(json.dumps([["../notes", sha256(b"mine")]]))
    write_folder(tmp_path / "page", {"a.js": b""})
    assert (tmp_path / "notes").exists()
