"""The roll of those inside: first those who use BNE, then the others.

While the kernel runs, their positions and headings are kept by place on the roll, without gaps, so that lanes can be
loaded at once. The state gets them back when somebody leaves, and at the end.
"""

import numpy as np

from evaclab.engine.jit import stage
from evaclab.engine.stages import at
from evaclab.models.bayes_nash.kernel.work import Roll
from evaclab.models.bayes_nash.state import BNE, State


@stage
def call_roll(state: State, roll: Roll) -> tuple[int, int]:
    """Fill the roll, and count the users of BNE and all who are inside."""
    users = inside = 0
    for uses_bne in (True, False):
        users = inside
        for person in range(state.rule.size):
            if not state.crowd.exit_step[person] and (state.rule[person] == BNE) == uses_bne:
                place = at(inside)
                roll.person[place], roll.place[person] = person, place
                roll.x[place], roll.y[place] = state.x[person], state.y[person]
                roll.cell[place] = state.crowd.cell[person]
                roll.heading_x[place], roll.heading_y[place] = state.heading_x[person], state.heading_y[person]
                roll.door[place], roll.goal[place] = state.door[person], state.goal[person]
                inside += 1
    return users, inside


@stage
def write_back(state: State, roll: Roll, place: np.uint32) -> None:
    person = at(roll.person[place])
    state.x[person], state.y[person], state.crowd.cell[person] = roll.x[place], roll.y[place], roll.cell[place]
    state.heading_x[person], state.heading_y[person] = roll.heading_x[place], roll.heading_y[place]


@stage
def strike_off(roll: Roll, place: int, users: int, inside: int) -> tuple[int, int]:
    """Fill a place from the end of its part of the roll, and return the new counts."""
    if place >= users:
        _copy(roll, at(inside - 1), at(place))
        return users, inside - 1
    _copy(roll, at(users - 1), at(place))
    if users < inside:
        _copy(roll, at(inside - 1), at(users - 1))
    return users - 1, inside - 1


@stage
def _copy(roll: Roll, old: np.uint32, new: np.uint32) -> None:
    roll.person[new], roll.place[at(roll.person[old])] = roll.person[old], new
    roll.x[new], roll.y[new], roll.cell[new] = roll.x[old], roll.y[old], roll.cell[old]
    roll.heading_x[new], roll.heading_y[new] = roll.heading_x[old], roll.heading_y[old]
    roll.door[new], roll.goal[new] = roll.door[old], roll.goal[old]
