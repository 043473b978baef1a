"""What people know of a room: its doors, how far each one is, and which way is ahead."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from evaclab.arrays import Bools, Bytes, Floats, Ints
from evaclab.space.cells import DIRECTIONS
from evaclab.space.distance import walking_distance
from evaclab.space.grid import Grid, coordinates
from evaclab.space.room import Room

FAR = 1e15
"""The distance to a door that cannot be reached."""

STRIDES = np.array([math.sqrt(down * down + right * right) for down, right in DIRECTIONS], dtype=np.float64)

# Each door has a distance field, so past these limits several doors count as one.
_MOST_DOORS, _MOST_FIELD_CELLS = 32, 4_100_000


class Plan(NamedTuple):
    """Tables are by [door, cell], and masks have a bit for each direction. The tunnel's left door is 0."""

    is_tunnel: bool
    diagonal: float
    """D of eq. 1."""
    door_cells: Ints
    """All exit cells, door by door."""
    door_starts: Ints
    """Where each door begins in `door_cells`, and where the last one ends."""
    is_usable: Bools
    """Per cell: an exit, or floor with a way out."""
    clear: Bytes
    """Per cell, a mask of the steps that touch no wall."""
    distance: Floats
    """d of eq. 1."""
    ahead: Bytes
    beside: Bytes
    route: Bytes
    """Masks of the steps on a shortest walk. Empty in the tunnel, where people make straight for their goal."""


@lru_cache(maxsize=4)
def plan_of(room: Room, *, is_tunnel: bool) -> Plan:
    grid = room.grid
    doors = _doors(grid)
    clear = _clear_steps(grid)
    fields = [(_tunnel_field if is_tunnel else _walking_field)(grid, clear, door) for door in doors]
    rows, columns = (20, 68) if is_tunnel else room.cells.shape
    plan = Plan(
        is_tunnel,
        math.sqrt(rows * rows + columns * columns),
        np.concatenate(doors),
        np.cumsum([0, *(door.size for door in doors)], dtype=np.int32),
        np.isfinite(grid.distance),
        clear,
        *(np.stack(tables) for tables in zip(*fields, strict=True)),
    )
    for array in plan[2:]:
        array.flags.writeable = False  # every run in the room shares them
    return plan


def _doors(grid: Grid) -> list[Ints]:
    """The sets of exit cells that touch each other, in reading order."""
    exits, offsets = np.flatnonzero(grid.is_exit).tolist(), grid.offsets.tolist()
    unseen, doors = set(exits), []
    for first in exits:
        if first in unseen:
            unseen.remove(first)
            door = [first]
            for cell in door:
                touching = [cell + offset for offset in offsets if cell + offset in unseen]
                unseen.difference_update(touching)
                door += touching
            doors.append(np.array(sorted(door), dtype=np.int32))
    kept = min(len(doors), _MOST_DOORS, max(1, _MOST_FIELD_CELLS // grid.is_exit.size))
    return [np.concatenate(doors[first::kept]) for first in range(kept)]


def _clear_steps(grid: Grid) -> Bytes:
    is_open = ~grid.is_wall
    return _mask(
        [
            is_open & np.roll(is_open, -down) & np.roll(is_open, -right) & np.roll(is_open, -down - right)
            for down, right in ((down * grid.width, right) for down, right in DIRECTIONS)
        ]
    )


def _tunnel_field(grid: Grid, clear: Bytes, door: Ints) -> tuple[Floats, Bytes, Bytes, Bytes]:
    """d is the straight line to the middle of the door, and ahead is towards the door's end of the tunnel."""
    rows, columns = coordinates(grid, np.arange(clear.size, dtype=np.int32))
    down = rows - int(rows[door[0]] + rows[door[-1]]) / 2
    across = (columns - columns[door[0]]).astype(np.float64)
    side = 1 if columns[door[0]] else -1
    ahead, beside = (
        clear & np.uint8(sum(1 << direction for direction, (_, right) in enumerate(DIRECTIONS) if right == way))
        for way in (side, 0)
    )
    return np.sqrt(down * down + across * across), ahead, beside, np.zeros_like(clear)


def _walking_field(grid: Grid, clear: Bytes, door: Ints) -> tuple[Floats, Bytes, Bytes, Bytes]:
    """d is the walk to the door. Ahead is where it falls, and beside where it rises by under half a cell."""
    is_door = np.zeros(clear.size, dtype=np.bool_)
    is_door[door] = True
    walk = walking_distance(~grid.is_wall.reshape(-1, grid.width), is_door.reshape(-1, grid.width))
    distance = np.minimum(walk.ravel(), FAR)
    ahead, beside, route = [], [], []
    for offset, stride in zip(grid.offsets.tolist(), STRIDES.tolist(), strict=True):
        fall = distance - np.roll(distance, -offset)
        ahead.append(fall > 0)
        beside.append((fall <= 0) & (fall > -0.5))
        route.append(fall > stride - 1e-6)  # the field's √2 is rounded
    return distance, clear & _mask(ahead), clear & _mask(beside), clear & _mask(route)


def _mask(by_direction: list[Bools]) -> Bytes:
    mask = np.zeros(by_direction[0].size, dtype=np.uint8)
    for direction, holds in enumerate(by_direction):
        mask |= holds.view(np.uint8) << direction
    return mask
