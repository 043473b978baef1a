"""The binding model in numba: the stages of the reference, to the same bits.

Nobody is sorted here. The order of turns matters only between rivals for a cell, so people claim cells in any
order: the one with the earlier turn keeps a contested cell, and the other chooses again.

In a large room the time goes on fetching cells from memory, so claims have no array of cells to themselves. They are
numbered through a sub-step, and until it ends a claimed cell's occupant is the head count plus that number.
"""

import math
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evaclab.engine.crowd import NOBODY
from evaclab.engine.jit import kernel, stage
from evaclab.engine.model import Advance
from evaclab.engine.stages import at, drop_leavers, hashed, key_for, list_inside, lowest_bit, uniform
from evaclab.models.binding.kernel.data import Rules, Work, rules_of, work_for
from evaclab.models.binding.kernel.fetching import cell_ahead, fetch_for_turn, fetch_rows, is_large
from evaclab.models.binding.kernel.fields import crowded, has_trail_beside, record_mixing, update_trail
from evaclab.models.binding.state import (
    ERROR,
    FOLLOWER,
    INDIVIDUAL,
    LEADER,
    LOG_OF_ONE_PLUS,
    MAX_SPEED,
    ORDER,
    SCHEDULE,
    SCHEDULE_DRAWS,
    SKIP,
    TIE,
    TIE_BREAKS,
    State,
)

if TYPE_CHECKING:
    from evaclab.models.binding.model import Binding

_DOWN, _ACROSS = np.array([-1, 0, 0, 1], dtype=np.int8), np.array([0, -1, 1, 0], dtype=np.int8)


class SubStep(NamedTuple):
    step: int
    number: int
    order_key: np.uint64
    skip_key: np.uint64
    error_key: np.uint64
    tie_key: np.uint64


def bind(state: State, model: "Binding", seed: int) -> Advance:
    return partial(advance, state, rules_of(model, seed), work_for(state, model))


@kernel
def advance(state: State, rules: Rules, work: Work, step: int, until: int) -> int:
    inside = list_inside(state.crowd, work.inside)
    while inside and step < until:
        step += 1
        draw_schedules(state, rules, work, inside, step)
        order_key, skip_key = key_for(rules.seed, step, ORDER), key_for(rules.seed, step, SKIP)
        error_key, tie_key = key_for(rules.seed, step, ERROR), key_for(rules.seed, step, TIE)
        for number in range(rules.sub_steps):
            now = SubStep(step, number, order_key, skip_key, error_key, tie_key)
            counts = list_actors(state, work, inside, number)
            claimed = 0
            for following in (False, True):
                claimed = take_turns(state, rules, work, now, counts[int(following)], following, claimed)
            vacate(state, work, claimed)
        update_trail(state, rules, work, inside, step)
        inside = drop_leavers(state.crowd, work.inside, inside)
        # Once too few are left to set a record, mixing matters only where the caller may look.
        if step == until or inside * LOG_OF_ONE_PLUS[8] >= state.max_mixing[0]:
            record_mixing(state, work, inside, step)
    return step


@stage
def draw_schedules(state: State, rules: Rules, work: Work, inside: int, step: int) -> None:
    for person in range(state.moves.size):
        state.moves[at(person)] = 0
    key = key_for(rules.seed, step, SCHEDULE)
    for index in range(inside):
        person = work.inside[at(index)]
        draw = int(uniform(key, person) * SCHEDULE_DRAWS)
        work.schedule[at(person)] = state.schedules[state.speed[at(person)], at(draw)]
        work.origins[at(index)] = state.crowd.cell[at(person)]


@stage
def list_actors(state: State, work: Work, inside: int, sub_step: int) -> tuple[int, int]:
    leading = following = 0
    for index in range(inside):
        person = work.inside[at(index)]
        acts, follows = work.schedule[at(person)] >> sub_step & 1, state.role[at(person)] == FOLLOWER
        work.leading[at(leading)] = work.following[at(following)] = person
        leading += acts & (not follows)
        following += acts & follows
    return leading, following


@stage
def take_turns(state: State, rules: Rules, work: Work, now: SubStep, count: int, following: bool, claimed: int) -> int:
    """Move one class of actors, and count the cells claimed so far in this sub-step."""
    people = work.following if following else work.leading
    earlier = claimed
    for index in range(count):
        if is_large(state):
            fetch_for_turn(state, work, cell_ahead(state, people, index, count), following)
        person = people[at(index)]
        list_options(state, rules, work, now, person, following, earlier)
        claimed = claim(state, rules, work, now, person, following, claimed)
    for index in range(earlier, claimed):
        move(state, work, work.claimants[at(index)], now.step)
    return claimed


@stage
def turn_of(now: SubStep, person: int) -> int:
    return person * MAX_SPEED + now.number


@stage
def list_options(
    state: State, rules: Rules, work: Work, now: SubStep, person: int, following: bool, settled: int
) -> None:
    """The first `settled` claims are those of the class before, and cannot be contested."""
    here = state.crowd.cell[at(person)]
    free = 0
    for side in range(4):
        occupant = np.uint32(state.occupant[at(here + state.terrain.sides[side])])  # NOBODY becomes the largest
        free |= bool(occupant >= state.group.size + settled) << side
    ways = int(np.int64(work.ways[at(here)]))
    passable, allowed, exits = ways & 15, ways >> 4 & 15, ways >> 8
    erring = uniform(now.error_key, turn_of(now, person)) < rules.error_rate
    if not following and waits(state, rules, work, now, person):
        allowed = exits if rules.waiting_leader_exits else 0
        erring &= rules.waiting_leader_errs
    work.options[at(person)] = free & (allowed | passable * erring)
    work.erring[at(person)], work.exits[at(person)] = erring, exits


