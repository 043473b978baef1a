"""What a report's folder holds so far, so that rerunning one figure keeps the rest of the report."""

import json
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path
from typing import TypedDict

from evaclab.files.writing import write_bytes
from evaclab.papers.experiment import Experiment, Runs
from evaclab.papers.findings import Finding, Section, judge, judge_readings
from evaclab.papers.selection import PAPERS, Part, select

LEDGER = "ledger.json"


class _Entry(TypedDict):
    figures: list[str]
    findings: dict[str, Finding]
    readings: list[Finding]
    runs: dict[str, int]


class Ledger:
    """All in it can be made again from the studies, so one that is damaged or another release's is begun afresh."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / LEDGER
        try:
            self._entries: dict[str, _Entry] = json.loads(self._path.read_bytes())[version("evaclab")]
        except (FileNotFoundError, ValueError, LookupError, TypeError):
            self._entries = {}
            folder.mkdir(exist_ok=True)
            self._save()

    def enter(self, part: Part, data: Mapping[Experiment, Runs], *, quick: bool) -> None:
        entry = self._entries.setdefault(part.paper.model.id, _Entry(figures=[], findings={}, readings=[], runs={}))
        entry["figures"] = sorted({*entry["figures"], *(figure.number for figure in part.figures)})
        entry["findings"] |= {claim.text: judge(part.paper, claim, data, quick=quick) for claim in part.claims}
        entry["runs"] |= {experiment.name: runs.study.size for experiment, runs in data.items()}
        if part.has_readings:
            entry["readings"] = judge_readings(part.paper, data, quick=quick)
        self._save()

    def sections(self) -> list[Section]:
        return [_section(select(name)[0], self._entries[name]) for name in PAPERS if name in self._entries]

    def _save(self) -> None:
        write_bytes(self._path, json.dumps({version("evaclab"): self._entries}).encode())


def _section(whole: Part, entry: _Entry) -> Section:
    return Section(
        model=whole.paper.model,
        caveat=whole.paper.caveat,
        figures=[figure for figure in whole.figures if figure.number in entry["figures"]],
        findings=[entry["findings"][claim.text] for claim in whole.claims if claim.text in entry["findings"]],
        readings=entry["readings"],
        runs=sum(entry["runs"].values()),
    )
