"""The cell that each rule makes for. A set of cells is a mask of directions, with a ninth bit for staying."""

import numpy as np

from evaclab.engine.directions import STAY
from evaclab.engine.jit import stage
from evaclab.engine.stages import at, count_bits, lowest_bit, uniform
from evaclab.models.bayes_nash.kernel.work import Rules, Work
from evaclab.models.bayes_nash.state import CROSSING, FAR, FREE_CROSSING, FULL_BLOCK, State

_UP, _LEVEL, _DOWN = 0b00000101, 0b00011000, 0b10100000  # the directions to the left and right that also go that way


@stage
def target_among(work: Work, place: np.uint32, cells: int, key: np.uint64) -> int:
    """A random one of the cells, or the goal if there are none."""
    if not cells:
        return int(work.roll.goal[place])
    if cells & (cells - 1):
        for _ in range(int(uniform(key, work.roll.person[place]) * count_bits(cells))):
            cells &= cells - 1
    return int(work.roll.cell[place] + work.offsets[at(lowest_bit(cells))])


@stage
def best_in_next_column(state: State, work: Work, place: np.uint32) -> int:
    """`most_useful` where people look straight ahead, without a loop."""
    door, here, width = at(work.roll.door[place]), work.roll.cell[place], state.grid.width
    ahead = here + 2 * work.roll.door[place] - 1
    up, down = utility_of(work, door, ahead - width), utility_of(work, door, ahead + width)
    level = utility_of(work, door, ahead)
    best = max(up, level, down)
    cells = _UP * (up >= best) | _LEVEL * (level >= best) | _DOWN * (down >= best)
    return int(cells & work.candidates[door, at(here)])


@stage
def utility_of(work: Work, door: np.uint32, cell: int) -> float:
    return float(work.nearness[door, at(cell)] + work.comfort[at(cell)])


@stage
def on_route(state: State, work: Work, place: np.uint32) -> int:
    if state.plan.is_tunnel:
        return 0
    return int(np.int64(state.plan.route[at(work.roll.door[place]), at(work.roll.cell[place])]))


@stage
def most_useful(rules: Rules, work: Work, place: np.uint32, key: np.uint64) -> int:
    """The candidates with the greatest utility (eq. 1), or by chance the second greatest or the least."""
    door, here = at(work.roll.door[place]), work.roll.cell[place]
    candidates = rest = int(np.int64(work.candidates[door, at(here)])) | rules.may_stay << STAY
    best, cells = -np.inf, 0
    while rest:
        direction, bit = at(lowest_bit(rest)), rest & -rest
        utility = work.utilities[direction] = utility_of(work, door, here + work.offsets[direction])
        best, cells = greater(best, cells, utility, bit)
        rest ^= bit
    if rules.second_choice + rules.worst_choice > 0:
        luck = uniform(key, work.roll.person[place])
        if luck < rules.worst_choice + rules.second_choice:
            return lesser_choice(work, candidates, luck < rules.worst_choice)
    return cells


@stage
def greater(best: float, cells: int, utility: float, cell: int) -> tuple[float, int]:
    """The greatest utility so far, and the cells that have it."""
    return max(best, utility), cells * (utility <= best) | cell * (utility >= best)


@stage
def lesser_choice(work: Work, candidates: int, takes_worst: bool) -> int:
    best, second, worst = -np.inf, -np.inf, np.inf
    for direction in range(STAY + 1):
        if candidates >> direction & 1:
            utility = work.utilities[direction]
            second = max(second, min(best, utility))
            best, worst = max(best, utility), min(worst, utility)
    wanted, cells = worst if takes_worst else max(second, worst), 0
    for direction in range(STAY + 1):
        cells |= (work.utilities[direction] == wanted) << direction
    return cells & candidates


@stage
def quickest(state: State, work: Work, place: np.uint32) -> int:
    door, here = at(work.roll.door[place]), at(work.roll.cell[place])
    crowding, best, cells = crowding_at_start(work, here), -np.inf, 0
    for direction in range(8):
        if state.plan.clear[here] >> direction & 1:
            time = work.times[door, at(here + state.grid.offsets[direction])] + CROSSING[crowding, direction]
            best, cells = greater(best, cells, -time, 1 << direction)
    return cells


@stage
def crowding_at_start(work: Work, cell: np.uint32) -> np.uint32:
    return at(min(work.crowding[cell], FULL_BLOCK))


@stage
def travel_times(state: State, work: Work, door: int) -> None:
    """Dijkstra's algorithm, settling in each round all cells within one free crossing of the nearest.

    The frontier is queue[head:tail]. No cell waits there for over 20 rounds, so the cost is linear.
    """
    plan, times, queue = state.plan, work.times[door], work.queue
    for cell in range(times.size):
        times[at(cell)] = FAR
    head, tail, horizon = 0, 0, 0.0
    for index in range(plan.door_starts[door], plan.door_starts[door + 1]):
        queue[at(tail)] = plan.door_cells[at(index)]
        times[at(queue[at(tail)])] = 0.0
        tail += 1
    while head < tail:
        horizon += FREE_CROSSING
        for index in range(head, tail):
            here = queue[at(index)]
            if times[at(here)] >= horizon:
                continue
            queue[at(index)] = queue[at(head)]
            head += 1
            for direction in range(8):
                if plan.clear[at(here)] >> direction & 1:
                    there = at(here + state.grid.offsets[direction])
                    if times[there] == FAR:
                        queue[at(tail)] = there
                        tail += 1
                    crossing = CROSSING[crowding_at_start(work, there), direction]
                    times[there] = min(times[there], times[at(here)] + crossing)
