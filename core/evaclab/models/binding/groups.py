"""The starting crowd: how large the groups are, where they stand, and who is how fast."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from evaclab.arrays import Bools, Bytes, Ints
from evaclab.engine.crowd import scatter
from evaclab.engine.draws import Draws
from evaclab.models.binding.reference import LEAD, MEMBER, NEIGHBOUR, SIZE, SPEED
from evaclab.space.grid import Grid, coordinates


def divide(people: int, smallest: int, largest: int, draws: Draws) -> Ints:
    """Each group's first member, then the head count. Sizes are equally likely; the last group takes who is left."""
    luck = draws.uniform(SIZE, np.arange(people // smallest, dtype=np.int32))
    ends = np.cumsum(smallest + (luck * (largest - smallest + 1)).astype(np.int64))
    return np.concatenate(([0], ends[ends < people], [people])).astype(np.int32)


def place(grid: Grid, group_starts: Ints, group: Ints, draws: Draws) -> Ints:
    """Everyone's cell. A group grows from a random free cell, and starts anew if it gets hemmed in.

    Groups that find no room in one piece, as on a nearly full floor, share out the pockets that were too small.
    """
    people = np.arange(group.size, dtype=np.int32)
    lucks = list(zip(draws.uniform(MEMBER, people).tolist(), draws.uniform(NEIGHBOUR, people).tolist(), strict=True))
    floor, seeds = _FreeFloor(grid), iter(scatter(grid, grid.places.size, draws).tolist())
    cells: list[int] = []
    pockets: list[int] = []
    for first, end in pairwise(group_starts.tolist()):
        for seed in seeds:
            members = floor.grow(seed, lucks[first + 1 : end]) if floor.free[seed] else []
            if len(members) == end - first:
                cells += members
                break
            pockets += members
        else:
            spare = np.array(pockets[: people.size - first], dtype=np.int32)
            cells += _along_a_snake(grid, spare, groups=int(group[-1] - group[first]) + 1)
            break
    leader_first = np.lexsort((draws.hashes(LEAD, people), group))
    return np.array(cells, dtype=np.int32)[leader_first]


class _FreeFloor:
    """The cells left to start on, in plain Python types, which beat arrays where people are placed one by one."""

    def __init__(self, grid: Grid) -> None:
        free = np.zeros(grid.is_wall.size, dtype=np.uint8)
        free[grid.places] = 1
        self.free, self.passages = bytearray(free.tobytes()), grid.passages.tobytes()
        self.offsets = _offsets_by_mask(tuple(grid.offsets.tolist()))

    def grow(self, seed: int, lucks: list[tuple[float, float]]) -> list[int]:
        """Take `seed`, and for each pair of draws a free neighbour of a random member, as long as there is one."""
        free = self.free
        free[seed] = 0
        members, rim = [seed], [seed]
        for member_luck, neighbour_luck in lucks:
            while rim:
                member = rim[int(member_luck * len(rim))]
                if room := [offset for offset in self.offsets[self.passages[member]] if free[member + offset]]:
                    cell = member + room[int(neighbour_luck * len(room))]
                    free[cell] = 0
                    members.append(cell)
                    rim.append(cell)
                    break
                rim.remove(member)
        return members


@cache
def _offsets_by_mask(offsets: tuple[int, ...]) -> list[list[int]]:
    return [[offset for bit, offset in enumerate(offsets) if mask >> bit & 1] for mask in range(256)]


def _along_a_snake(grid: Grid, cells: Ints, *, groups: int) -> list[int]:
    """Order cells so that consecutive ones are near: to and fro, in bands as high as a group's share is wide."""
    rows, columns = coordinates(grid, cells)
    area = (int(np.ptp(rows)) + 1) * (int(np.ptp(columns)) + 1)
    band = (rows - rows.min()) // max(1, math.isqrt(area // groups))
    ordered: list[int] = cells[np.lexsort((rows, np.where(band % 2, -columns, columns), band))].tolist()
    return ordered


def deal_speeds(shares: Sequence[float], leads: Bools, draws: Draws) -> Bytes:
    """Everyone's speed, given the shares of speeds 1, 2 and so on. Those who lead get the highest."""
    people = np.arange(leads.size, dtype=np.int32)
    so_far = np.cumsum(np.array([0, *shares], dtype=np.float64))
    counts = np.diff(np.rint(so_far / so_far[-1] * people.size).astype(np.int32))
    speed = np.empty(people.size, dtype=np.uint8)
    slowest_first = np.lexsort((draws.hashes(SPEED, people), leads))
    speed[slowest_first] = np.repeat(np.arange(1, counts.size + 1, dtype=np.uint8), counts)
    return speed
