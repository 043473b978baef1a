"""Drawing a room from above."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import EllipseCollection
from matplotlib.colors import LinearSegmentedColormap, to_rgba

from evaclab.engine.frame import Trait
from evaclab.plots import style
from evaclab.plots.panels import Shading, Snapshot
from evaclab.space.cells import EXIT, WALL

_PALE = LinearSegmentedColormap.from_list("pale", ["white", "#9a9a9a"])


def draw_shading(axes: Axes, shading: Shading, *, under_people: bool) -> ScalarMappable:
    colours = _PALE if under_people else "magma_r"
    return axes.imshow(shading.values, cmap=colours, vmin=0, vmax=shading.top, interpolation="nearest")


def draw_snapshot(axes: Axes, panel: Snapshot) -> None:
    cells = panel.room.cells
    plan = np.zeros((*cells.shape, 4))
    plan[cells == WALL], plan[cells == EXIT] = to_rgba(style.WALL), to_rgba(style.EXIT)
    axes.imshow(plan, interpolation="nearest")
    axes.set(xticks=[], yticks=[])
    axes.spines[:].set_visible(True)
    if not (frame := panel.frame):
        return
    trait = frame.traits[panel.trait] if panel.trait else Trait(np.zeros(frame.x.size, np.int32), ("",))
    palette = np.array(style.PALETTE)
    people = EllipseCollection(
        0.82,
        0.82,
        0,
        units="xy",
        offsets=np.column_stack([frame.x, frame.y])[frame.inside],
        offset_transform=axes.transData,
        facecolors=palette[trait.values[frame.inside] % palette.size],
        edgecolors="white",
        linewidths=0.25,
    )
    axes.add_collection(people, autolim=False)
    if len(trait.labels) <= palette.size:
        for index in np.unique(trait.values):
            axes.plot([], [], "o", color=palette[index], markersize=6, label=trait.labels[index])
