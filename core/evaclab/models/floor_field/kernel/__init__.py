"""The floor field in numba: the stages of the reference, to the same bits.

A step goes through the room once, in bands of cells, so that a large room is fetched from memory only once. While one
band chooses, the band before it moves and the one before that spreads its trail. A band is wider than anything that a
choice or a move can reach, so everyone still chooses from the room as it was before the step.
"""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from evaclab.arrays import Singles
from evaclab.engine.crowd import NOBODY
from evaclab.engine.jit import kernel, stage
from evaclab.engine.model import Advance
from evaclab.engine.stages import at, key_for, prefetch, uniform
from evaclab.models.floor_field.kernel.choosing import choose_targets
from evaclab.models.floor_field.kernel.work import (
    TAKEN,
    VACANT,
    Rules,
    Work,
    contest_for,
    first_claim,
    rules_of,
    work_for,
)
from evaclab.models.floor_field.state import FAINTEST_TRAIL, FRICTION, STEPS_BETWEEN_WIPES, State

if TYPE_CHECKING:
    from evaclab.models.floor_field.model import FloorField


def bind(state: State, model: "FloorField", seed: int) -> Advance:
    rules = rules_of(model, state.grid, seed)
    return partial(advance, state, rules, work_for(state, rules))


@kernel
def advance(state: State, rules: Rules, work: Work, step: int, until: int) -> int:
    inside = work.head_count[0]
    # The trail alternates between two arrays, which saves copying it in every step.
    trail, spare, swapped = state.trail, work.spare_trail, False
    while inside and step < until:
        step += 1
        waiting = 0  # claims of the band before
        for band in range(rules.bands + 2):
            claims = choose_targets(state, rules, work, trail, band, step) if band < rules.bands else 0
            winners = settle_contests(rules, work, band - 1, waiting, step)
            inside -= move(state, rules, work, trail, spare, winners, step)
            if band >= 2:
                spread_trail(state, rules, work, trail, spare, band - 2)
            waiting = claims
        clear_exits(state, work, step)
        trail, spare, swapped = spare, trail, not swapped
        if step % STEPS_BETWEEN_WIPES == 0:
            wipe_faint_trail(trail)
    work.head_count[0] = inside
    if swapped:
        for cell in range(trail.size):
            state.trail[cell] = trail[cell]
    return step


@stage
def settle_contests(rules: Rules, work: Work, band: int, claims: int, step: int) -> int:
    """List the winners among a band's claims, and count them."""
    key, first, winners = key_for(rules.seed, step, FRICTION), first_claim(rules, band), 0
    for claim in range(at(first), at(first + claims)):
        target = work.targets[at(claim)]
        contest = contest_for(work, target)
        wins = work.lowest_draw[contest] == work.draws[at(claim)]
        if rules.friction:
            wins &= (work.rivals[contest] == 1) | (uniform(key, target) >= rules.friction)
        work.rivals[contest] = 0  # after which no later claim looks unrivalled either
        work.winners[at(winners)] = claim
        winners += wins
    return winners


@stage
def move(state: State, rules: Rules, work: Work, trail: Singles, spare: Singles, winners: int, step: int) -> int:
    """Move the winners, and count those who leave."""
    leavers = 0
    for index in range(winners):
        claim = at(work.winners[index])
        origin, target = at(work.origins[claim]), at(work.targets[claim])
        if rules.ahead:
            prefetch(spare, origin)  # for when this band spreads its trail
        person = work.claimants[claim]
        trail[origin] += np.float32(1)
        state.occupant[origin], state.occupant[target] = NOBODY, person
        work.vacancy[origin], work.vacancy[target] = VACANT, TAKEN
        state.crowd.cell[at(person)] = target
        if state.grid.is_exit[target]:
            state.crowd.exit_step[at(person)] = step
            leavers += 1
    return leavers


@stage
def spread_trail(state: State, rules: Rules, work: Work, old: Singles, new: Singles, band: int) -> None:
    """One flat loop over unsigned 64-bit indices, which is what the compiler needs to vectorise it."""
    one, width, start = np.uint64(1), np.uint64(state.grid.width), np.uint64(work.band_starts[band])
    for index in range(work.band_starts[band + 1] - work.band_starts[band]):
        cell = np.uint64(index) + start
        around = old[cell - width] + old[cell - one] + old[cell + one] + old[cell + width]
        spread = rules.kept * old[cell] + rules.shared * around
        new[cell] = np.float32(0) if state.grid.is_wall[cell] else spread


@stage
def clear_exits(state: State, work: Work, step: int) -> None:
    """Later than in the reference, which is all one, since nobody can have claimed a blocked exit."""
    for index in range(work.exits.size):
        cell = at(work.exits[index])
        leaver = state.occupant[cell]
        if leaver != NOBODY and state.crowd.exit_step[at(leaver)] < step:
            state.occupant[cell], work.vacancy[cell] = NOBODY, VACANT


@stage
def wipe_faint_trail(trail: Singles) -> None:
    for cell in range(trail.size):
        trail[cell] = np.float32(0) if trail[cell] < np.float32(FAINTEST_TRAIL) else trail[cell]
