"""The Bayesian Nash model in numba: the stages of the reference, to the same bits.

People act in random order, so a wrongly guessed branch costs more than a sum. The inner loops avoid branches.
"""

from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.jit import kernel, stage
from evaclab.engine.model import Advance
from evaclab.engine.shuffling import shuffle
from evaclab.engine.stages import at, key_for
from evaclab.models.bayes_nash.kernel.moves import block_count, move
from evaclab.models.bayes_nash.kernel.planning import plan_walks
from evaclab.models.bayes_nash.kernel.residents import drop_resident, list_residents
from evaclab.models.bayes_nash.kernel.roll import call_roll, strike_off, write_back
from evaclab.models.bayes_nash.kernel.targets import travel_times
from evaclab.models.bayes_nash.kernel.walking import centre_of
from evaclab.models.bayes_nash.kernel.work import LANES, Roll, Rules, Work
from evaclab.models.bayes_nash.state import COMFORT, COMFORT_PER_PERSON, FOLLOW, ORDER, PEAK, QUICKEST, TICKS, State

if TYPE_CHECKING:
    from evaclab.models.bayes_nash.model import BayesNash


def bind(state: State, model: "BayesNash", seed: int) -> Advance:
    return partial(advance, state, Rules.of(state, model, seed), Work.of(state, model))


@kernel
def advance(state: State, rules: Rules, work: Work, step: int, until: int) -> int:
    users, inside = call_roll(state, work.roll)
    if rules.others == FOLLOW:
        list_residents(state, rules, work, inside)
    while inside and step < until:
        step += 1
        count_rivals(state, rules, work)
        keep_tally(state, rules, work, inside)
        if rules.others == QUICKEST:
            for door in range(work.times.shape[0]):
                travel_times(state, work, door)
        plan_walks(state, rules, work, users, inside, step)
        for part in range(2):  # the users of BNE act first
            start, end = (users, inside) if part else (0, users)
            shuffle(work.turns, work.roll.person, start, end, key_for(rules.seed, step, ORDER))
        move(state, rules, work, users, inside, step)
        users, inside = remove_leavers(state, rules, work, users, inside, step)
    for place in range(inside):
        write_back(state, work.roll, at(place))
    return step


@stage
def count_rivals(state: State, rules: Rules, work: Work) -> None:
    """Also keeps the peak. The indices are unsigned and 64 bits wide, so that the loop vectorises."""
    count, peak, width = state.occupancy, state.occupancy[0], np.uint64(state.grid.width)
    for index in range(count.size - 2 * state.grid.width - 2):
        cell = np.uint64(index) + width + np.uint64(1)
        crowding = work.crowding[cell] = block_count(count, cell, width)
        work.rivals[cell] = crowding - (0 if rules.counts_own_cell else count[cell])
        peak = max(peak, count[cell])
    state.tally[PEAK] = max(state.tally[PEAK], peak)


@stage
def keep_tally(state: State, rules: Rules, work: Work, inside: int) -> None:
    """Also fills `work.comfort`. The sums are exact in any order, and the cells left over at the end are wall."""
    over_cells = over_people = lanes.filled(0.0, LANES)
    for cell in range(0, state.occupancy.size - LANES + 1, LANES):
        comfort = lanes.gather(state.comfort_among, work.rivals, cell, 0, LANES)
        is_usable = lanes.load(state.plan.is_usable, cell, LANES) != 0
        lanes.store(work.comfort, cell, lanes.where(is_usable, comfort, -np.inf))
        comfort = lanes.where(is_usable, comfort, 0)
        over_cells += comfort
        over_people += comfort * lanes.convert(lanes.load(state.occupancy, cell, LANES), np.float64)
    state.tally[TICKS] += 1
    state.tally[COMFORT] += (over_cells[0] + over_cells[1] + over_cells[2] + over_cells[3]) / rules.usable_cells
    state.tally[COMFORT_PER_PERSON] += (over_people[0] + over_people[1] + over_people[2] + over_people[3]) / inside


@stage
def remove_leavers(state: State, rules: Rules, work: Work, users: int, inside: int, step: int) -> tuple[int, int]:
    """Backwards, so that whoever fills a leaver's place has been seen to."""
    roll = work.roll
    for place in range(inside - 1, -1, -1):
        cell = at(roll.cell[at(place)])
        if work.is_by_exit[cell] and (state.grid.is_exit[cell] or is_at_goal(state, roll, at(place))):
            person = at(roll.person[at(place)])
            write_back(state, roll, at(place))
            state.occupancy[cell] -= 1
            state.crowd.exit_step[person] = step
            if rules.others == FOLLOW:
                drop_resident(work, person)
            if not state.grid.is_exit[cell]:
                state.crowd.cell[person] = state.goal[person]
            users, inside = strike_off(roll, place, users, inside)
    return users, inside


@stage
def is_at_goal(state: State, roll: Roll, place: np.uint32) -> bool:
    x, y = centre_of(state, roll.goal[place])
    dx, dy = x - roll.x[place], y - roll.y[place]
    return bool(state.plan.is_tunnel and dx * dx + dy * dy < 1.0)
