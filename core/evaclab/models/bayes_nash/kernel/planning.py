"""All but followers turn, and try their walk at the speed that they have at the start of the tick.

Most still have that speed at their turn, so `move` is left with little to do. Here nobody waits for another's result,
which lets four walk at once, and a large room's cells are visited in order.
"""

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.jit import stage
from evaclab.engine.stages import at, key_for
from evaclab.models.bayes_nash.kernel.following import prepare_glances
from evaclab.models.bayes_nash.kernel.targets import (
    best_in_next_column,
    most_useful,
    on_route,
    quickest,
    target_among,
)
from evaclab.models.bayes_nash.kernel.walking import steers, walk_by_field
from evaclab.models.bayes_nash.kernel.work import LANES, Rules, Work
from evaclab.models.bayes_nash.state import FOLLOW, QUICKEST, RANK, TIE, State

_EACH_LANE = np.arange(LANES, dtype=np.int64)


@stage
def plan_walks(state: State, rules: Rules, work: Work, users: int, inside: int, step: int) -> None:
    walkers = users if rules.others == FOLLOW else inside
    for place in range(walkers):
        work.walks.length[place] = work.step_lengths[at(work.crowding[at(work.roll.cell[place])])]
    choose_targets(state, rules, work, users, walkers, step)
    face_targets(state, work, walkers)
    if state.plan.is_tunnel:
        walk_straight_together(state, rules, work, walkers)
    for place in range(users if state.plan.is_tunnel else 0, walkers if steers(state, rules.others) else 0):
        walk_by_field(state, work, at(place), work.walks.length[at(place)])
    prepare_glances(rules, work, walkers, inside)


@stage
def choose_targets(state: State, rules: Rules, work: Work, users: int, walkers: int, step: int) -> None:
    rank_key, tie_key = key_for(rules.seed, step, RANK), key_for(rules.seed, step, TIE)
    quick, choosers = users if rules.looks_straight_ahead else 0, walkers if steers(state, rules.others) else users
    for place in range(quick):
        cells = best_in_next_column(state, work, at(place))
        work.walks.target[place] = target_among(work, at(place), cells, tie_key)
    for place in range(quick, choosers):
        if place < users:
            cells = most_useful(rules, work, at(place), rank_key)
        else:
            cells = quickest(state, work, at(place)) if rules.others == QUICKEST else on_route(state, work, at(place))
        work.walks.target[at(place)] = target_among(work, at(place), cells, tie_key)
    for first in range(choosers, walkers, LANES):
        lanes.store(work.walks.target, first, lanes.load(work.roll.goal, first, LANES))


@stage
def face_targets(state: State, work: Work, walkers: int) -> None:
    """`centre_of` and `turn`, in lanes."""
    roll, width = work.roll, state.grid.width
    for first in range(0, walkers, LANES):
        target = lanes.load(work.walks.target, first, LANES)
        row = lanes.convert((lanes.convert(target, np.float64) + 0.5) * (1 / width), np.int32)
        dx = lanes.convert(target - row * width - 1, np.float64) - lanes.load(roll.x, first, LANES)
        dy = lanes.convert(row - 1, np.float64) - lanes.load(roll.y, first, LANES)
        length = lanes.sqrt(dx * dx + dy * dy)
        turns = (length > 0) & (lanes.load(_EACH_LANE, 0, LANES) < walkers - first)
        lanes.store(roll.heading_x, first, lanes.where(turns, dx / length, lanes.load(roll.heading_x, first, LANES)))
        lanes.store(roll.heading_y, first, lanes.where(turns, dy / length, lanes.load(roll.heading_y, first, LANES)))


@stage
def walk_straight_together(state: State, rules: Rules, work: Work, walkers: int) -> None:
    """`walk_straight`, in lanes."""
    roll, walks = work.roll, work.walks
    for first in range(0, walkers, LANES):
        x, y = lanes.load(roll.x, first, LANES), lanes.load(roll.y, first, LANES)
        heading_x, heading_y = lanes.load(roll.heading_x, first, LANES), lanes.load(roll.heading_y, first, LANES)
        left = lanes.load(walks.length, first, LANES)
        for _ in range(rules.pieces):
            piece = min(left, 1.0)
            next_x, next_y = x + piece * heading_x, y + piece * heading_y
            goes = (min(next_x, next_y) >= -0.5) & (next_x + 0.5 < rules.columns) & (next_y + 0.5 < rules.rows)
            x, y, left = lanes.where(goes, next_x, x), lanes.where(goes, next_y, y), lanes.where(goes, left - piece, 0)
        row, column = lanes.convert(y + 0.5, np.int32) + 1, lanes.convert(x + 0.5, np.int32) + 1
        lanes.store(walks.x, first, x)
        lanes.store(walks.y, first, y)
        lanes.store(walks.cell, first, row * state.grid.width + column)
