"""Moving one by one (eq. 1-3)."""

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.crowd import NOBODY
from evaclab.engine.directions import IN_DOUBT, STAY, around, in_mask, luck_range, rough_exp, rough_pick, weight_error
from evaclab.engine.jit import stage
from evaclab.engine.stages import CELLS_IN_CACHE, at, key_for, lowest_bit, pick, prefetch, uniform
from evaclab.models.group_game.kernel.payoffs import gains_around, payoff_at
from evaclab.models.group_game.kernel.work import Rules, Work
from evaclab.models.group_game.state import EMPTY, MOVE, State

_TURNS_AHEAD = 6


@stage
def move_in_turn(state: State, rules: Rules, work: Work, inside: int, step: int) -> None:
    """Moves change the floor alone. `remove_leavers` puts the occupants back."""
    for index in range(inside):
        state.occupant[at(work.places[at(index)])] = NOBODY
    key = key_for(rules.seed, step, MOVE)
    for turn in range(inside):
        if work.floor.size > CELLS_IN_CACHE and turn + 2 * _TURNS_AHEAD < inside:
            fetch_ahead(state, work, turn)
        person = work.turns.order[at(turn)]
        here, luck = state.crowd.cell[at(person)], uniform(key, person)
        passable = int(np.int64(state.grid.passages[at(here)]))
        free = passable & lanes.to_mask(around(work.floor, here, state.grid.width) == EMPTY)
        if not free:
            continue
        options = free if rules.skips_blocked else passable
        direction = IN_DOUBT if work.is_awkward[at(here)] else draw_roughly(state, rules, work, here, options, luck)
        if direction == IN_DOUBT:
            direction = draw_exactly(state, rules, work, here, options, luck)
        target = here + state.grid.offsets[direction & 7] * (free >> direction & 1)
        kind, work.floor[at(here)] = work.floor[at(here)], EMPTY
        work.floor[at(target)], state.crowd.cell[at(person)] = kind, target


@stage
def draw_roughly(state: State, rules: Rules, work: Work, here: int, options: int, luck: float) -> int:
    distance = work.distance[at(here)]
    nearer, gains = distance - around(work.distance, here, state.grid.width), gains_around(state, work, here)
    weights = rough_exp(rules.k_exit * nearer + rules.k_interaction * lanes.convert(gains, np.float32))
    low, high = luck_range(luck, 2 * weight_error(rules.k_exit, distance))
    return rough_pick(lanes.where(in_mask(options), weights, 0), 1.0 * rules.may_stay, low, high)


@stage
def draw_exactly(state: State, rules: Rules, work: Work, here: int, options: int, luck: float) -> int:
    kind, work.floor[at(here)] = work.floor[at(here)], EMPTY  # nobody plays against themselves
    present, count = payoff_at(state, work, kind, here), 0
    while options:
        direction = work.options[at(count)] = lowest_bit(options)
        there = here + state.grid.offsets[at(direction)]
        nearer = state.grid.distance[at(here)] - state.grid.distance[at(there)]
        gain = payoff_at(state, work, kind, there) - present
        work.scores[at(count)] = rules.k_exit * nearer + rules.k_interaction * gain
        count += 1
        options &= options - 1
    work.floor[at(here)], work.options[at(count)], work.scores[at(count)] = kind, STAY, 0.0
    return int(work.options[at(pick(work.scores, count + rules.may_stay, luck))])


@stage
def fetch_ahead(state: State, work: Work, turn: int) -> None:
    """Turns jump about the room, so a large one's rows are sent for while earlier turns are being worked out."""
    prefetch(state.crowd.cell, work.turns.order[at(turn + 2 * _TURNS_AHEAD)])
    here, width = state.crowd.cell[at(work.turns.order[at(turn + _TURNS_AHEAD)])], state.grid.width
    prefetch(state.grid.passages, here)
    prefetch(work.is_awkward, here)
    for down in range(-2, 3):
        prefetch(work.floor, here + down * width - 2)
        prefetch(work.floor, here + down * width + 5)
    for down in range(-1, 2):
        prefetch(work.distance, here + down * width - 2)
        prefetch(work.distance, here + down * width + 2)
