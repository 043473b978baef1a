import pytest
from playwright.sync_api import expect, sync_playwright

from evaclab.cli.main import main
from evaclab_web.bundle.build import build
from tests.web.browser import FLAGS, PATIENCE_MS, find_chromium, guarded_tab, static_host

SUB_PATH = "courses/crowd dynamics/"


@pytest.fixture(scope="session")
def bundle(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host") / SUB_PATH
    build(folder)
    return folder


@pytest.fixture(scope="session")
def origin(bundle):
    with static_host(bundle.parents[1]) as (address, _):
        yield address


@pytest.fixture(scope="session")
def site(origin):
    return origin + SUB_PATH


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        chromium = find_chromium(playwright.chromium.executable_path)
        with playwright.chromium.launch(executable_path=chromium, args=FLAGS) as launched:
            yield launched


@pytest.fixture
def tab(browser, origin):
    with guarded_tab(browser, origin) as opened:
        yield opened


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    """A cache of the test's own, with pip and npm cut off from their registries."""
    monkeypatch.setenv("EVACLAB_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("npm_config_offline", "true")
    monkeypatch.setenv("npm_config_cache", str(tmp_path / "npm"))
    return tmp_path / "cache" / "web"


@pytest.fixture
def refusal(capsys):
    """Runs `evaclab web ...`, expects status 2, and returns the message."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(["web", *map(str, arguments)])
        output = capsys.readouterr()
        assert (stop.value.code, output.out) == (2, "")
        return output.err

    return run
