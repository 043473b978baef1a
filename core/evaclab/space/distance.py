"""Distance fields: how far each cell is from the nearest exit, in cells."""

import numpy as np

from evaclab.arrays import Bools, Floats
from evaclab.space.cells import DIRECTIONS

# Walks are summed as integers, so that two walks of one length tie exactly.
_SIDE = 1 << 24
_DIAGONAL = 23_726_566  # √2 on that scale
_UNREACHED = np.iinfo(np.int64).max


def straight_distance(targets: Bools) -> Floats:
    """Distance as the crow flies, centre to centre."""
    rows, columns = np.ogrid[: targets.shape[0], : targets.shape[1]]
    squared = np.full(targets.shape, np.inf, dtype=np.float64)
    for row, column in np.argwhere(targets).astype(np.float64):
        np.minimum(squared, (rows - row) * (rows - row) + (columns - column) * (columns - column), out=squared)
    return np.sqrt(squared)


def walking_distance(walkable: Bools, targets: Bools) -> Floats:
    """Length of the shortest walk over eight neighbours that cuts no corner; infinite where there is none.

    The outermost cells must not be walkable. This is Dijkstra's algorithm, settling at once all cells
    within one side's length of the nearest: none of them can shorten another's walk.
    """
    width = walkable.shape[1]
    is_open = walkable.ravel()
    vertical = np.array([down * width for down, _ in DIRECTIONS], dtype=np.intp)
    horizontal = np.array([right for _, right in DIRECTIONS], dtype=np.intp)
    stride = np.where((vertical != 0) & (horizontal != 0), _DIAGONAL, _SIDE).astype(np.int64)

    length = np.full(is_open.size, _UNREACHED, dtype=np.int64)
    frontier = np.flatnonzero(targets)
    length[frontier] = 0
    while frontier.size:
        settled = length[frontier] < length[frontier].min() + _SIDE
        here = frontier[settled, None]
        there = here + vertical + horizontal
        offer = length[here] + stride
        better = is_open[there] & is_open[here + vertical] & is_open[here + horizontal] & (offer < length[there])
        np.minimum.at(length, there[better], offer[better])
        frontier = np.union1d(frontier[~settled], there[better])
    return np.where(length == _UNREACHED, np.inf, length / _SIDE).reshape(walkable.shape)
