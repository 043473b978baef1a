"""The kernel's stages that look at the floor and move nobody: sight, trail and mixing."""

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.crowd import NOBODY
from evaclab.engine.directions import around
from evaclab.engine.jit import stage
from evaclab.engine.stages import at, count_bits, key_for, uniform
from evaclab.models.binding.kernel.data import Rules, Work
from evaclab.models.binding.kernel.fetching import cell_ahead, fetch_rows, is_large
from evaclab.models.binding.state import DIFFUSE, LOG_OF_ONE_PLUS, State


@stage
def has_trail_beside(state: State, cell: int) -> bool:
    """Without one, it does not matter who is in sight."""
    trail = 0.0
    for side in range(4):
        trail += state.trail[at(cell + state.terrain.sides[side])]
    return trail != 0


@stage
def crowded(state: State, rules: Rules, work: Work, person: int) -> bool:
    """Whether more than N_0 others are in sight. The nearest rows come first, and mostly settle it."""
    width = state.grid.width
    here, column = state.crowd.cell[at(person)], work.column[at(person)]
    others = -1
    for nth in range(2 * work.reaches.size - 1):
        rows_away = (nth + 1) >> 1
        middle = here + (rows_away if nth & 1 else -rows_away) * width
        if 0 <= middle < state.occupant.size:
            reach = work.reaches[at(rows_away)]
            for cell in range(middle - min(reach, column), middle + min(reach, width - 1 - column) + 1):
                others += bool(np.uint32(state.occupant[at(cell)]) < state.group.size)  # not NOBODY, nor a claim
            if others > rules.crowd_threshold:
                return True
    return False


@stage
def update_trail(state: State, rules: Rules, work: Work, inside: int, step: int) -> None:
    grid, trail, floor = state.grid, state.trail, state.terrain.floor
    for index in range(inside):
        work.on_an_origin[at(state.occupant[at(work.origins[at(index)])] + 1)] = True
    for index in range(inside):
        trail[at(work.origins[at(index)])] *= rules.retention
        person = work.inside[at(index)]
        arrived = (not work.on_an_origin[at(person + 1)]) & (state.crowd.exit_step[at(person)] == 0)
        trail[at(state.crowd.cell[at(person)])] += arrived
        work.on_an_origin[at(person + 1)] = False

    source = floor[at(int(uniform(key_for(rules.seed, step, DIFFUSE), 0) * floor.size))]
    lost = rules.diffusion * trail[at(source)]
    trail[at(source)] -= lost
    for side in range(4):
        cell = at(source + state.terrain.sides[side])
        if not (grid.is_wall[cell] or grid.is_exit[cell]):
            trail[cell] += lost / 4


@stage
def record_mixing(state: State, work: Work, inside: int, step: int) -> None:
    counts = work.mixing_counts
    for count in range(9):
        counts[count] = 0
    for index in range(inside):
        if is_large(state):
            fetch_rows(state, state.occupant, cell_ahead(state, work.inside, index, inside))
        person = work.inside[at(index)]
        count = state.strangers[at(person)] = count_strangers(state, person)
        counts[at(count)] += 1
    mixing = 0.0
    for count in range(9):
        mixing += counts[count] * LOG_OF_ONE_PLUS[count]
    if mixing > state.max_mixing[0]:
        state.max_mixing[0], state.max_mixing_step[0] = mixing, step


@stage
def count_strangers(state: State, person: int) -> int:
    here, group = state.crowd.cell[at(person)], state.group[at(person)]
    first, end = state.group_starts[at(group)], state.group_starts[at(group + 1)]
    others, passages = around(state.occupant, here, state.grid.width), int(np.int64(state.grid.passages[at(here)]))
    present, mates = lanes.to_mask(others != NOBODY), lanes.to_mask(others >= first) & lanes.to_mask(others < end)
    return count_bits(present & passages) * bool(mates & passages == 0)
