"""Random Follow: whom each follows."""

import math

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.crowd import NOBODY
from evaclab.engine.jit import stage
from evaclab.engine.lanes import Lanes
from evaclab.engine.stages import at, hashed, lowest_bit
from evaclab.models.bayes_nash.kernel.residents import list_nearby
from evaclab.models.bayes_nash.kernel.walking import cell_reached
from evaclab.models.bayes_nash.kernel.work import LANES, SPLIT_ACROSS, SPLIT_DOWN, Rules, Work
from evaclab.models.bayes_nash.state import CONE, GLANCE, MARGIN, State

_COSINE = math.sqrt(CONE)
_CROWDED = 24  # among fewer, a glance too often finds nobody


@stage
def prepare_glances(rules: Rules, work: Work, first: int, end: int) -> None:
    """In a crowd, a follower looks first at what is close by. Where that is does not depend on who moves earlier."""
    for place in range(first, end, LANES):
        crowding = lanes.convert(lanes.gather(work.crowding, work.roll.cell, place, 0, LANES), np.float64)
        glance = lanes.where(crowding > (_CROWDED if rules.takes_nearest else np.inf), GLANCE / crowding, np.inf)
        lanes.store(work.views.reach, place, min(lanes.sqrt(glance), rules.follow_radius))
        frame_views(rules, work, place)


@stage
def frame_views(rules: Rules, work: Work, first: int) -> None:
    """Work out the boxes of as many places on the roll as fill the lanes."""
    roll, views = work.roll, work.views
    x, y = lanes.load(roll.x, first, LANES), lanes.load(roll.y, first, LANES)
    reach = lanes.load(views.reach, first, LANES)
    across, down = (rules.columns, SPLIT_ACROSS), (rules.rows, SPLIT_DOWN)
    heading_x, heading_y = lanes.load(roll.heading_x, first, LANES), lanes.load(roll.heading_y, first, LANES)
    lanes.store(views.left, first, _patch(x - MARGIN - reach * _extent(0 - heading_x, heading_y), across))
    lanes.store(views.right, first, _patch(x + MARGIN + reach * _extent(heading_x, heading_y), across))
    lanes.store(views.top, first, _patch(y - MARGIN - reach * _extent(0 - heading_y, heading_x), down))
    lanes.store(views.bottom, first, _patch(y + MARGIN + reach * _extent(heading_y, heading_x), down))


@stage
def _extent(along: Lanes, across: Lanes) -> Lanes:
    """How far a view of radius 1 reaches on an axis: as far as its edge does, or all the way if the axis is in it."""
    return min(max(max(_COSINE * along + 0.5 * max(across, 0 - across), along + (1.0 - _COSINE)), 0.0), 1.0)


@stage
def _patch(position: Lanes, axis: tuple[int, int]) -> Lanes:
    cells, split = axis
    return min(max(lanes.convert((position + 0.5) * split, np.int32), 0), cells * split - 1)


@stage
def follow(state: State, rules: Rules, work: Work, place: np.uint32, key: np.uint64) -> int:
    person = at(work.roll.person[place])
    while True:
        leader = best_in_view(state, rules, work, place, key)
        if leader != NOBODY or work.views.reach[place] == rules.follow_radius:
            break
        work.views.reach[place] = rules.follow_radius
        frame_views(rules, work, int(np.int64(place)))
    if leader == NOBODY or not state.plan.is_tunnel:  # there, anybody in view can be followed
        leader = state.leader[person] if leader == NOBODY else leader
        if leader != NOBODY and not can_follow(state, person, at(leader)):
            leader = NOBODY
    state.leader[person] = leader
    return leader


@stage
def best_in_view(state: State, rules: Rules, work: Work, place: np.uint32, key: np.uint64) -> int:
    person, count = at(work.roll.person[place]), list_nearby(state, rules, work, place)
    if not state.plan.is_tunnel:
        count = keep_those_ahead(state, work, person, count)
    lanes.store(work.nearby, count, lanes.filled(np.int32(person), LANES))  # nobody sees themselves
    least, met_at, second = measure_nearby(state, work, place, count)
    pairs = min(least, lanes.chosen(least, 0, (1, 0, 3, 2)))
    lowest, limit = min(pairs, lanes.chosen(pairs, 0, (2, 3, 0, 1))), work.views.reach[place] * work.views.reach[place]
    if lowest[0] > limit:
        return NOBODY
    holders = lanes.to_mask(least == lowest)
    best: int = work.nearby[at(met_at[lowest_bit(holders)] + lowest_bit(holders))]
    if holders & (holders - 1) | lanes.to_mask(second == lowest) or not rules.takes_nearest:
        limit = lowest[0] if rules.takes_nearest else limit
        for index in range(count):
            other = work.nearby[index]
            if work.squared[index] <= limit and lot(key, person, at(other)) < lot(key, person, at(best)):
                best = other
    return best


@stage
def keep_those_ahead(state: State, work: Work, person: np.uint32, count: int) -> int:
    kept = 0
    for index in range(count):
        other = work.nearby[at(kept)] = work.nearby[index]
        kept += is_ahead(state, person, at(other))
    return kept


@stage
def measure_nearby(state: State, work: Work, place: np.uint32, count: int) -> tuple[Lanes, Lanes, Lanes]:
    """Fill `work.squared`. Returns the least that each lane has met, where it met that, and its second least."""
    roll = work.roll
    x, y, heading_x, heading_y = roll.x[place], roll.y[place], roll.heading_x[place], roll.heading_y[place]
    side, beyond = (2.0 * roll.door[place] - 1, 0.0) if state.plan.is_tunnel else (0.0, 1.0)  # as in `is_ahead`
    least = second = lanes.filled(np.inf, LANES)
    met_at = lanes.filled(np.int64(0), LANES)
    for first in range(0, count, LANES):
        dx = lanes.gather(state.x, work.nearby, first, 0, LANES) - x
        dy = lanes.gather(state.y, work.nearby, first, 0, LANES) - y
        along, squared = dx * heading_x + dy * heading_y, dx * dx + dy * dy
        is_seen = (min(along, dx * side + beyond) > 0) & (along * along >= CONE * squared)
        squared = lanes.where(is_seen, squared, np.inf)
        lanes.store(work.squared, first, squared)
        met_at = lanes.where(squared < least, first, met_at)
        least, second = min(least, squared), min(second, max(least, squared))
    return least, met_at, second


@stage
def lot(key: np.uint64, person: np.uint32, other: np.uint32) -> np.uint64:
    return hashed(key, int(other)) * (hashed(key, int(person)) | np.uint64(1))


@stage
def is_ahead(state: State, person: np.uint32, other: np.uint32) -> bool:
    door, cell, distance = state.door[person], state.crowd.cell, state.plan.distance
    if state.plan.is_tunnel:
        return bool((state.x[other] - state.x[person]) * (2 * door - 1) > 0)
    return bool(distance[at(door), at(cell[other])] < distance[at(door), at(cell[person])])


@stage
def can_follow(state: State, person: np.uint32, leader: np.uint32) -> bool:
    if state.crowd.exit_step[leader] or not is_ahead(state, person, leader):
        return False
    if state.plan.is_tunnel:
        return True
    x, y, here = state.x[person], state.y[person], state.crowd.cell[person]
    dx, dy = state.x[leader] - x, state.y[leader] - y
    length = math.sqrt(dx * dx + dy * dy)
    there = cell_reached(state, here, x, y, x + dx / length, y + dy / length)
    door, distance = at(state.door[person]), state.plan.distance
    return there != NOBODY and bool(distance[door, at(there)] <= distance[door, at(here)])
