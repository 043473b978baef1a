"""Everyone's choice of a cell, in numba.

Choices are estimated for eight people at once, a lane each, and only the few doubtful ones are worked out. The stages
are short loops over a block of people, since the processor can overlap only so many turns of a long one.
"""

import numpy as np

from evaclab.arrays import Singles
from evaclab.engine import lanes
from evaclab.engine.directions import rough_exp, rough_uniform, weight_error
from evaclab.engine.jit import stage
from evaclab.engine.stages import at, four_hashed, key_for, pick, prefetch, uniform
from evaclab.models.floor_field.kernel.listing import list_unjammed
from evaclab.models.floor_field.kernel.work import BLOCK, LANES, Block, Rules, Work, contest_for, first_claim
from evaclab.models.floor_field.state import CONTEST, MOVE, State

_IN_DOUBT = np.int32(-16)  # outweighs every border passed
_ALL_BITS = ~np.uint64(0)


@stage
def choose_targets(state: State, rules: Rules, work: Work, trail: Singles, band: int, step: int) -> int:
    """Enter a band's claims, and count them."""
    start, claim = work.band_starts[band], first_claim(rules, band)
    unjammed = list_unjammed(state.grid, rules, work, start)
    for first in range(0, unjammed, BLOCK):
        count = min(BLOCK, unjammed - first)
        fill_block(state, rules, work, start, first, count, step)
        score_steps(rules, work, trail, first, count)
        estimate_picks(rules, work.block, count)
        claim = list_claims(state, rules, work, trail, first, count, claim, step)
    enter_claims(state, rules, work, trail, first_claim(rules, band), claim, step)
    return claim - first_claim(rules, band)


@stage
def fill_block(state: State, rules: Rules, work: Work, start: int, first: int, count: int, step: int) -> None:
    """Take `count` of the unjammed, from `first` on, in the band that begins at cell `start`."""
    block, key = work.block, key_for(rules.seed, step, MOVE)
    for index in range(count):
        here = work.unjammed[at(first + index)]
        if rules.ahead:
            prefetch(state.occupant, here + rules.ahead)
        block.people[index], block.free[index] = state.occupant[at(here)], work.free[at(here - start)]
    for column in range(0, count, LANES):
        lanes.store(block.luck, column, rough_uniform(key, block.people, column))


@stage
def score_steps(rules: Rules, work: Work, trail: Singles, first: int, count: int) -> None:
    for column in range(0, count, LANES):
        own_trail = lanes.gather(trail, work.unjammed, first + column, 0, LANES)
        own_distance = lanes.gather(work.distance, work.unjammed, first + column, 0, LANES)
        lanes.store(work.block.errors, column, weight_error(rules.k_static, own_distance))
        for option in range(len(rules.steps)):
            offset = rules.steps[option]
            nearer = own_distance - lanes.gather(work.distance, work.unjammed, first + column, offset, LANES)
            trodden = lanes.gather(trail, work.unjammed, first + column, offset, LANES) - own_trail
            score = rules.k_static * nearer + rules.k_dynamic * trodden
            lanes.store(work.block.weights, column * len(rules.steps) + option * LANES, score)


@stage
def estimate_picks(rules: Rules, block: Block, count: int) -> None:
    """Turn the scores into weights, these into the borders between options, and see how many the draw has passed."""
    for first in range(0, (count + LANES - 1) // LANES * LANES * len(rules.steps), LANES):
        lanes.store(block.weights, first, rough_exp(lanes.load(block.weights, first, LANES)))
    for column in range(0, count, LANES):
        free, border = lanes.load(block.free, column, LANES), lanes.filled(np.float32(0), LANES)
        for option in range(len(rules.steps)):
            row = column * len(rules.steps) + option * LANES
            border += lanes.where(free & rules.options.bits[option] != 0, lanes.load(block.weights, row, LANES), 0)
            lanes.store(block.weights, row, border)
        luck = lanes.load(block.luck, column, LANES)
        margin = 0.5 * lanes.load(block.errors, column, LANES)  # the most that they can move a border's share
        low, high = (luck - margin) * (border + 1), (luck + margin) * (border + 1)
        picked = lanes.where(high < np.inf, np.int32(0), _IN_DOUBT)
        for option in range(len(rules.steps)):
            border = lanes.load(block.weights, column * len(rules.steps) + option * LANES, LANES)
            picked += lanes.where(border < low, 1, lanes.where(border > high, np.int32(0), _IN_DOUBT))
        lanes.store(block.picked, column, picked)


@stage
def list_claims(
    state: State, rules: Rules, work: Work, trail: Singles, first: int, count: int, claim: int, step: int
) -> int:
    """Number the block's claims from `claim` on, and return the next number."""
    block, restless = work.block, 0
    for index in range(count):
        block.restless[at(restless)] = index
        restless += block.picked[index] != len(rules.steps)
    for turn in range(restless):
        column = at(block.restless[turn])
        here, picked = work.unjammed[at(first) + column], int(block.picked[column])
        if picked < 0:
            picked = pick_exactly(state, rules, work, trail, here, column, step)
        work.origins[at(claim)], work.targets[at(claim)] = here, here + rules.options.offsets[at(picked)]
        work.claimants[at(claim)] = block.people[column]
        if picked != len(rules.steps):
            claim += 1
    return claim


@stage
def enter_claims(state: State, rules: Rules, work: Work, trail: Singles, first: int, end: int, step: int) -> None:
    key = key_for(rules.seed, step, CONTEST)
    for claim in range(first, end, 4):
        lanes.store(work.draws, claim, four_hashed(key, work.claimants, claim))
    for claim in range(at(first), at(end)):
        if rules.ahead:
            prefetch(trail, work.origins[claim] + rules.ahead)
            prefetch(state.crowd.cell, work.claimants[claim])
        contest = contest_for(work, work.targets[claim])
        to_beat = work.lowest_draw[contest] | (_ALL_BITS * np.uint64(work.rivals[contest] == 0))  # if not stale
        work.lowest_draw[contest] = min(work.draws[claim], to_beat)
        work.rivals[contest] += 1


@stage
def pick_exactly(
    state: State, rules: Rules, work: Work, trail: Singles, here: int, column: np.uint32, step: int
) -> int:
    block, distance, stay = work.block, state.grid.distance, len(rules.steps)
    for option in range(stay):
        work.scores[option] = -np.inf
        if block.free[column] & rules.options.bits[option]:
            there = here + rules.options.offsets[option]
            nearer, trodden = distance[at(here)] - distance[at(there)], trail[at(there)] - trail[at(here)]
            work.scores[option] = rules.k_static * nearer + rules.k_dynamic * trodden
    work.scores[stay] = 0.0
    return pick(work.scores, stay + 1, uniform(key_for(rules.seed, step, MOVE), block.people[column]))
