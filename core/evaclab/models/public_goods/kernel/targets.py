"""Choosing where to step (eq. 1-6).

The repulsion is dear to sum, and nearly always too strong for the trail to sway a draw. So a draw is made from the
exit's pull alone, and kept if no lure that `lures` leaves possible could have changed it: first by a quick bound, then
by a closer one. Only the rest, few at the defaults, are made as the reference makes them. The outcome is the same.
"""

import numpy as np

from evaclab.arrays import Ints
from evaclab.engine import lanes
from evaclab.engine.directions import (
    IN_DOUBT,
    ROUGHNESS,
    STAY,
    in_mask,
    luck_range,
    rough_exp,
    rough_pick,
    rough_uniform,
)
from evaclab.engine.jit import stage
from evaclab.engine.stages import CELLS_IN_CACHE, at, key_for, lowest_bit, pick, prefetch, uniform
from evaclab.models.public_goods.kernel.lures import close_bound, lure_on, quick_bounds
from evaclab.models.public_goods.kernel.surroundings import strategy_on, word_at
from evaclab.models.public_goods.kernel.work import BLOCK, LANES, Rules, Work
from evaclab.models.public_goods.state import MOVE, State

_CORNER_BITS = 0b10100101


@stage
def weigh_steps(state: State, rules: Rules, work: Work) -> None:
    """Fill `work.pulls`."""
    grid = state.grid
    for cell in range(grid.width + 1, grid.is_wall.size - grid.width - 1):
        for direction in range(8):
            nearer = grid.distance[at(cell)] - grid.distance[at(cell + grid.offsets[direction])]
            work.pulls[at(8 * cell + direction)] = rules.k_static * nearer
    for first in range(8 * (grid.width + 1), 8 * (grid.is_wall.size - grid.width - 1), 8):
        lanes.store(work.pulls, first, rough_exp(lanes.load(work.pulls, first, 8)))


@stage
def choose_targets(state: State, rules: Rules, work: Work, inside: int, step: int) -> int:
    """Enter everyone's claim, and count the cells claimed. A block of people stays in the cache through all stages."""
    key, claimed = key_for(rules.seed, step, MOVE), 0
    for first in range(0, inside, BLOCK):
        count = _list_choosers(state, work, work.inside[first : min(first + BLOCK, inside)])
        _draw_lucks(rules, work, count, key)
        claimed = _enter_claims(state, rules, work, count, claimed, key)
    return claimed


@stage
def _enter_claims(state: State, rules: Rules, work: Work, count: int, claimed: int, key: np.uint64) -> int:
    choosers = work.choosers
    for index in range(count):
        here = choosers.cells[index]
        choosers.picked[index] = _draw_roughly(state, work, here, choosers.low[index], choosers.high[index])
    for index in range(count):
        here, direction = choosers.cells[index], int(choosers.picked[index])
        if direction == IN_DOUBT:
            direction = _draw_again(state, rules, work, here, uniform(key, choosers.people[index]))
        # Whoever stays makes an empty claim on a neighbour, which is quicker than a branch.
        target = work.claimed[at(claimed)] = here + state.grid.offsets[direction & 7]
        claimed += (work.claims[at(target)] == 0) & (direction != STAY)
        work.claims[at(target)] |= 1 << direction
    return claimed


@stage
def _list_choosers(state: State, work: Work, people: Ints) -> int:
    """List and count those who have a free cell beside them."""
    count = 0
    for index in range(people.size):
        person = work.choosers.people[at(count)] = people[index]
        cell = work.choosers.cells[at(count)] = state.crowd.cell[at(person)]
        count += _free_directions(state, work, cell) != 0
        if state.occupant.size > CELLS_IN_CACHE:
            prefetch(work.deepest, cell)
            prefetch(work.pulls, 8 * cell)
    return count


@stage
def _free_directions(state: State, work: Work, cell: int) -> int:
    return int(np.int64(state.grid.passages[at(cell)])) & ~word_at(work.around, cell)


@stage
def _draw_lucks(rules: Rules, work: Work, count: int, key: np.uint64) -> None:
    """Fill `low` and `high`, which hold the draws and the bounds meanwhile. Short loops overlap best."""
    choosers = work.choosers
    for first in range(0, count, LANES):
        lanes.store(choosers.high, first, quick_bounds(rules, work, first))
    for first in range(0, count, LANES):
        lanes.store(choosers.low, first, rough_uniform(key, choosers.people, first))
    for first in range(0, count, LANES):
        luck = lanes.load(choosers.low, first, LANES)
        low, high = luck_range(luck, lanes.load(choosers.high, first, LANES) + 2 * ROUGHNESS)
        lanes.store(choosers.low, first, low)
        lanes.store(choosers.high, first, high)


@stage
def _draw_roughly(state: State, work: Work, here: int, low: float, high: float) -> int:
    weights = lanes.where(in_mask(_free_directions(state, work, here)), lanes.load(work.pulls, 8 * here, 8), 0)
    return rough_pick(weights, 1.0, low, high)


@stage
def _draw_again(state: State, rules: Rules, work: Work, here: int, luck: float) -> int:
    doubt = close_bound(state, rules, work, here, _free_directions(state, work, here)) + 2 * ROUGHNESS
    low, high = luck_range(luck, doubt)
    direction = _draw_roughly(state, work, here, low, high)
    return _draw_exactly(state, rules, work, here, luck) if direction == IN_DOUBT else direction


@stage
def _draw_exactly(state: State, rules: Rules, work: Work, here: int, luck: float) -> int:
    """With weights exp(−k_σ·Δσ + k_w·Δw)."""
    grid, middle, strategy = state.grid, work.pushes.reach, strategy_on(work.around, here)
    free, count = _free_directions(state, work, here), 0
    present = lure_on(state, rules, work, strategy, here, state.forces.pushes[middle, middle])
    while free:
        direction = work.options[at(count)] = lowest_bit(free)
        there = here + grid.offsets[at(direction)]
        own_push = state.forces.pushes[middle + (_CORNER_BITS >> direction & 1), middle + 1]
        lure = lure_on(state, rules, work, strategy, there, own_push)
        work.scores[at(count)] = rules.k_static * (grid.distance[at(here)] - grid.distance[at(there)]) + (
            lure - present
        )
        count += 1
        free &= free - 1
    work.options[at(count)], work.scores[at(count)] = STAY, 0.0
    return int(work.options[at(pick(work.scores, count + 1, luck))])
