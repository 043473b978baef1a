"""Drawing curves and maps."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.ticker import LogLocator, MaxNLocator

from evaclab.plots.panels import Curves, Map, plain
from evaclab.plots.style import MARKERS, PALETTE, STALL_MARK, typeset

_MOST_MARKERS = 21
_MOST_TILES = 100


def draw_curves(axes: Axes, panel: Curves) -> None:
    every_x = list(dict.fromkeys(x for series in panel.series for x in series.xs))
    named = any(isinstance(x, str | bool) for x in every_x)
    for index, series in enumerate(panel.series):
        colour, marker = PALETTE[index % len(PALETTE)], MARKERS[index % len(MARKERS)]
        ys, widths = np.array([(y.value, y.half_width) for y in series.ys]).reshape(-1, 2).T
        stalled = np.array([y.stalled > 0 for y in series.ys], dtype=np.bool_)
        label = typeset(series.label)
        if named:
            beside = (index - (len(panel.series) - 1) / 2) * min(0.18, 0.7 / len(panel.series))
            xs = np.array([every_x.index(x) + beside for x in series.xs])
            if panel.sideways:
                xs, ys = ys, xs
            xerr, yerr = (widths, None) if panel.sideways else (None, widths)
            axes.errorbar(xs, ys, yerr, xerr, fmt=marker, color=colour, label=label, capsize=2, elinewidth=1)
        else:
            order = np.argsort(series.xs)
            xs, ys, widths, stalled = (
                np.array(series.xs, dtype=np.float64)[order],
                ys[order],
                widths[order],
                stalled[order],
            )
            style = "--" if series.dashed else "-"
            axes.plot(xs, ys, style, color=colour, marker=marker if xs.size <= _MOST_MARKERS else None, label=label)
            axes.fill_between(xs, ys - widths, ys + widths, color=colour, alpha=0.18, linewidth=0)
        # Where every run stalled there may be no value, and the mark goes on the axis.
        unplaced = stalled & np.isnan(ys)
        axes.scatter(xs[stalled], ys[stalled], s=48 if xs.size <= _MOST_MARKERS else 14, **STALL_MARK)
        if unplaced.any():
            axes.plot(
                xs[unplaced],
                0 * xs[unplaced],
                "x",
                color=STALL_MARK["color"],
                clip_on=False,
                transform=axes.get_xaxis_transform(),
            )

    across, up = (axes.yaxis, axes.xaxis) if panel.sideways else (axes.xaxis, axes.yaxis)
    across.set_label_text(typeset(panel.x_label))
    up.set_label_text(typeset(panel.y_label))
    up.grid(True)
    if panel.log:
        (axes.set_xscale if panel.sideways else axes.set_yscale)("log")
        up.set_major_locator(LogLocator(subs=(1, 2, 3, 5)))
        up.set_major_formatter("{x:,g}")
        up.set_minor_formatter("")
    if named:
        across.set_ticks(range(len(every_x)), [typeset(plain(x)) for x in every_x])
        axes.set(**({"ylim": (len(every_x) - 0.5, -0.5)} if panel.sideways else {"xlim": (-0.5, len(every_x) - 0.5)}))
    elif all(isinstance(x, int) for x in every_x):
        across.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if panel.limits:
        low, high = panel.limits
        margin = 0.03 * (high - low)
        (axes.set_xlim if panel.sideways else axes.set_ylim)(low - margin, high + margin)


def draw_map(axes: Axes, panel: Map) -> ScalarMappable:
    values = np.array([[np.nan if each is None else each.value for each in row] for row in panel.rows])
    stalled = np.array([[each is not None and each.stalled > 0 for each in row] for row in panel.rows])
    known = values[~np.isnan(values)]
    low, high = panel.limits or ((known.min(), known.max()) if known.size else (0, 1))
    high = high if high > low else low + 1
    if values.size > _MOST_TILES and min(values.shape) > 1:
        across, up = np.argsort(panel.xs), np.argsort(panel.ys)
        xs, ys = np.meshgrid(np.array(panel.xs)[across], np.array(panel.ys)[up])
        values, stalled = values[np.ix_(up, across)], stalled[np.ix_(up, across)]
        levels = MaxNLocator(16, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
        shown: ScalarMappable = axes.contourf(xs, ys, values, levels=levels)
        axes.scatter(xs[stalled], ys[stalled], s=10, clip_on=False, **STALL_MARK)
    else:
        shown = axes.imshow(values, origin="lower", aspect="auto", vmin=low, vmax=high)
        axes.set_xticks(range(len(panel.xs)), map(plain, panel.xs))
        axes.set_yticks(range(len(panel.ys)), map(plain, panel.ys))
        digits = 0 if high - low >= 5 else 1 if high - low >= 2 else 2
        for row, column in np.argwhere(~np.isnan(values)):
            value = values[row, column]
            text = f"{value:z.{digits}f}"
            ink = "black" if value > low + 0.6 * (high - low) else "white"
            axes.text(column, row, text, color=ink, ha="center", va="center", fontsize=6.5)
        axes.scatter(np.nonzero(stalled)[1] + 0.35, np.nonzero(stalled)[0] + 0.3, s=14, **STALL_MARK)
    axes.set(xlabel=typeset(panel.x_label), ylabel=typeset(panel.y_label))
    return shown
