"""Real builds. They use the user's cache, so only the first needs the network."""

import os
import re
import shutil
import subprocess
import sys
from urllib.request import ProxyHandler, build_opener

import pytest

import evaclab
import evaclab_web
from evaclab_web.bundle.archives import unpack
from evaclab_web.bundle.build import build
from evaclab_web.bundle.cache import open_cache
from evaclab_web.bundle.pins import NUMPY_FILE
from evaclab_web.bundle.runtime import download_runtime

pytestmark = pytest.mark.xdist_group("bundle")

WEB = [sys.executable, "-c", "from evaclab.cli.main import main; main()", "web"]


def project_files(folder):
    (wheel,) = folder.glob("assets/*/evaclab-*.whl")
    return unpack(wheel.read_bytes())


def test_python_ships_as_bytecode_alone(bundle):
    archives = [*bundle.glob("assets/*/*.zip"), *bundle.glob("assets/*/*.whl")]
    assert len(archives) == 4
    for archive in archives:
        suffixes = {name.rpartition(".")[2] for name in unpack(archive.read_bytes())}
        assert suffixes & {"py", "pyc"} == {"pyc"}


def test_a_distribution_on_disk_gives_the_same_page_with_nothing_done_twice(bundle, tmp_path, capsys):
    with open_cache() as cache:
        runtime = download_runtime(cache)
    for name, content in {**runtime.files, NUMPY_FILE: runtime.numpy}.items():
        (tmp_path / name).write_bytes(content)
    build(tmp_path / "page", pyodide=tmp_path)
    assert (tmp_path / "page" / "bundle.json").read_text() == (bundle / "bundle.json").read_text()
    assert not re.search("Downloading|Compiling", capsys.readouterr().err)


def test_an_edit_ships_from_packages_that_have_no_checkout_around_them(bundle, tmp_path):
    for package in (evaclab, evaclab_web):
        shutil.copytree(package.__path__[0], tmp_path / "installed" / package.__name__)
    with (tmp_path / "installed" / "evaclab" / "errors.py").open("a") as source:
        source.write("EDITED_SINCE = True\n")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "installed"), "PYTHONDONTWRITEBYTECODE": "1"}
    before = set((tmp_path / "installed").rglob("*"))
    subprocess.run([*WEB, "build", "page"], cwd=tmp_path, env=environment, check=True)
    assert b"EDITED_SINCE" in project_files(tmp_path / "page")["evaclab/errors.pyc"]
    assert b"EDITED_SINCE" not in project_files(bundle)["evaclab/errors.pyc"]
    assert set((tmp_path / "installed").rglob("*")) == before


@pytest.mark.parametrize("given", [False, True], ids=["builds", "serves DIR"])
def test_serve_prints_a_loopback_address_that_leads_to_the_playground(bundle, given):
    command = [*WEB, "serve", "--port", "0", *[str(bundle)] * given]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())[0]
            for path, name in (("", "index.html"), ("bundle.json", "bundle.json")):
                with build_opener(ProxyHandler({})).open(address + path) as response:
                    assert response.read() == (bundle / name).read_bytes()
        finally:
            server.terminate()
