import re
import shlex
from pathlib import Path

import pytest

from evaclab.cli.main import main
from evaclab.models import MODELS
from parameter_tables import PAGES, with_fresh_tables

ROOT = Path(__file__).parents[1]
DOCUMENTS = [ROOT / "README.md", *sorted((ROOT / "site" / "docs").rglob("*.md"))]


def blocks(document, language):
    return re.findall(rf"^```{language}\n(.*?)^```", document.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE)


def commands(document):
    return re.findall(r"^evaclab ((?:run|models|sweep)\b.*)", "".join(blocks(document, "sh")), re.MULTILINE)


@pytest.fixture
def example_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("hall.txt").write_text(blocks(ROOT / "site" / "docs" / "rooms.md", "text")[0])
    Path("study.toml").write_text(blocks(ROOT / "site" / "docs" / "sweeps.md", "toml")[0])


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_parameter_tables_are_current(model):
    page = (PAGES / f"{model.id}.md").read_text(encoding="utf-8")
    assert page == with_fresh_tables(page, model), "run tools/parameter_tables.py"


@pytest.mark.parametrize("document", [each for each in DOCUMENTS if blocks(each, "python")], ids=lambda path: path.name)
def test_python_examples_run(document, example_files):
    names = {}
    exec("\n".join(blocks(document, "python")), names)
    assert "ev" in names or "evaclab_web" in names


@pytest.mark.parametrize("line", [line for document in DOCUMENTS for line in commands(document)])
def test_command_examples_run(line, example_files):
    with pytest.raises(SystemExit) as stop:
        main(shlex.split(line, comments=True))
    assert stop.value.code == 0


def test_links_between_pages_lead_somewhere():
    for document in DOCUMENTS:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", document.read_text(encoding="utf-8")):
            assert (document.parent / target).exists(), f"{document.name} links to {target}"
