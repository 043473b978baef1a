import csv
import json
import re

import pytest

from evaclab.cli.main import main
from evaclab.papers.selection import PAPERS, select

FIGURES = {
    "group-game": "5 6 7 8 9 10 11 12 13 14 15",
    "public-goods": "3 4 5 6 7",
    "bayes-nash": "3 4 5 6 7 8 9 10 11 12 13 14",
    "binding": "4A 4B 5 6 7 8 10 11 12 A1",
}


def reproduce(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(["reproduce", *map(str, arguments), "--workers", "1"])
    return stop.value.code


def claims_in(folder):
    return json.loads((folder / "claims.json").read_text(), parse_constant=pytest.fail)


@pytest.mark.parametrize("paper", PAPERS)
def test_a_quick_look_has_every_figure_and_claim_and_says_that_it_is_one(paper, tmp_path):
    assert reproduce(paper, "--quick", "--out", tmp_path) == 0
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "This is a quick look" in page
    for number in [*FIGURES[paper].split(), "readings"]:
        assert f'src="{paper}/{number}.png"' in page
        assert (tmp_path / paper / f"{number}.png").read_bytes().startswith(b"\x89PNG")
        assert (tmp_path / paper / f"{number}.pdf").read_bytes().startswith(b"%PDF")
        assert len(list(csv.DictReader((tmp_path / paper / f"{number}.csv").read_text("utf-8").splitlines()))) > 1
    for target in re.findall(r'href="(?!https:|data:)([^"]+)', page):
        assert f'id="{target[1:]}"' in page if target.startswith("#") else (tmp_path / target).exists()

    claims = claims_in(tmp_path)
    assert [row["claim"] for row in claims] == [claim.text for claim in select(paper)[0].claims]
    for row in claims:
        assert (row["model"], row["quick"]) == (paper, True)
        assert row["paper"]
        assert row["measured"]
        assert row["reason"] or row["verdict"] in ("reproduced", "undecided"), row["claim"]
    assert {"reproduced", "undecided"} <= {row["verdict"] for row in claims}


@pytest.mark.parametrize("paper", PAPERS)
def test_experiments_have_folders_of_their_own_and_claims_point_to_figures(paper):
    (part,) = select(paper)
    assert len({experiment.name for experiment in part.experiments}) == len(part.experiments)
    numbers = {figure.number for figure in part.figures}
    assert all(numbers.issuperset(claim.figures) for claim in part.claims)


def test_one_figure_brings_only_its_own_runs_and_claims_and_a_second_joins_it(tmp_path):
    assert reproduce("group-game/8", "--out", tmp_path) == 0
    assert sorted(path.name for path in (tmp_path / "group-game").iterdir()) == ["8.csv", "8.pdf", "8.png"]
    assert [path.name for path in (tmp_path / "studies" / "group-game").iterdir()] == ["steps"]
    ((claim, runs, verdict),) = [(row["claim"], row["runs"], row["verdict"]) for row in claims_in(tmp_path)]
    assert (claim.endswith("by step 10"), runs, verdict) == (True, 50, "reproduced")
    assert "This is a quick look" not in (tmp_path / "index.html").read_text(encoding="utf-8")
    assert reproduce("group-game/8", "--quick", "--out", tmp_path) == 2
    assert not claims_in(tmp_path)[0]["quick"]

    assert reproduce("group-game/10", "--out", tmp_path) == 0
    assert [row["claim"][-7:] for row in claims_in(tmp_path)] == ["step 10", "step 50"]
    assert re.findall(r'src="group-game/(\d+)', (tmp_path / "index.html").read_text(encoding="utf-8")) == ["8", "10"]


def test_a_number_selects_its_lettered_parts():
    assert [figure.number for figure in select("binding/4")[0].figures] == ["4A", "4B"]
    assert [figure.number for figure in select("binding/a1")[0].figures] == ["A1"]


@pytest.mark.parametrize(
    ("wanted", "message"),
    [("bindng", "Did you mean 'binding'?"), ("binding/99", "no figure '99'"), ("binding/7", "already has a")],
)
def test_a_mistake_is_refused_and_nothing_is_overwritten(wanted, message, tmp_path, capsys):
    (tmp_path / "index.html").write_text("my page")
    (tmp_path / "studies").mkdir()
    assert reproduce(wanted, "--out", tmp_path) == 2
    assert message in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.rglob("*.*")] == ["my page"]
