"""What a cell knows of the people within two cells of it, packed in one word that a move updates by addition.

From the lowest byte up: a mask of the directions in which somebody stands; the cell's game; and the pushes of the
defectors and of the cooperators, coarse and rounded down. The walls' force counts among the defectors' pushes.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from evaclab.arrays import Floats, Ints
from evaclab.engine import lanes
from evaclab.engine.jit import stage
from evaclab.engine.lanes import Lanes
from evaclab.engine.stages import at
from evaclab.models.public_goods.state import LEAST_REPULSION
from evaclab.models.strategies import COOPERATE, DEFECT
from evaclab.space.cells import DIRECTIONS, SIDES
from evaclab.space.grid import Grid

Words = NDArray[np.uint32]

_BYTE = 255
_WALLS_PART = 32  # of a byte of pushes
_GAME, _PUSHES = 8, 16  # where their bytes begin
# A game is (0 without a host, else 1 + their strategy) · _HOST + players · _PLAYER + cooperators.
_HOST, _PLAYER = 64, 8
# A stamp sticks out of the grid by a row above and below. At the sides it wraps round onto the ring of wall.
_SIDE, _LANES = 5, 8


class Stamps(NamedTuple):
    """What one person adds to the words around them."""

    words: Words
    """By strategy, for the 5 × 5 cells with the person in the middle. Zeros fill each row's lanes."""
    on_neighbours: Words
    """The same, by strategy and direction."""
    coarse_force: float
    """The force that a push of 1 in a word stands for."""
    least_share: float
    """Of a push in a word, how much at least is felt on every cell beside it."""


def make_stamps(pushes: Ints, unit: float) -> Stamps:
    middle = len(pushes) // 2
    near = np.pad(pushes, 2)[middle : middle + _SIDE, middle : middle + _SIDE]
    coarse_push = int(near.sum()) // (_BYTE - _WALLS_PART) + 1  # so that a byte holds them all
    words = np.zeros((2, _SIDE, _LANES), np.uint32)
    rows, columns = 2 + np.array(DIRECTIONS).T
    for strategy in (DEFECT, COOPERATE):
        game = np.zeros((_SIDE, _SIDE), np.int64)
        game[rows[list(SIDES)], columns[list(SIDES)]] = _PLAYER + strategy
        game[2, 2] = _HOST * (1 + strategy) + _PLAYER + strategy
        words[strategy, :, :_SIDE] = (game << _GAME) + (
            (near // coarse_push).astype(np.int64) << _PUSHES + 8 * strategy
        )
    words[:, rows, columns] += np.uint32(128) >> np.arange(8, dtype=np.uint32)  # they see the person the other way
    return Stamps(words.ravel(), words[:, rows, columns].ravel(), unit * coarse_push, _least_share(pushes))


def _least_share(pushes: Ints) -> float:
    middle = len(pushes) // 2
    near = np.pad(pushes, 3)[middle : middle + _SIDE + 2, middle : middle + _SIDE + 2].astype(np.float64)
    own, near[3, 3] = near[1:-1, 1:-1].copy(), np.inf  # nobody steps onto the one who pushes
    least = sliding_window_view(near, (3, 3)).min(axis=(2, 3))
    return float((least[own > 0] / own[own > 0]).min(initial=1.0))


def shares_by_game(shares: Floats) -> Floats:
    """The state's table of shares, by [strategy, game]."""
    by_game = np.zeros((2, 3, _HOST // _PLAYER, _PLAYER), np.float64)
    by_game[:, 1:, :6, :6] = shares
    return by_game.reshape(2, -1)


class Surroundings(NamedTuple):
    words: Words
    margin: int
    """Where the word of cell 0 lies."""
    width: int

    @classmethod
    def of(cls, cells: int, width: int) -> "Surroundings":
        return cls(np.zeros(cells + 4 * (width + 1) + _LANES, np.uint32), 2 * (width + 1), width)


@stage
def enter_walls(around: Surroundings, stamps: Stamps, grid: Grid, forces: Floats) -> None:
    """A word holds no more of the walls' force than `least_share` allows."""
    for cell in range(grid.width + 1, forces.size - grid.width - 1):
        least = np.inf
        for direction in range(8):
            least = min(least, forces[at(cell + grid.offsets[direction])])
        force = min(forces[at(cell)], least / max(stamps.least_share, LEAST_REPULSION))
        push = min(force / max(stamps.coarse_force, LEAST_REPULSION), _WALLS_PART)
        around.words[at(cell + around.margin)] = int(push) << _PUSHES + 8 * DEFECT


@stage
def stamp(around: Surroundings, stamps: Stamps, strategy: int, cell: int, sign: int) -> None:
    """Enter somebody in the words around a cell, or with a `sign` of -1 strike them out."""
    for row in range(_SIDE):
        start, change = cell + row * around.width, lanes.load(stamps.words, (strategy * _SIDE + row) * _LANES, _LANES)
        lanes.store(around.words, start, lanes.load(around.words, start, _LANES) + sign * change)


@stage
def word_at(around: Surroundings, cell: int) -> int:
    return int(np.int64(around.words[at(cell + around.margin)]))


@stage
def game_in(word: int) -> int:
    return word >> _GAME & _BYTE


@stage
def strategy_on(around: Surroundings, cell: int) -> int:
    """That of whoever stands on a cell."""
    return int(stands_on(word_at(around, cell), COOPERATE))


@stage
def stands_on(word: int, strategy: int) -> bool:
    """Whether somebody with that strategy stands on the word's own cell."""
    return word & _HOST << _GAME + strategy != 0


@stage
def pushes_in(words: Lanes, strategy: int) -> Lanes:
    return words >> _PUSHES + 8 * strategy & _BYTE
