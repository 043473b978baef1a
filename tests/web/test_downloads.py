"""Downloads go through the real pip, from a folder that stands in for its registry."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from importlib.metadata import requires

import pytest

from evaclab import InputError
from evaclab_web.bundle.archives import pack
from evaclab_web.bundle.cache import open_cache, sha256
from evaclab_web.bundle.downloads import fetch
from evaclab_web.bundle.pins import BOKEH, PANEL, Pin

WHEEL = pack(
    {
        "sample/inner.whl": b"the inner file",
        "sample-1.0.dist-info/METADATA": b"Metadata-Version: 2.1\nName: sample\nVersion: 1.0\n",
        "sample-1.0.dist-info/WHEEL": b"Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
)
PIN = Pin("sample", "1.0", sha256(WHEEL))


@pytest.fixture(autouse=True)
def offered(empty_cache, tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_FIND_LINKS", tmp_path.as_uri())
    wheel = tmp_path / "sample-1.0-py3-none-any.whl"
    wheel.write_bytes(WHEEL)
    return wheel


def get(pin):
    with open_cache() as cache:
        return fetch([pin], cache)[pin]


def test_builds_at_the_same_time_download_once(capsys):
    with ThreadPoolExecutor() as threads:
        assert list(threads.map(get, [PIN] * 3)) == [WHEEL] * 3
    assert capsys.readouterr().err.count("Downloading 1/1: sample 1.0") == 1


def test_a_damaged_cache_entry_is_replaced(empty_cache, offered, capsys):
    get(PIN)
    (entry,) = (empty_cache / "files").iterdir()
    entry.write_bytes(WHEEL[:-1])
    assert get(PIN) == WHEEL
    assert "damaged" in capsys.readouterr().err
    offered.unlink()
    assert get(PIN) == WHEEL


def test_only_the_pinned_member_of_a_wheel_is_kept(empty_cache):
    assert get(replace(PIN, sha256=sha256(b"the inner file"), member="sample/inner.whl")) == b"the inner file"
    assert [entry.read_bytes() for entry in (empty_cache / "files").iterdir()] == [b"the inner file"]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sha256": "0" * 64}, "Refused the download of sample 1.0"),
        ({"member": "sample/inner.whl"}, "Refused the download of sample 1.0"),
        ({"member": "absent"}, "holds no readable absent"),
        ({"version": "2.0"}, "Could not download sample 2.0"),
    ],
)
def test_anything_but_the_pinned_file_is_refused_and_not_kept(empty_cache, change, message):
    with pytest.raises(InputError, match=message):
        get(replace(PIN, **change))
    assert list(empty_cache.glob("*/*")) == []


@pytest.mark.parametrize("pin", [PANEL, BOKEH], ids=str)
def test_the_page_and_the_native_widget_use_the_same_version(pin):
    assert f"{pin.name}=={pin.version}" in [line.split(";")[0].strip() for line in requires("evaclab")]