@stage
def waits(state: State, rules: Rules, work: Work, now: SubStep, person: int) -> bool:
    if not rules.leaders_wait or state.role[at(person)] != LEADER:
        return False
    held_back = False
    for other in range(person + 1, state.group_starts[at(state.group[at(person)] + 1)]):
        down, across = work.row[at(other)] - work.row[at(person)], work.column[at(other)] - work.column[at(person)]
        far = down * down + across * across >= rules.wait_distance_squared
        behind = work.forward[at(other)] < work.forward[at(person)]
        held_back |= far & (behind | rules.waits_for_any) & (state.crowd.exit_step[at(other)] == 0)
    return held_back & (rules.skip_waiting == 0 or uniform(now.skip_key, turn_of(now, person)) >= rules.skip_waiting)


@stage
def claim(state: State, rules: Rules, work: Work, now: SubStep, person: int, following: bool, claimed: int) -> int:
    while work.options[at(person)]:
        side = best_side(state, rules, work, now, person, following)
        work.options[at(person)] ^= 1 << side
        cell = at(state.crowd.cell[at(person)] + state.terrain.sides[at(side)])
        work.choice[at(person)] = side
        if state.occupant[cell] == NOBODY:
            state.occupant[cell], work.claimants[at(claimed)] = state.group.size + claimed, person
            return claimed + 1
        number = at(state.occupant[cell] - state.group.size)
        rival = work.claimants[number]
        if goes_before(work, now, person, rival):
            work.claimants[number], person = person, rival
    return claimed


@stage
def goes_before(work: Work, now: SubStep, person: int, rival: int) -> bool:
    mine, theirs = work.forward[at(person)], work.forward[at(rival)]
    if mine != theirs:
        return bool(mine > theirs)
    return bool(hashed(now.order_key, turn_of(now, person)) < hashed(now.order_key, turn_of(now, rival)))


@stage
def best_side(state: State, rules: Rules, work: Work, now: SubStep, person: int, following: bool) -> int:
    best = int(np.int64(work.options[at(person)]))
    if best & (best - 1) and not work.erring[at(person)]:
        exits = best & int(np.int64(work.exits[at(person)]))
        best = exits if exits else top_scorers(state, rules, work, person, following, best)
    if not best & (best - 1):
        return lowest_bit(best)
    tie_break = at(int(uniform(now.tie_key, turn_of(now, person)) * len(TIE_BREAKS)))
    lowest = 16
    for side in range(4):
        lowest = min(lowest, 4 * TIE_BREAKS[tie_break, side] + side if best >> side & 1 else 16)
    return lowest & 3


@stage
def top_scorers(state: State, rules: Rules, work: Work, person: int, following: bool, options: int) -> int:
    """The mask of those options that share the best score."""
    here = state.crowd.cell[at(person)]
    herds = not following and has_trail_beside(state, here) and crowded(state, rules, work, person)
    top, best = -math.inf, 0
    for side in range(4):
        there = at(here + state.terrain.sides[side])
        if following:
            score = follower_score(state, rules, work, person, side, there)
        else:
            score = rules.k_static * state.terrain.static[there] + rules.k_dynamic * herds * state.trail[there]
        score = score if options >> side & 1 else -math.inf
        best = best * (score <= top) | (score >= top) << side
        top = max(top, score)
    return best


@stage
def follower_score(state: State, rules: Rules, work: Work, person: int, side: int, there: np.uint32) -> float:
    leader = at(state.leader[at(person)])
    down = work.row[at(person)] + _DOWN[side] - work.row[leader]
    across = work.column[at(person)] + _ACROSS[side] - work.column[leader]
    apart = math.sqrt(down * down + across * across)
    pull = rules.k_static_follower * state.terrain.static[there] - rules.k_leader * apart
    return float(pull + rules.k_align * (state.heading[leader] == side))


@stage
def move(state: State, work: Work, person: int, step: int) -> None:
    side = work.choice[at(person)]
    target = state.crowd.cell[at(person)] + state.terrain.sides[side]
    state.heading[at(person)] = side
    state.moves[at(person)] += 1
    state.crowd.cell[at(person)] = target
    work.forward[at(person)] = state.terrain.forward[at(target)]
    work.row[at(person)] += _DOWN[side]
    work.column[at(person)] += _ACROSS[side]
    if work.exits[at(person)] >> side & 1:
        state.crowd.exit_step[at(person)] = step
        work.schedule[at(person)] = state.strangers[at(person)] = 0


@stage
def vacate(state: State, work: Work, claimed: int) -> None:
    for index in range(claimed):
        if is_large(state):
            fetch_rows(state, state.occupant, cell_ahead(state, work.claimants, index, claimed))
        person = work.claimants[at(index)]
        cell = state.crowd.cell[at(person)]
        state.occupant[at(cell - state.terrain.sides[state.heading[at(person)]])] = NOBODY
        state.occupant[at(cell)] = person
        if state.crowd.exit_step[at(person)]:
            state.occupant[at(cell)] = NOBODY
            if state.role[at(person)] == LEADER:
                for other in range(person + 1, state.group_starts[at(state.group[at(person)] + 1)]):
                    if not state.crowd.exit_step[at(other)]:
                        state.role[at(other)] = INDIVIDUAL
