"""The kernel cache, seen from fresh processes."""

import os
import subprocess
import sys

import pytest

COUNT_COMPILATIONS = """
import atexit, sys
from numba.core import event
recorder = event.RecordingListener()
event.register("numba:compile", recorder)
atexit.register(lambda: print("compiled" if recorder.buffer else "loaded"))
"""
KERNEL = """
from evaclab.engine.jit import kernel
from constants import ANSWER

@kernel
def answer():
    return ANSWER
"""


def python(code, cache, folder=None):
    environment = {**os.environ, "EVACLAB_CACHE": str(cache), "PYTHONDONTWRITEBYTECODE": "1"}
    command = [sys.executable, "-c", COUNT_COMPILATIONS + code]
    return subprocess.run(command, env=environment, cwd=folder, capture_output=True, text=True, check=True)


@pytest.fixture
def ask(tmp_path):
    (tmp_path / "tiny.py").write_text(KERNEL)
    (tmp_path / "constants.py").write_text("ANSWER = 1")
    return lambda: python("import tiny; print(tiny.answer())", tmp_path / "cache", tmp_path).stdout.split()


def test_a_second_evaclab_run_compiles_nothing(tmp_path):
    command = "from evaclab.cli.main import main; main(['run', 'floor-field'])"
    first, second = python(command, tmp_path), python(command, tmp_path)
    assert first.stdout.endswith("compiled\n")
    assert "Compiling" in first.stderr
    assert (second.stdout, second.stderr) == (first.stdout.replace("compiled", "loaded"), "")


def test_an_edit_in_another_file_is_never_missed(ask, tmp_path):
    assert ask() == ["1", "compiled"]
    (tmp_path / "constants.py").write_text("ANSWER = 2")
    assert ask() == ["2", "compiled"]


def test_a_damaged_cache_is_mended(ask, tmp_path):
    ask()
    for entry in (tmp_path / "cache").rglob("*.nb?"):
        entry.write_bytes(b"damaged")
    assert [ask(), ask()] == [["1", "compiled"], ["1", "loaded"]]


def test_without_a_writable_cache_kernels_still_run_and_leave_nothing_behind(ask, tmp_path):
    (tmp_path / "cache").write_text("a file in the folder's way")
    assert ask() == ["1", "compiled"]
    assert not list(tmp_path.rglob("*.nb?"))
