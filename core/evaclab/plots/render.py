"""Laying a chart's panels out, and rendering it."""

import io
import math
import re
import textwrap
from collections.abc import Iterable
from itertools import groupby

import matplotlib
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from evaclab.plots.graphs import draw_curves, draw_map
from evaclab.plots.panels import Chart, Curves, Map, Panel, Snapshot, estimates, plain
from evaclab.plots.snapshots import draw_shading, draw_snapshot
from evaclab.plots.style import FAINT, SETTINGS, typeset


def render(chart: Chart, formats: Iterable[str]) -> dict[str, bytes]:
    """The chart as a file of each format, such as png or pdf."""
    files = {}
    with matplotlib.rc_context(SETTINGS):
        figure = _draw(chart)
        for name in formats:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=name)
            files[name] = buffer.getvalue()
    return files


def _draw(chart: Chart) -> Figure:
    columns = min(chart.columns, len(chart.panels))
    rows = math.ceil(len(chart.panels) / columns)
    width = min(11.0, 2.6 + 3.3 * columns)
    figure = Figure(figsize=(width, 1), layout="constrained")
    FigureCanvasAgg(figure)  # one renderer for layout and PNG, so that each text is measured once
    _draw_panels(figure, chart, rows, columns)

    # From the bottom up, in inches: the note, the legend, the panels and the title.
    note = textwrap.wrap(_note(chart), int(width * 16))
    figure.text(
        0.12, 0.08, typeset("\n".join(note)), color=FAINT, fontsize=8, va="bottom", transform=figure.dpi_scale_trans
    )
    foot = 0.08 + 0.15 * len(note)
    foot += _add_legends(figure, above=foot)
    height = foot + rows * max(_height(panel, width / columns) for panel in chart.panels) + 0.4
    figure.set_figheight(height)
    figure.suptitle(typeset(chart.title), x=0.12 / width, ha="left", fontweight="bold", fontsize=11)
    # Laid out once, here: with an engine still set, each saving would draw the figure twice.
    ConstrainedLayoutEngine(rect=(0, foot / height, 1, 1 - foot / height), w_pad=0.08, h_pad=0.08).execute(figure)
    figure.set_layout_engine(None)
    return figure


def _draw_panels(figure: Figure, chart: Chart, rows: int, columns: int) -> None:
    """Panels of one quantity share its scale, or its colour bar."""
    scales: dict[str, Axes] = {}
    coloured: list[tuple[str, ScalarMappable, Axes]] = []
    places = figure.add_gridspec(rows, columns)
    for index, panel in enumerate(chart.panels):
        axes = figure.add_subplot(places[index], title=typeset(panel.title))
        if isinstance(panel, Curves):
            if not panel.sideways and scales.setdefault(panel.y_label, axes) is not axes:
                axes.sharey(scales[panel.y_label])
            draw_curves(axes, panel)
            left = chart.panels[index - 1]
            if index % columns and isinstance(left, Curves) and (panel.sideways or left.y_label == panel.y_label):
                axes.tick_params(labelleft=False)
                axes.set_ylabel("")
        elif isinstance(panel, Map):
            coloured.append((panel.z_label, draw_map(axes, panel), axes))
        else:
            if shading := panel.shading:
                coloured.append((shading.label, draw_shading(axes, shading, under_people=bool(panel.frame)), axes))
            draw_snapshot(axes, panel)
    for (label, _), alike in groupby(coloured, key=lambda each: (each[0], each[1].get_clim())):
        _, shown, owners = zip(*alike, strict=True)
        figure.colorbar(shown[0], ax=owners, label=typeset(label), shrink=max(0.4, 0.9 / rows), fraction=0.05, pad=0.02)


def _height(panel: Panel, width: float) -> float:
    if isinstance(panel, Snapshot):
        rows, columns = panel.room.cells.shape
        return float(width * (0.88 if panel.shading else 0.95) * rows / columns + 0.35)
    if isinstance(panel, Curves) and panel.sideways:
        return 0.7 + len({plain(x) for _, x, _, _ in estimates(panel)}) * (0.25 + 0.06 * len(panel.series))
    return 3.0


def _note(chart: Chart) -> str:
    graphs = [panel for panel in chart.panels if not isinstance(panel, Snapshot)]
    if any(each.stalled for panel in graphs for *_, each in estimates(panel)):
        return f"{chart.note} A red × marks a setting with stalled runs, which are {chart.stalled}."
    return chart.note


def _add_legends(figure: Figure, above: float) -> float:
    """One below the panels if they agree on it, else one wherever it changes. Returns the inches taken below."""
    keys = {axes: key for axes in figure.axes if (key := _key(axes))}
    shared = {label: handle for key in keys.values() for label, handle in key.items()}
    # Snapshots colour a label alike whichever others they show; curves take their colours in order.
    if not shared or not all(axes.images or list(key) == list(shared) for axes, key in keys.items()):
        for _, alike in groupby(keys, key=lambda axes: list(keys[axes])):
            next(alike).legend()
        return 0.0
    longest = max(len(re.sub(r"\\mathrm|[$_{}]", "", label)) for label in shared)
    columns = max(1, int(figure.get_figwidth() * 15 / (longest + 8)))
    centre = figure.get_figwidth() / 2, above
    figure.legend(
        shared.values(),
        shared,
        loc="lower center",
        bbox_to_anchor=centre,
        bbox_transform=figure.dpi_scale_trans,
        ncols=columns,
        borderaxespad=0,
    )
    return 0.08 + 0.2 * math.ceil(len(shared) / columns)


def _key(axes: Axes) -> dict[str, Artist]:
    handles, labels = axes.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))
