"""Turning, and finding where a walk ends."""

import math

import numpy as np

from evaclab.engine.crowd import NOBODY
from evaclab.engine.jit import stage
from evaclab.engine.stages import at
from evaclab.models.bayes_nash.kernel.work import Roll, Rules, Work
from evaclab.models.bayes_nash.state import QUICKEST, State


@stage
def centre_of(state: State, cell: int) -> tuple[float, float]:
    row = at(cell) // at(state.grid.width)  # dividing unsigned 32-bit numbers is quickest
    return float(cell - row * state.grid.width) - 1, float(row) - 1


@stage
def steers(state: State, rule: int) -> bool:
    return rule == QUICKEST or not state.plan.is_tunnel


@stage
def turn(roll: Roll, place: np.uint32, x: float, y: float) -> None:
    dx, dy = x - roll.x[place], y - roll.y[place]
    length = math.sqrt(dx * dx + dy * dy)
    if length > 0:
        roll.heading_x[place], roll.heading_y[place] = dx / length, dy / length


@stage
def walk_straight(state: State, rules: Rules, work: Work, place: np.uint32, length: float) -> None:
    """In the tunnel only its edge stops a walk. Everyone takes as many pieces, a slow walker some of length 0."""
    x, y = work.roll.x[place], work.roll.y[place]
    for _ in range(rules.pieces):
        piece = min(length, 1.0)
        next_x, next_y = x + piece * work.roll.heading_x[place], y + piece * work.roll.heading_y[place]
        if min(next_x, next_y) < -0.5 or next_x + 0.5 >= rules.columns or next_y + 0.5 >= rules.rows:
            break
        x, y, length = next_x, next_y, length - piece
    end_walk(work, place, x, y, (int(y + 0.5) + 1) * state.grid.width + int(x + 0.5) + 1)


@stage
def walk_by_field(state: State, work: Work, place: np.uint32, length: float) -> None:
    x, y, here = work.roll.x[place], work.roll.y[place], work.roll.cell[place]
    left = length
    while left > 0:
        piece = min(left, 1.0)
        next_x, next_y = x + piece * work.roll.heading_x[place], y + piece * work.roll.heading_y[place]
        there = cell_reached(state, here, x, y, next_x, next_y)
        if there == NOBODY or (left < length and overshoots(state, work, place, here, there)):
            break
        x, y, here, left = next_x, next_y, there, left - 1.0
    end_walk(work, place, x, y, here)


@stage
def end_walk(work: Work, place: np.uint32, x: float, y: float, cell: int) -> None:
    work.walks.x[place], work.walks.y[place], work.walks.cell[place] = x, y, cell


@stage
def cell_reached(state: State, here: int, x: float, y: float, next_x: float, next_y: float) -> int:
    is_wall, width = state.grid.is_wall, state.grid.width
    down, right = math.floor(next_y + 0.5) - int(y + 0.5), math.floor(next_x + 0.5) - int(x + 0.5)
    if is_wall[at(here + min(max(down, -1), 1) * width)] or is_wall[at(here + min(max(right, -1), 1))]:
        return NOBODY
    there = here + down * width + right
    return NOBODY if is_wall[at(there)] else there


@stage
def overshoots(state: State, work: Work, place: np.uint32, here: int, there: int) -> bool:
    door = at(work.roll.door[place])
    if state.grid.is_exit[at(here)]:
        return True
    if state.rule[at(work.roll.person[place])] == QUICKEST:
        return bool(work.times[door, at(there)] > work.times[door, at(here)])
    return bool(state.plan.distance[door, at(there)] > state.plan.distance[door, at(here)])
