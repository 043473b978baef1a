"""What both backends of the floor field share: the state, how it starts, and what is drawn for."""

from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evaclab.arrays import Bytes, Ints, Singles
from evaclab.engine.crowd import Crowd
from evaclab.space.cells import DIRECTIONS, SIDES
from evaclab.space.grid import Grid

Indices: TypeAlias = NDArray[np.intp]
"""numpy converts any other kind each time that it indexes with it."""

MOVE, CONTEST, FRICTION = 1, 2, 3

FAINTEST_TRAIL, STEPS_BETWEEN_WIPES = 1e-12, 16
"""A fainter trail is wiped at times. It sways no choice, and would fade into subnormal numbers, which are slow."""


class State(NamedTuple):
    grid: Grid
    crowd: Crowd
    occupant: Ints
    """Per cell. A leaver blocks their exit for the step after the one in which they entered it."""
    trail: Singles
    """In single precision, since spreading it over the whole floor would otherwise be the dearest part of a step."""


@lru_cache(maxsize=4)
def trail_shares(diffusion: float, decay: float) -> tuple[np.float32, np.float32]:
    """How much of its own trail a cell has after a step, and how much of each side's."""
    return np.float32((1 - decay) * (1 - diffusion)), np.float32((1 - decay) * diffusion / 4)


class Options(NamedTuple):
    """The steps of a neighbourhood, and last staying."""

    offsets: Indices
    """What each adds to the cell number."""
    bits: Bytes
    """Its bit in a mask of directions. Staying has none."""
    by_mask: Indices
    """A column of offsets for each mask of passable directions, with 0 for those that are not."""


@lru_cache(maxsize=4)
def options_in(width: int, neighbourhood: str) -> Options:
    directions = SIDES if neighbourhood == "von-neumann" else range(8)
    steps = [DIRECTIONS[direction][0] * width + DIRECTIONS[direction][1] for direction in directions]
    offsets = np.array([*steps, 0], dtype=np.intp)
    bits = np.array([*(1 << direction for direction in directions), 0], dtype=np.uint8)
    return Options(offsets, bits, np.where(bits[:, None] & np.arange(256, dtype=np.uint8), offsets[:, None], 0))
