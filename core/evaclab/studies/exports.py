"""The files written from a store: runs.csv, summary.csv and the plot."""

import itertools
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evaclab.engine.parameters import Value
from evaclab.estimates import Estimate, mean_of
from evaclab.files.writing import write_bytes, write_csv
from evaclab.plots.panels import Chart, Curves, Map, Panel, Series, plain
from evaclab.plots.render import render
from evaclab.studies.store import PLOT, RUNS_CSV, SUMMARY_CSV, Store
from evaclab.studies.study import Point, Study
from evaclab.studies.table import column_names, rows

_STATISTICS = ("mean", "low", "high", "median", "mean_with_stalled")
_MOST_CURVES = 8
_MOST_VALUES = 120


class Digest(NamedTuple):
    """One setting's runs. Means and medians are of those that finished."""

    varied: dict[str, Value]
    runs: int
    stalled: int
    means: dict[str, Estimate]
    medians: dict[str, float]
    means_with_stalled: dict[str, float]


def export(store: Store, folder: Path) -> None:
    study, names = store.study, column_names(store.study)
    write_csv(folder / RUNS_CSV, names, rows(store, study, names, store.size))
    head = [*study.vary, "runs", "stalled", *(f"{name}_{each}" for name in study.measures for each in _STATISTICS)]
    write_csv(folder / SUMMARY_CSV, head, map(_summary_row, digests(store, study.points())))
    write_bytes(folder / PLOT, render(_chart(store), ["png"])["png"])


def digests(store: Store, points: Iterable[Point]) -> Iterator[Digest]:
    size = store.size
    for point in points:
        finished = np.fromiter((status == "evacuated" for (status,) in store.select(point, ["status"], size)), bool)
        digest = Digest(point.varied, finished.size, int((~finished).sum()), {}, {}, {})
        for name in store.study.measures:
            values = np.fromiter((value for (value,) in store.select(point, [name], size)), np.float64, finished.size)
            mean = digest.means[name] = mean_of(values[finished], digest.stalled)
            digest.medians[name] = float(np.nanmedian(values[finished])) if mean.runs else math.nan
            digest.means_with_stalled[name] = mean_of(values).value
        yield digest


def _summary_row(digest: Digest) -> list[Any]:
    row = [*digest.varied.values(), digest.runs, digest.stalled]
    for name, mean in digest.means.items():
        numbers = mean.value, mean.low, mean.high, digest.medians[name], digest.means_with_stalled[name]
        row += [float(f"{number:.8g}") for number in numbers]
    return row


def _chart(store: Store) -> Chart:
    """Each measure against the longest axis: a curve for each value of the others, or a map if those are many."""
    study = replace(store.study, vary={name: _thinned(values) for name, values in store.study.vary.items()})
    across, *others = sorted(study.vary, key=lambda name: (not _is_numeric(study, name), -len(study.vary[name]))) or [
        ""
    ]
    as_map = bool(others) and _is_numeric(study, others[0]) and len(study.vary[others[0]]) > _MOST_CURVES
    combinations = itertools.product(*(study.vary[name] for name in others[as_map:]))
    shown = list(itertools.islice(combinations, 1 if as_map else _MOST_CURVES))
    points = (point for point in study.points() if tuple(point.varied[name] for name in others[as_map:]) in shown)
    curves: dict[tuple[Value, ...], list[Digest]] = {}
    for digest in digests(store, points):
        curves.setdefault(tuple(digest.varied[name] for name in others), []).append(digest)

    xs = study.vary.get(across, ["all runs"])
    panels: list[Panel] = []
    for name in study.measures:
        means = {key: [digest.means[name] for digest in curve] for key, curve in curves.items()}
        if as_map:
            panels.append(Map("", across, others[0], name, xs, study.vary[others[0]], list(means.values())))
        else:
            panels.append(Curves("", across, name, [Series(_label(others, key), xs, ys) for key, ys in means.items()]))
    note = f"Means of the finished runs among {store.size:,}" + ("." if as_map else ", with 95% intervals.")
    if study.vary != store.study.vary:
        note += f" Long axes are thinned to {_MOST_VALUES} values."
    if next(combinations, None) is not None:
        part = _label(others[1:], shown[0]) if as_map else f"the first {_MOST_CURVES} curves"
        note += f" Only {part}; {SUMMARY_CSV} has all."
    return Chart(panels, columns=2 if len(panels) == 4 else 3, title=study.model, note=note, stalled="left out")


def _thinned(values: list[Value]) -> list[Value]:
    """So that the plot of a million settings takes no more memory than that of a few thousand."""
    return [
        values[index] for index in np.linspace(0, len(values) - 1, min(len(values), _MOST_VALUES)).round().astype(int)
    ]


def _is_numeric(study: Study, name: str) -> bool:
    return not any(isinstance(value, str | bool) for value in study.vary[name])


def _label(names: Iterable[str], values: Iterable[Value]) -> str:
    return ", ".join(f"{name} = {plain(value)}" for name, value in zip(names, values, strict=True))
