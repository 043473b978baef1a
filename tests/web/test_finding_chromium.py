import pytest

from tests.web.browser import find_chromium


@pytest.mark.parametrize(("ci", "outcome"), [("", pytest.skip.Exception), ("true", pytest.fail.Exception)])
def test_a_missing_browser_skips_except_in_ci(monkeypatch, tmp_path, ci, outcome):
    monkeypatch.delenv("EVACLAB_CHROMIUM", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setenv("CI", ci)
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception), match="No Chromium") as raised:
        find_chromium(tmp_path / "absent")
    assert raised.type is outcome
