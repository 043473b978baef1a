"""What the floor field's kernel reads and works in, beside the state."""

from math import ceil
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaclab.arrays import Bytes, Floats, Hashes, Ints, Longs, Singles
from evaclab.engine.crowd import NOBODY
from evaclab.engine.jit import stage
from evaclab.engine.stages import CELLS_IN_CACHE, at
from evaclab.models.floor_field.state import Indices, Options, State, options_in, trail_shares
from evaclab.space.grid import Grid

if TYPE_CHECKING:
    from evaclab.models.floor_field.model import FloorField

BLOCK, LANES = 256, 8
TAKEN, VACANT = np.uint8(0), np.uint8(255)
_USUAL_BAND = 2048
_BAND_MULTIPLE = 64  # the cells that are listed at once


class Rules(NamedTuple):
    seed: int
    k_static: float
    k_dynamic: np.float32
    kept: np.float32
    shared: np.float32
    friction: float
    options: Options
    steps: tuple[int, ...]
    """The options' offsets without staying. numba compiles for a tuple's length, and so unrolls the loops over it."""
    band_size: int
    """In cells: at least as many as two steps can add to a cell number."""
    bands: int
    ahead: int
    """How many cells ahead to prefetch, or 0 where the room stays in the cache anyway."""


class Block(NamedTuple):
    """Some who have a free neighbour, a column each: few enough to stay in the fastest cache."""

    people: Ints
    free: Ints
    """A mask of directions."""
    luck: Singles
    weights: Singles
    """For each set of lanes, a row for each step."""
    errors: Singles
    """How far the weights may be off."""
    picked: Ints
    """An option, or a negative number where the estimate leaves it in doubt."""
    restless: Ints
    """The columns of those who may not stay."""


class Work(NamedTuple):
    head_count: Longs
    """How many have not left, kept from one call to the next."""
    exits: Indices
    band_starts: Indices
    """Each band's first cell, and last the end of them all."""
    distance: Singles
    ways: Bytes
    """Per cell, the grid's passages, but none from an exit."""
    vacancy: Bytes
    """Per cell, TAKEN or VACANT."""
    free: Bytes
    """Per cell of a band, a mask of the directions in which its occupant can step now."""
    marks: NDArray[np.uint32]
    """A bit for each of those cells, set where that mask is not 0."""
    unjammed: Ints
    """The marked cells. Stale cells follow them, so that lanes can be filled."""
    block: Block
    scores: Floats
    origins: Ints
    """Per claim, as are the next three. See `first_claim`."""
    targets: Ints
    claimants: Ints
    draws: Hashes
    rivals: Bytes
    """Per contest, as is the next. See `contest_for`."""
    lowest_draw: Hashes
    winners: Ints
    spare_trail: Singles


@stage
def first_claim(rules: Rules, band: int) -> int:
    """A band's claims wait for those of the next, so bands use the two halves of the list in turn."""
    return (band & 1) * (rules.band_size + LANES)


@stage
def contest_for(work: Work, cell: int) -> np.uint32:
    """Cells far apart are never claimed at the same time, so they share a place, which stays in the cache."""
    return at(cell & (work.rivals.size - 1))


def rules_of(model: "FloorField", grid: Grid, seed: int) -> Rules:
    couplings = model.k_static, np.float32(model.k_dynamic), *trail_shares(model.diffusion, model.decay), model.friction
    reach, cells = grid.width + 1, grid.is_wall.size  # nobody stands within `reach` of either end
    inner = cells - 2 * reach
    band_size = ceil(max(2 * reach, min(inner, _USUAL_BAND)) / _BAND_MULTIPLE) * _BAND_MULTIPLE
    ahead = 2 * band_size if cells > CELLS_IN_CACHE else 0  # choices reach into the very next band already
    options = options_in(grid.width, model.neighbourhood)
    return Rules(
        seed, *couplings, options, tuple(options.offsets[:-1].tolist()), band_size, ceil(inner / band_size), ahead
    )


def work_for(state: State, rules: Rules) -> Work:
    grid, cells, band_size, options = state.grid, state.occupant.size, rules.band_size, rules.options.bits.size
    reach = grid.width + 1
    band_starts = np.array([*range(reach, cells - reach, band_size), cells - reach], np.intp)
    exits = grid.is_exit.nonzero()[0]
    ways, vacancy = np.zeros((2, cells + band_size), np.uint8)  # the last band may overhang
    ways[:cells] = grid.passages
    ways[exits] = 0
    vacancy[:cells] = (state.occupant == NOBODY).view(np.uint8) * VACANT
    claims = 2 * (band_size + LANES)
    contests = 1 << (2 * (band_size + reach)).bit_length()  # more than the cells that two bands can claim
    return Work(
        head_count=np.array([state.crowd.cell.size], np.int64),
        exits=exits,
        band_starts=band_starts,
        distance=grid.distance.astype(np.float32),
        ways=ways,
        vacancy=vacancy,
        free=np.zeros(band_size, np.uint8),
        marks=np.empty(band_size // 32, np.uint32),
        unjammed=np.full(band_size + LANES, reach, np.int32),
        block=_block_for(len(rules.steps)),
        scores=np.empty(options, np.float64),
        origins=np.empty(claims, np.int32),
        targets=np.empty(claims, np.int32),
        claimants=np.empty(claims, np.int32),
        draws=np.empty(claims, np.uint64),
        rivals=np.zeros(contests, np.uint8),
        lowest_draw=np.empty(contests, np.uint64),
        winners=np.empty(band_size, np.int32),
        spare_trail=np.zeros(cells, np.float32),
    )


def _block_for(steps: int) -> Block:
    return Block(
        people=np.zeros(BLOCK, np.int32),
        free=np.zeros(BLOCK, np.int32),
        luck=np.empty(BLOCK, np.float32),
        weights=np.empty(steps * BLOCK, np.float32),
        errors=np.empty(BLOCK, np.float32),
        picked=np.empty(BLOCK, np.int32),
        restless=np.empty(BLOCK, np.int32),
    )
