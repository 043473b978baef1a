"""Payoffs (eq. 4, 5). The floor holds each person's kind, so a row of cells is priced at once, with no branch."""

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.directions import around, in_mask, running_sums
from evaclab.engine.jit import stage
from evaclab.engine.lanes import Lanes
from evaclab.engine.stages import at
from evaclab.models.group_game.kernel.work import Work
from evaclab.models.group_game.state import EMPTY, SINGLE, State
from evaclab.models.strategies import COOPERATE, DEFECT


@stage
def kinds_around(state: State, work: Work, cell: int) -> Lanes:
    """Those out of a step's reach count as EMPTY."""
    kinds = lanes.convert(around(work.floor, cell, state.grid.width), np.int32)
    return lanes.where(in_mask(state.grid.passages[at(cell)]), kinds, EMPTY)


@stage
def games_against(state: State, kind: int, others: Lanes) -> Lanes:
    """What somebody of one kind earns from each of the others."""
    mine, group = at(kind >> 1 & 1), kind >> 2
    strangers, mates = state.payoffs[0, mine], state.payoffs[at(group != SINGLE), mine]
    games = lanes.where(others != EMPTY, np.int32(strangers[DEFECT]), 0)
    games = lanes.where(others & 1 + COOPERATE != 0, strangers[COOPERATE], games)
    games = lanes.where(others == 4 * group + 1 + DEFECT, mates[DEFECT], games)
    return lanes.where(others == 4 * group + 1 + COOPERATE, mates[COOPERATE], games)


@stage
def payoff_at(state: State, work: Work, kind: int, cell: int) -> int:
    return int(running_sums(games_against(state, kind, kinds_around(state, work, cell)))[7])


@stage
def gains_around(state: State, work: Work, here: int) -> Lanes:
    """U(q) − U(c) in each direction for whoever stands here, from the five rows of cells around them."""
    kind, width = work.floor[at(here)], state.grid.width
    first, second = _row(state, work, kind, here - 2 * width), _row(state, work, kind, here - width)
    third = lanes.chosen(_row(state, work, kind, here), 0, (0, 1, 8, 3, 4, 5, 6, 7))  # nobody plays against themselves
    fourth, fifth = _row(state, work, kind, here + width), _row(state, work, kind, here + 2 * width)
    above, beside, below = _rings(first, second, third), _rings(second, third, fourth), _rings(third, fourth, fifth)
    payoffs = lanes.chosen(lanes.chosen(above, beside, (0, 1, 2, 8, 10, 0, 0, 0)), below, (0, 1, 2, 3, 4, 8, 9, 10))
    return payoffs - beside[1]


@stage
def _row(state: State, work: Work, kind: int, middle: int) -> Lanes:
    return games_against(state, kind, lanes.convert(lanes.load(work.floor, middle - 2, 8), np.int32))


@stage
def _rings(upper: Lanes, middle: Lanes, lower: Lanes) -> Lanes:
    """In the first three lanes, the sums round the middle row's second, third and fourth cell."""
    ends = upper + lower
    columns = ends + middle
    return (
        columns + lanes.chosen(ends, 0, (1, 2, 3, 0, 5, 6, 7, 4)) + lanes.chosen(columns, 0, (2, 3, 4, 5, 6, 7, 0, 1))
    )


@stage
def mark_awkward(state: State, work: Work) -> None:
    """The cells whose five rows stick out of the grid, and those near two walls that keep neighbours apart."""
    grid, width = state.grid, state.grid.width
    for cell in range(grid.is_wall.size):
        work.is_awkward[cell] |= cell < 2 * width + 2 or cell + 2 * width + 6 > grid.is_wall.size
        if not grid.is_wall[cell] and lanes.to_mask(around(grid.is_wall, cell, width) == 0) != grid.passages[cell]:
            work.is_awkward[cell] = True
            for offset in grid.offsets:
                work.is_awkward[at(cell + offset)] = True
