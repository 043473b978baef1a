import subprocess
import sys

import pytest


def packages_loaded_by(code):
    script = f"import atexit, sys\natexit.register(lambda: print(*sys.modules))\n{code}"
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    return {name.partition(".")[0] for name in output.splitlines()[-1].split()} - sys.stdlib_module_names


@pytest.mark.parametrize("use", ["", "evaclab.run(evaclab.GroupGame(people=5), backend='numpy').series"])
def test_the_library_loads_numpy_alone(use):
    assert packages_loaded_by(f"import evaclab\n{use}") - packages_loaded_by("import numpy") == {"evaclab"}


def test_help_loads_nothing_heavy():
    loaded = packages_loaded_by("from evaclab.cli.main import main; main(['--help'])")
    assert "evaclab_web" in loaded
    assert not loaded & {"numba", "pandas", "panel", "bokeh", "matplotlib"}
