"""What the kernel needs beside the state: the rules' numbers, its own tables, and room to work in."""

from functools import lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evaclab.arrays import Bytes, Floats, Ints, Longs, Singles
from evaclab.engine.parameters import fitted
from evaclab.models.public_goods.kernel.pushes import Pushes
from evaclab.models.public_goods.kernel.surroundings import Stamps, Surroundings, make_stamps, shares_by_game
from evaclab.models.public_goods.state import State, greatest_lure

if TYPE_CHECKING:
    from evaclab.models.public_goods.model import PublicGoods

BLOCK, LANES = 256, 8
_LEAST_ROUGH_PULL = 1e-20  # a bound from above must not round to 0


class Rules(NamedTuple):
    seed: int
    discount: float
    k_static: float
    """Per cell."""
    k_dynamic: float
    k_contest: float
    k_imitation: float
    greatest_lure: float
    rough_k_dynamic: float

    @classmethod
    def of(cls, model: "PublicGoods", seed: int) -> "Rules":
        return cls(
            seed=seed,
            discount=model.discount,
            k_static=model.k_static * model.cell_size,
            k_dynamic=model.k_dynamic,
            k_contest=model.k_contest,
            k_imitation=model.k_imitation,
            greatest_lure=greatest_lure(model.k_static, fitted(model.cap_trail)),
            rough_k_dynamic=model.k_dynamic and max(model.k_dynamic, _LEAST_ROUGH_PULL),
        )


class Choosers(NamedTuple):
    """Those of a block who can move. Leftovers follow them, so that lanes can be filled."""

    people: Ints
    cells: Ints
    picked: Ints
    low: Singles
    """With `high`, their `luck_range`."""
    high: Singles


class Work(NamedTuple):
    """Lists of cells are as wide as numba's own integers, so that a stage which takes a cell is compiled once."""

    around: Surroundings
    stamps: Stamps
    pushes: Pushes
    pulls: Singles
    """By cell and direction, a step's rough weight by the exit's pull alone."""
    deepest: Ints
    """Per cell, the greatest trail on it or beside it."""
    shares: Floats
    """By [strategy, game]."""
    exits: Longs
    inside: Ints
    choosers: Choosers
    options: Longs
    """The directions among which one exact draw is made."""
    scores: Floats
    rough_scores: Singles
    """By direction, of one cell's rivals, as is the next."""
    earned: Floats
    claimed: Longs
    """The cells that somebody wants in this step."""
    claims: Bytes
    """Per cell, a mask of the directions in which people would step onto it."""
    contested: Ints
    """Which of the claimed cells several want."""
    winners: Longs
    """For each claimed cell, where its winner stands."""
    switchers: Longs
    """Where those stand who change strategy."""

    @classmethod
    def of(cls, state: State) -> "Work":
        people, cells, forces = state.crowd.cell.size, state.occupant.size, state.forces
        return cls(
            around=Surroundings.of(cells, state.grid.width),
            stamps=_stamps(forces.pushes.tobytes(), len(forces.pushes), forces.unit),
            pushes=Pushes.of(state),
            pulls=np.empty(8 * cells, np.float32),
            deepest=np.zeros(cells + 1, np.int32),
            shares=_shares(state.shares.tobytes()),
            exits=state.grid.is_exit.nonzero()[0].astype(np.int64),
            inside=np.empty(people + 1, np.int32),  # listing writes one past the last
            choosers=Choosers(*np.zeros((3, BLOCK), np.int32), *np.empty((2, BLOCK), np.float32)),
            options=np.empty(9, np.int64),
            scores=np.empty(9, np.float64),
            rough_scores=np.zeros(8, np.float32),
            earned=np.empty(8, np.float64),
            claimed=np.empty(people + 1, np.int64),
            claims=np.zeros(cells, np.uint8),
            contested=np.empty(people, np.int32),
            winners=np.empty(people, np.int64),
            switchers=np.empty(people, np.int64),
        )


@lru_cache(maxsize=256)  # as many as `share_table` keeps
def _shares(table: bytes) -> Floats:
    return shares_by_game(np.frombuffer(table, np.float64).reshape(2, 2, 6, 6))


@lru_cache(maxsize=16)
def _stamps(table: bytes, size: int, unit: float) -> Stamps:
    return make_stamps(np.frombuffer(table, np.int32).reshape(size, size), unit)
