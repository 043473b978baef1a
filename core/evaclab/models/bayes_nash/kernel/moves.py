"""The part of everyone's move that depends on who has moved already: one by one, or in batches."""

import numpy as np

from evaclab.arrays import Ints
from evaclab.engine.crowd import NOBODY
from evaclab.engine.jit import stage
from evaclab.engine.stages import CELLS_IN_CACHE, at, key_for, prefetch
from evaclab.models.bayes_nash.kernel.following import follow
from evaclab.models.bayes_nash.kernel.residents import add_resident, drop_resident
from evaclab.models.bayes_nash.kernel.targets import on_route, target_among
from evaclab.models.bayes_nash.kernel.walking import centre_of, steers, turn, walk_by_field, walk_straight
from evaclab.models.bayes_nash.kernel.work import Rules, Work
from evaclab.models.bayes_nash.state import BNE, FOLLOW, LEADER, TIE, State

_TURNS_AHEAD = 6


@stage
def move(state: State, rules: Rules, work: Work, users: int, inside: int, step: int) -> None:
    roll, walks, batches = work.roll, work.walks, max(min(rules.batches, inside), 1)
    first_follower = users if rules.others == FOLLOW else inside
    for batch in range(batches):
        first, end = batch * inside // batches, (batch + 1) * inside // batches
        move_walkers(state, rules, work, first, min(end, first_follower), users)
        move_followers(state, rules, work, max(first, first_follower), end, step)
        for index in range(first, end if rules.batches else first):
            arrive(state, rules, work, place_in_turn(work, index))
    for place in range(inside):
        roll.x[place], roll.y[place], roll.cell[place] = walks.x[place], walks.y[place], walks.cell[place]


@stage
def place_in_turn(work: Work, index: int) -> np.uint32:
    return at(work.roll.place[at(work.turns.order[at(index)])])


@stage
def move_walkers(state: State, rules: Rules, work: Work, first: int, end: int, users: int) -> None:
    for index in range(first, end):
        if state.occupancy.size > CELLS_IN_CACHE and index + 3 * _TURNS_AHEAD < end:
            fetch_ahead(state, work, index)
        place = place_in_turn(work, index)
        length = step_length(state, work, place)
        if length != work.walks.length[place]:
            walk(state, rules, work, place, BNE if index < users else rules.others, length)
        if not rules.batches:
            arrive(state, rules, work, place)


@stage
def fetch_ahead(state: State, work: Work, index: int) -> None:
    """Turns jump about the room, so each link from a turn to its cells is sent for while earlier turns are taken."""
    prefetch(work.roll.place, work.turns.order[at(index + 3 * _TURNS_AHEAD)])
    place = place_in_turn(work, index + 2 * _TURNS_AHEAD)
    prefetch(work.roll.cell, place)
    prefetch(work.walks.cell, place)
    prefetch(work.walks.length, place)
    cell = work.roll.cell[place_in_turn(work, index + _TURNS_AHEAD)]
    for down in range(-1, 2):
        prefetch(state.occupancy, cell + down * state.grid.width)


@stage
def move_followers(state: State, rules: Rules, work: Work, first: int, end: int, step: int) -> None:
    leader_key, tie_key = key_for(rules.seed, step, LEADER), key_for(rules.seed, step, TIE)
    for index in range(first, end):
        place = place_in_turn(work, index)
        leader = follow(state, rules, work, place, leader_key)
        if leader == NOBODY:
            x, y = centre_of(state, target_among(work, place, on_route(state, work, place), tie_key))
        else:
            x, y = state.x[at(leader)], state.y[at(leader)]
        turn(work.roll, place, x, y)
        walk(state, rules, work, place, rules.others, step_length(state, work, place))
        if not rules.batches:
            arrive(state, rules, work, place)


@stage
def step_length(state: State, work: Work, place: np.uint32) -> float:
    count, cell = state.occupancy, np.uint64(at(work.roll.cell[place]))
    return float(work.step_lengths[at(block_count(count, cell, np.uint64(state.grid.width)))])


@stage
def block_count(count: Ints, cell: np.uint64, width: np.uint64) -> int:
    one = np.uint64(1)
    above = count[cell - width - one] + count[cell - width] + count[cell - width + one]
    below = count[cell + width - one] + count[cell + width] + count[cell + width + one]
    return int(above + count[cell - one] + count[cell] + count[cell + one] + below)


@stage
def walk(state: State, rules: Rules, work: Work, place: np.uint32, rule: int, length: float) -> None:
    if steers(state, rule):
        walk_by_field(state, work, place, length)
    else:
        walk_straight(state, rules, work, place, length)


@stage
def arrive(state: State, rules: Rules, work: Work, place: np.uint32) -> None:
    """Let the others see a move. The roll takes them all down at the end of the tick."""
    here, there = at(work.roll.cell[place]), at(work.walks.cell[place])
    state.occupancy[here] -= 1
    state.occupancy[there] += 1
    if rules.others == FOLLOW:
        person = at(work.roll.person[place])
        state.x[person], state.y[person], state.crowd.cell[person] = work.walks.x[place], work.walks.y[place], there
        drop_resident(work, person)
        add_resident(state, rules, work, person)
