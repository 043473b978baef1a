"""A room as the models see it: flat arrays, indexed by cell number."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaclab.arrays import Bools, Bytes, Floats, Ints
from evaclab.space.cells import DIRECTIONS, EXIT, START, WALL
from evaclab.space.distance import straight_distance, walking_distance


class Grid(NamedTuple):
    """Cells numbered row by row inside one added ring of wall, so that no look at a neighbour needs a bounds check."""

    width: int
    offsets: Ints
    """What a step in each of the eight directions adds to the cell number."""
    is_wall: Bools
    is_exit: Bools
    passages: Bytes
    """Per cell, a mask of the directions that lead to floor or an exit."""
    distance: Floats
    """To the nearest exit, in cells. Infinite in walls and where no exit can be reached."""
    places: Ints
    """Where people may start: the marked cells if there are any, else all floor with a way out."""


def build_grid(cells: Bytes, *, straight: bool) -> Grid:
    padded = np.pad(cells, 1, constant_values=WALL)
    is_wall, is_exit = padded == WALL, padded == EXIT
    distance = walking_distance(~is_wall, is_exit)
    reachable = np.isfinite(distance)
    if straight:
        distance = np.where(reachable, straight_distance(is_exit), np.inf)
    marked = padded == START
    width = padded.shape[1]
    grid = Grid(
        width=width,
        offsets=np.array([down * width + right for down, right in DIRECTIONS], dtype=np.int32),
        is_wall=is_wall.ravel(),
        is_exit=is_exit.ravel(),
        passages=_passages(~is_wall).ravel(),
        distance=distance.ravel(),
        places=np.flatnonzero(marked if marked.any() else reachable & ~is_exit).astype(np.int32),
    )
    for array in grid[1:]:
        array.flags.writeable = False  # every run in the room shares them
    return grid


def _passages(walkable: Bools) -> Bytes:
    def towards(down: int, right: int) -> Bools:
        return np.roll(walkable, (-down, -right), axis=(0, 1))

    masks = np.zeros(walkable.shape, dtype=np.uint8)
    for direction, (down, right) in enumerate(DIRECTIONS):
        # A diagonal may brush one wall's corner, but not squeeze between two.
        passable = walkable & towards(down, right) & (towards(down, 0) | towards(0, right))
        masks[passable] |= 1 << direction
    return masks


def coordinates(grid: Grid, cells: Ints) -> tuple[Ints, Ints]:
    """The room's own (row, column) of each cell number."""
    rows = cells // np.int32(grid.width)  # several times quicker than np.divmod
    return rows - 1, cells - rows * np.int32(grid.width) - 1


def neighbours(grid: Grid, cells: Ints) -> tuple[Ints, Bools]:
    """For each cell, a row of its eight neighbours and a row that says which of them a step can reach."""
    return cells[:, None] + grid.offsets, unpacked(grid.passages[cells])


def unpacked(masks: Bytes) -> Bools:
    """For each mask, a row of its eight bits, the lowest first."""
    return np.unpackbits(masks[:, None], axis=1, bitorder="little").view(np.bool_)


@lru_cache(maxsize=4)
def offsets_by_mask(width: int) -> list[list[int]]:
    """For each mask of directions, their offsets: what a plain loop over neighbours needs."""
    offsets = [down * width + right for down, right in DIRECTIONS]
    return [[offset for bit, offset in enumerate(offsets) if mask >> bit & 1] for mask in range(256)]
