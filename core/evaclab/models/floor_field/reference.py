"""One step of the floor field, in numpy. Everyone moves at once."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evaclab.engine.crowd import NOBODY
from evaclab.engine.draws import Draws, as_fractions, crowd_hashes
from evaclab.engine.weights import pick_in_columns
from evaclab.models.floor_field.state import (
    CONTEST,
    FAINTEST_TRAIL,
    FRICTION,
    MOVE,
    STEPS_BETWEEN_WIPES,
    Indices,
    State,
    options_in,
    trail_shares,
)

if TYPE_CHECKING:
    from evaclab.models.floor_field.model import FloorField

STAY = -1


class Claims(NamedTuple):
    people: Indices
    cells: Indices


def step(state: State, model: "FloorField", draws: Draws) -> None:
    claims = choose_targets(state, model, draws)
    clear_exits(state)
    move(state, settle_contests(state, claims, model.friction, draws), draws.step)
    spread_trail(state, model.diffusion, model.decay)
    if draws.step % STEPS_BETWEEN_WIPES == 0:
        state.trail[state.trail < FAINTEST_TRAIL] = 0.0


def choose_targets(state: State, model: "FloorField", draws: Draws) -> Claims:
    """Each draws among the free neighbours and staying, with weight exp(k_S·[d(c) − d(q)] + k_D·[D(q) − D(c)])."""
    options = options_in(state.grid.width, model.neighbourhood)
    people = (state.crowd.exit_step == 0).nonzero()[0]
    here = state.crowd.cell[people].astype(np.intp)

    # A column of cells for each person. The last is their own, which also stands in for those behind a wall.
    cells = here + options.by_mask.take(state.grid.passages[here], axis=1)
    free = state.occupant[cells] == NOBODY
    choosers = free.any(axis=0).nonzero()[0]  # most of a jam can only stay
    people, cells, free = people[choosers], cells.take(choosers, axis=1), free.take(choosers, axis=1)
    free[STAY] = True

    distance, trail = state.grid.distance[cells], state.trail[cells]
    scores = model.k_static * (distance[STAY] - distance) + np.float32(model.k_dynamic) * (trail - trail[STAY])
    luck = as_fractions(crowd_hashes(draws, MOVE, state.crowd.cell.size)[people])
    steps = options.offsets.take(pick_in_columns(np.where(free, scores, -np.inf), luck))
    going = steps.nonzero()[0]
    return Claims(people[going], (cells[STAY] + steps)[going])


def clear_exits(state: State) -> None:
    state.occupant[state.grid.is_exit] = NOBODY


def settle_contests(state: State, claims: Claims, friction: float, draws: Draws) -> Claims:
    """The claimant with the lowest draw gets each cell, unless there are several and friction stops them all."""
    people, cells = claims
    luck = crowd_hashes(draws, CONTEST, state.crowd.cell.size)[people]
    lowest = np.empty(state.occupant.size, dtype=np.uint64)
    lowest[cells] = luck
    np.minimum.at(lowest, cells, luck)
    wins = luck == lowest[cells]
    if friction:
        wins &= (np.bincount(cells)[cells] == 1) | (draws.uniform(FRICTION, cells) >= friction)
    return Claims(people[wins], cells[wins])


def move(state: State, winners: Claims, step: int) -> None:
    people, cells = winners
    vacated = state.crowd.cell[people].astype(np.intp)
    state.trail[vacated] += 1.0
    state.occupant[vacated] = NOBODY
    state.occupant[cells] = people
    state.crowd.cell[people] = cells
    state.crowd.exit_step[people[state.grid.is_exit[cells]]] = step


def spread_trail(state: State, diffusion: float, decay: float) -> None:
    """D ← (1 − δ)·[(1 − α)·D + α/4 · the four neighbours' D], and 0 in walls."""
    trail, width = state.trail, state.grid.width
    end = trail.size - width
    around = trail[: end - width] + trail[width - 1 : end - 1] + trail[width + 1 : end + 1] + trail[2 * width :]
    kept, shared = trail_shares(diffusion, decay)
    trail[width:end] = kept * trail[width:end] + shared * around
    trail[state.grid.is_wall] = 0.0
