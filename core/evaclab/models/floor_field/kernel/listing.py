"""Finding those in a band who have a free neighbour, many cells at a time."""

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.jit import stage
from evaclab.engine.lanes import Lanes
from evaclab.engine.stages import at, count_bits, lowest_bit, prefetch
from evaclab.models.floor_field.kernel.work import Rules, Work
from evaclab.space.cells import SIDES
from evaclab.space.grid import Grid

_BYTES, _SINGLES_A_LINE = 32, 16


@stage
def list_unjammed(grid: Grid, rules: Rules, work: Work, start: int) -> int:
    """Fill `work.free` and `work.unjammed` for the band that begins at `start`, and count the unjammed."""
    for first in range(0, rules.band_size, _BYTES):
        work.marks[at(first) // _BYTES] = mark_unjammed(grid, rules, work, start, first)
    count = 0
    for first in range(0, rules.band_size, 2 * _BYTES):
        if rules.ahead:
            fetch_ahead(grid, rules, work, start + first)
        word = at(first) // _BYTES
        marked = int(np.int64(work.marks[word]) | np.int64(work.marks[word + 1]) << _BYTES)
        end = count + count_bits(marked)
        while marked:
            for further in range(4):  # overshooting is quicker than a wrongly guessed end of the loop
                work.unjammed[at(count + further)] = start + first + (lowest_bit(marked) & 63)
                marked &= marked - 1
            count += 4
        count = end
    return count


@stage
def mark_unjammed(grid: Grid, rules: Rules, work: Work, start: int, first: int) -> int:
    """Fill a stretch of `work.free`, and return a bit for each cell where it is not 0."""
    cell, width = start + first, grid.width
    vacant = vacant_in(work, cell - width, 1) | vacant_in(work, cell + width, 6)
    vacant |= vacant_in(work, cell - 1, 3) | vacant_in(work, cell + 1, 4)
    if len(rules.steps) > len(SIDES):
        vacant |= vacant_in(work, cell - width - 1, 0) | vacant_in(work, cell - width + 1, 2)
        vacant |= vacant_in(work, cell + width - 1, 5) | vacant_in(work, cell + width + 1, 7)
    free = vacant & lanes.load(work.ways, cell, _BYTES) & (lanes.load(work.vacancy, cell, _BYTES) ^ 255)
    lanes.store(work.free, first, free)
    marked: int = lanes.to_mask(free != 0)
    return marked


@stage
def vacant_in(work: Work, cell: int, direction: int) -> Lanes:
    return lanes.load(work.vacancy, cell, _BYTES) & 1 << direction


@stage
def fetch_ahead(grid: Grid, rules: Rules, work: Work, cell: int) -> None:
    """Prefetching is shared out among the stages, since the processor waits for only a few lines at a time."""
    for line in range(0, 2 * _BYTES, _SINGLES_A_LINE):
        prefetch(work.distance, cell + rules.ahead + line)
    prefetch(work.vacancy, cell + rules.ahead)
    prefetch(work.ways, cell + rules.ahead)
    prefetch(grid.is_exit, cell)
    prefetch(grid.is_wall, cell)
