"""What a run of the model consists of, and the paper's two curves as tables."""

from typing import NamedTuple

import numpy as np

from evaclab.arrays import Bytes, Floats, Ints
from evaclab.engine.crowd import Crowd
from evaclab.models.bayes_nash.plan import STRIDES, Plan
from evaclab.space.grid import Grid

RULE, DOOR, GOAL, HEADING, ORDER, RANK, TIE, LEADER = range(1, 9)

RULES = ("bne", "shortest-route", "random-follow", "quickest-route")
BNE, SHORTEST, FOLLOW, QUICKEST = range(4)

TICKS, COMFORT, COMFORT_PER_PERSON, PEAK = range(4)

CONE = 0.75
"""cos² 30°: a follower sees that far to either side of their heading."""

FULL_BLOCK = 36
"""From this many people in 3 × 3 cells on, the density is over 8 a square metre and speed falls no further."""

FREE_CROSSING = 1000.0
"""The time that one cell takes at full speed. Times are whole numbers, so that equal ways tie exactly."""

_BLOCK_AREA = 4.41
_COMFORT = (1.0, 1.0, 1.0, 0.51, 0.07)  # eq. 2
_GRAIN = 2.0**30


class State(NamedTuple):
    grid: Grid
    crowd: Crowd
    plan: Plan
    x: Floats
    y: Floats
    heading_x: Floats
    heading_y: Floats
    rule: Bytes
    """Per person, an index into RULES."""
    door: Ints
    goal: Ints
    """Per person, a cell of their door."""
    leader: Ints
    occupancy: Ints
    """Per cell, how many stand on it."""
    comfort_among: Floats
    """U_ec by N."""
    tally: Floats
    """TICKS so far, the sums of COMFORT and COMFORT_PER_PERSON over their starts, and the PEAK count at one."""


def comfort_table(most: int, compete: float) -> Floats:
    """U_ec for N = 0 to `most`: Σ C(N, n) pⁿ (1 − p)^(N − n) U_c(n) (eq. 3).

    Values are multiples of 2⁻³⁰, so that a sum over all cells or people is exact in whatever order.
    """
    rivals = np.arange(most + 1, dtype=np.int32)
    all_stay_away = np.cumprod(np.where(rivals > 0, 1.0 - compete, 1.0), dtype=np.float64)
    expected = np.zeros(most + 1, dtype=np.float64)
    some_enter = np.ones(most + 1, dtype=np.float64)  # C(N, n) pⁿ
    for entrants, comfort in enumerate(_COMFORT):
        others = np.maximum(rivals - entrants, 0)
        expected += some_enter * all_stay_away[others] * comfort
        some_enter *= others * compete / (entrants + 1)
    return np.rint(expected * _GRAIN) / _GRAIN


def _pace(density: float) -> float:
    """Eq. 4, as a share of the free speed."""
    if density <= 4:
        return 1.0
    return (0.1 if density >= 8 else 0.03 * density * density - 0.64 * density + 3.36) / 1.4


PACE = np.array([_pace(people / _BLOCK_AREA) for people in range(FULL_BLOCK + 1)], dtype=np.float64)
"""By the people in one's 3 × 3 block."""

CROSSING = np.rint(FREE_CROSSING * STRIDES / PACE[:, None])
"""The time to the next cell, by [people in the block, direction]."""
