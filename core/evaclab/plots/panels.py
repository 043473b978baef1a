"""What a chart shows. Its picture and its CSV are both made from this, so the two cannot differ."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from evaclab.arrays import Floats
from evaclab.engine.frame import Frame
from evaclab.engine.parameters import Value
from evaclab.estimates import Estimate
from evaclab.space.room import Room

SUBSCRIPT = re.compile(r"(?<!\w)([^\W\d])_([^\W_]{1,3})\b")
"""Finds a symbol such as k_B in a label, and leaves names such as group_size or k_exit alone."""

CSV_HEAD = ("panel", "series", "x", "y", "value", "low", "high", "runs", "stalled")


class Series(NamedTuple):
    label: str
    xs: Sequence[Value]
    ys: Sequence[Estimate]
    dashed: bool = False


class Curves(NamedTuple):
    """Estimates with their intervals: joined over numbers, and as separate dots over names."""

    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    limits: tuple[float, float] | None = None
    log: bool = False
    sideways: bool = False
    """Names run down the side, where long ones fit."""


class Map(NamedTuple):
    """An estimate over two parameters: as contours, or as labelled tiles if the grid has gaps or is small."""

    title: str
    x_label: str
    y_label: str
    z_label: str
    xs: Sequence[Value]
    ys: Sequence[Value]
    rows: Sequence[Sequence[Estimate | None]]
    """One for each of `ys`."""
    limits: tuple[float, float] | None = None


class Shading(NamedTuple):
    label: str
    values: Floats
    """In the shape of the room's cells."""
    top: float | None = None


class Snapshot(NamedTuple):
    """A room from above, with the people of `frame` coloured by `trait`, over an optional field."""

    title: str
    room: Room
    frame: Frame | None
    trait: str | None = None
    shading: Shading | None = None


Panel: TypeAlias = Curves | Map | Snapshot


class Chart(NamedTuple):
    panels: Sequence[Panel]
    columns: int = 3
    title: str = ""
    note: str = ""
    stalled: str = "counted as they stood at the step limit"
    """What was done with stalled runs, for the footnote to their mark."""


def plain(value: Value) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value).lower() if isinstance(value, bool) else str(value)


def csv_rows(chart: Chart) -> Iterator[list[Any]]:
    for panel in chart.panels:
        if isinstance(panel, Snapshot):
            yield from ([panel.title, *row, None, None, None, None] for row in _snapshot_rows(panel))
            continue
        name = ": ".join(filter(None, [panel.title, panel.z_label if isinstance(panel, Map) else panel.y_label]))
        for label, x, y, each in estimates(panel):
            numbers = (float(f"{number:.6g}") for number in (each.value, each.low, each.high))
            yield [name, label, x, y, *numbers, each.runs, each.stalled]


def estimates(panel: Curves | Map) -> Iterator[tuple[str, Value, Value | None, Estimate]]:
    """Each with its series, x and, in a map, y."""
    if isinstance(panel, Curves):
        for series in panel.series:
            yield from ((series.label, x, None, each) for x, each in zip(series.xs, series.ys, strict=True))
    else:
        for y, row in zip(panel.ys, panel.rows, strict=True):
            yield from (("", x, y, each) for x, each in zip(panel.xs, row, strict=True) if each is not None)


def _snapshot_rows(panel: Snapshot) -> Iterator[list[Any]]:
    if frame := panel.frame:
        trait = frame.traits[panel.trait] if panel.trait else None
        for person in np.flatnonzero(frame.inside):
            label = trait.labels[trait.values[person]] if trait else "person"
            yield [label, round(float(frame.x[person]), 3), round(float(frame.y[person]), 3), None]
    if shading := panel.shading:
        for (row, column), value in np.ndenumerate(shading.values):
            yield [shading.label, column, row, float(f"{value:.6g}")]
