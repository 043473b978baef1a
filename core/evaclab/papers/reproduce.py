"""Rerunning papers into a folder: their studies first, then figures, verdicts and the report."""

import json
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from pathlib import Path

from evaclab.errors import InputError
from evaclab.files.writing import write_bytes, write_csv
from evaclab.papers.experiment import Experiment, Runs, results
from evaclab.papers.findings import Finding
from evaclab.papers.ledger import LEDGER, Ledger
from evaclab.papers.paper import READINGS, Figure
from evaclab.papers.report import report
from evaclab.papers.selection import PAPERS, Part
from evaclab.plots.panels import CSV_HEAD, csv_rows
from evaclab.plots.render import render
from evaclab.studies.pools import Pool
from evaclab.studies.progress import show_progress
from evaclab.studies.runner import complete
from evaclab.studies.store import refuse_to_overwrite, sole_writer, writing

REPORT, CLAIMS = "index.html", "claims.json"
_FULL, _QUICK = "studies", "quick-studies"


def reproduce(parts: Sequence[Part], out: Path, pool: Pool, *, quick: bool) -> list[Finding]:
    """Add `parts` to the report in `out`, and return all the findings that it then has."""
    has_full, has_quick = ((out / name / LEDGER).exists() for name in (_FULL, _QUICK))
    if quick and has_full:
        raise InputError(f"{out} holds a full report, which a quick one would replace. Choose another folder.")
    if not has_full and not has_quick:
        refuse_to_overwrite(out, [REPORT, CLAIMS, *PAPERS])
    with sole_writer(out):
        studies = out / (_QUICK if quick else _FULL)
        ledger = Ledger(studies)
        for part in parts:
            data = _run_experiments(part, studies, pool, quick=quick)
            _draw_figures(part, data, out / part.paper.model.id, pool, quick=quick)
            ledger.enter(part, data, quick=quick)
        sections = ledger.sections()
        findings = [finding for section in sections for finding in section.findings]
        write_bytes(out / CLAIMS, f"{json.dumps(findings, indent=2)}\n".encode())
        write_bytes(out / REPORT, report(sections, quick=quick).encode())
    return findings


def _run_experiments(part: Part, folder: Path, pool: Pool, *, quick: bool) -> dict[Experiment, Runs]:
    model = part.paper.model
    studies = {experiment: experiment.study(quick=quick) for experiment in part.experiments}
    folders = {experiment: folder / model.id / experiment.name for experiment in studies}
    done = 0
    for experiment, study in studies.items():  # so that a folder that cannot go on is refused before any work
        with writing(folders[experiment], study) as store:
            done += store.size
    with show_progress(model.id, done, sum(study.size for study in studies.values())) as advance:
        for experiment, study in studies.items():
            with writing(folders[experiment], study) as store:
                complete(store, model, pool, advance, probe=experiment.probe)
    return {experiment: results(experiment, study, folders[experiment]) for experiment, study in studies.items()}


def _draw_figures(part: Part, data: Mapping[Experiment, Runs], folder: Path, pool: Pool, *, quick: bool) -> None:
    folder.mkdir(exist_ok=True)
    pictures: list[tuple[Figure, Future[dict[str, bytes]]]] = []
    for figure in part.figures:
        chart = figure.draw(*(data[experiment] for experiment in figure.uses))
        place = "" if figure.number == READINGS else f", figure {figure.number}"
        warning = "QUICK LOOK: coarse grids and few runs." if quick else ""
        chart = chart._replace(
            title=f"{part.paper.model.title}{place}: {figure.title}", note=f"{warning} {chart.note}".strip()
        )
        write_csv(folder / f"{figure.number}.csv", CSV_HEAD, csv_rows(chart))
        pictures.append((figure, pool.submit(render, chart, ("png", "pdf"))))
    for figure, files in pictures:
        for extension, content in files.result().items():
            write_bytes(folder / f"{figure.number}.{extension}", content)
