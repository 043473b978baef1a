"""What the binding model reads off a room: the static field, and which way is forward."""

from typing import NamedTuple

import numpy as np

from evaclab.arrays import Bytes, Floats, Ints
from evaclab.space.cells import SIDES
from evaclab.space.grid import Grid


class Terrain(NamedTuple):
    sides: Ints
    """What a step up, left, right or down adds to the cell number. Side k is bit k of a mask."""
    floor: Ints
    """The floor cells that have a way out."""
    static: Floats
    """S, per floor cell: 1 / the distance to the nearest exit."""
    depth: Floats
    """Per floor cell, how far back it lies. It orders the turns, and says who is behind whom."""
    passable: Bytes
    """Per floor cell, a mask of the sides that are not a wall."""
    onward: Bytes
    """Those of them that are not a step back."""


def survey(grid: Grid, *, eastward: bool) -> Terrain:
    """Forward is to the right if `eastward`, as in the paper's room, and else towards the nearest exit."""
    sides = grid.offsets[list(SIDES)]
    reachable = np.isfinite(grid.distance)
    floor = np.flatnonzero(reachable & ~grid.is_exit).astype(np.int32)
    static = np.zeros(reachable.size, dtype=np.float64)
    static[floor] = 1.0 / grid.distance[floor]
    depth = np.zeros(reachable.size, dtype=np.float64)
    depth[floor] = grid.width - floor % grid.width if eastward else grid.distance[floor]
    passable, onward = np.zeros(reachable.size, dtype=np.uint8), np.zeros(reachable.size, dtype=np.uint8)
    for side, offset in enumerate(sides):
        cells = floor[reachable[floor + offset]]
        passable[cells] |= 1 << side
        onward[cells[depth[cells + offset] <= depth[cells]]] |= 1 << side
    return Terrain(sides, floor, static, depth, passable, onward)
