"""The group game in numba: the stages of the reference, to the same bits."""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.crowd import NOBODY
from evaclab.engine.jit import kernel, stage
from evaclab.engine.model import Advance
from evaclab.engine.shuffling import shuffle
from evaclab.engine.stages import at, drop_leavers, fermi, first_neighbour, key_for, uniform
from evaclab.models.group_game.kernel.moves import move_in_turn
from evaclab.models.group_game.kernel.payoffs import kinds_around, mark_awkward, payoff_at
from evaclab.models.group_game.kernel.work import Rules, Work
from evaclab.models.group_game.state import BOTH_STRATEGIES, COPY, EMPTY, ORDER, TIE, State

if TYPE_CHECKING:
    from evaclab.models.group_game.model import GroupGame


def bind(state: State, model: "GroupGame", seed: int) -> Advance:
    return partial(advance, state, Rules.of(model, seed), Work.of(state))


@kernel
def advance(state: State, rules: Rules, work: Work, step: int, until: int) -> int:
    inside = list_by_place(state, work)
    while inside and step < until:
        if step == 0:
            mark_awkward(state, work)
        step += 1
        shuffle(work.turns, work.inside, 0, inside, key_for(rules.seed, step, ORDER))
        move_in_turn(state, rules, work, inside, step)
        turns, inside = inside, remove_leavers(state, work, inside, step)
        if not unanimous(state, work, inside):  # one strategy soon wins, and then nobody can switch
            imitate(state, rules, work, list_doubters(state, rules, work, turns, inside), step)
    return step


@stage
def list_by_place(state: State, work: Work) -> int:
    """List those inside in the order of their cells, in which a large room's come from memory fastest."""
    inside = 0
    for cell in range(state.occupant.size):
        work.inside[at(inside)], work.places[at(inside)] = state.occupant[at(cell)], cell
        inside += state.occupant[at(cell)] != NOBODY
    return inside


@stage
def remove_leavers(state: State, work: Work, inside: int, step: int) -> int:
    kept = 0
    for index in range(inside):
        person = work.inside[at(index)]
        cell = state.crowd.cell[at(person)]
        if state.grid.is_exit[at(cell)]:
            state.crowd.exit_step[at(person)], work.floor[at(cell)] = step, EMPTY
        else:
            work.inside[at(kept)] = state.occupant[at(cell)] = person
            work.places[at(kept)] = cell
            kept += 1
    return kept


@stage
def unanimous(state: State, work: Work, inside: int) -> bool:
    for index in range(1, inside):
        if state.strategy[at(work.inside[at(index)])] != state.strategy[at(work.inside[0])]:
            return False
    return True


@stage
def list_doubters(state: State, rules: Rules, work: Work, turns: int, inside: int) -> int:
    """Count everyone's earnings, and list who might switch. All at once, that takes a neighbour of the other mind."""
    doubters = 0
    for index in range(inside):
        person, cell = work.inside[at(index)], work.places[at(index)]
        work.earned[at(person)] = earnings(state, work, cell)
        work.doubters[at(doubters)] = person
        doubters += sees_other_strategy(state, work, cell)
    if rules.imitates_together:
        return doubters
    for turn in range(turns):
        work.doubters[at(turn)] = work.turns.order[at(turn)]
    return drop_leavers(state.crowd, work.doubters, turns)


@stage
def imitate(state: State, rules: Rules, work: Work, doubters: int, step: int) -> None:
    tie_key, copy_key = key_for(rules.seed, step, TIE), key_for(rules.seed, step, COPY)
    switchers = 0
    for index in range(doubters):
        person = work.doubters[at(index)]
        idol = best_neighbour(state, work, person, tie_key)
        if idol == NOBODY or state.strategy[at(idol)] == state.strategy[at(person)]:
            continue
        if uniform(copy_key, person) < fermi((work.earned[at(person)] - work.earned[at(idol)]) / rules.noise):
            if rules.imitates_together:
                work.doubters[at(switchers)] = person
                switchers += 1
            else:
                switch(state, work, person)
                recount_around(state, work, person)
    for index in range(switchers):
        switch(state, work, work.doubters[at(index)])


@stage
def earnings(state: State, work: Work, cell: int) -> int:
    return payoff_at(state, work, work.floor[at(cell)], cell)


@stage
def taken_directions(state: State, work: Work, cell: int) -> int:
    return int(lanes.to_mask(kinds_around(state, work, cell) != EMPTY))


@stage
def sees_other_strategy(state: State, work: Work, cell: int) -> bool:
    return bool(lanes.to_mask(kinds_around(state, work, cell) & (~work.floor[at(cell)] & BOTH_STRATEGIES) != 0))


@stage
def best_neighbour(state: State, work: Work, person: int, tie_key: np.uint64) -> int:
    cell = state.crowd.cell[at(person)]
    others = taken_directions(state, work, cell)
    if not others:
        return NOBODY
    best, tied = -(2**62), 0
    while others:
        other = state.occupant[at(first_neighbour(state.grid, cell, others))]
        earned = work.earned[at(other)]
        tied = 0 if earned > best else tied
        best = max(best, earned)
        work.options[at(tied)] = other
        tied += earned == best
        others &= others - 1
    idol: int = work.options[at(int(uniform(tie_key, person) * tied))]
    return idol


@stage
def switch(state: State, work: Work, person: int) -> None:
    state.strategy[at(person)] ^= 1
    work.floor[at(state.crowd.cell[at(person)])] ^= BOTH_STRATEGIES


@stage
def recount_around(state: State, work: Work, person: int) -> None:
    here = state.crowd.cell[at(person)]
    work.earned[at(person)] = earnings(state, work, here)
    others = taken_directions(state, work, here)
    while others:
        cell = first_neighbour(state.grid, here, others)
        work.earned[at(state.occupant[at(cell)])] = earnings(state, work, cell)
        others &= others - 1
