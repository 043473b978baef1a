"""A cell's eight neighbours as lanes, in the order of DIRECTIONS, and a quick draw among them.

A draw needs its weights exactly only when it falls close to the border between two options. So kernels estimate the
weights, without a branch, and work out only the few doubtful draws as the reference does. The outcome is the same.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaclab.arrays import Ints
from evaclab.engine import lanes
from evaclab.engine.jit import stage
from evaclab.engine.lanes import Lanes
from evaclab.engine.stages import count_bits, four_hashed
from evaclab.space.grid import unpacked

STAY, IN_DOUBT = 8, -1
ROUGHNESS = 2e-3
"""More than the relative error of `rough_exp`."""

_SINGLE_ROUNDING = 2.0**-22  # of a few sums and products
_BITS = np.array([1 << direction for direction in range(8)], dtype=np.int32)
_PACKINGS = np.argsort(~unpacked(np.arange(256, dtype=np.uint8)), kind="stable").astype(np.uint8).ravel()
_LUCK_BITS = 24
_FRACTION, _ONE = (1 << 23) - 1, 127 << 23  # of a 32-bit float
_BITS_A_UNIT = 2**23 / math.log(2)
_LOWEST, _INFINITE = float(64 << 23), float(255 << 23)
_SLACK, _NEGLIGIBLE = 2e-6, 1e-15  # for rounding to 32 bits, and for weights below the lowest


@stage
def around(field: NDArray[Any], cell: int, width: int) -> Lanes:
    above, below = lanes.load(field, cell - width - 1, 4), lanes.load(field, cell + width - 2, 4)
    beside = lanes.load(field, cell - 1, 4)
    upper, lower = lanes.chosen(above, beside, (0, 1, 2, 4)), lanes.chosen(beside, below, (2, 5, 6, 7))
    return lanes.chosen(upper, lower, (0, 1, 2, 3, 4, 5, 6, 7))


@stage
def in_mask(mask: int) -> Lanes:
    """Whether each direction is in a mask of them."""
    return lanes.load(_BITS, 0, 8) & mask != 0


@stage
def packed(values: Lanes, mask: int) -> Lanes:
    """The lanes in a mask, moved to the front."""
    return lanes.taken(values, lanes.convert(lanes.load(_PACKINGS, 8 * mask, 8), np.int32))


@stage
def running_sums(values: Lanes) -> Lanes:
    values += lanes.chosen(values, 0, (8, 0, 1, 2, 8, 4, 5, 6))
    values += lanes.chosen(values, 0, (8, 8, 0, 1, 8, 8, 4, 5))
    return values + lanes.chosen(values, 0, (8, 8, 8, 8, 3, 3, 3, 3))


@stage
def greatest(values: Lanes) -> Any:
    four = max(lanes.chosen(values, 0, (0, 1, 2, 3)), lanes.chosen(values, 0, (4, 5, 6, 7)))
    two = max(four, lanes.chosen(four, 0, (2, 3, 2, 3)))
    return max(two, lanes.chosen(two, 0, (1, 1, 3, 3)))[0]


@stage
def rough_exp(scores: Lanes) -> Lanes:
    """For 32-bit floats. A score under -43 weighs as -43 does, which is next to nothing, and one over 88 infinitely.

    The score is scaled so that its whole part lands in a float's exponent. A parabola bends the rest.
    """
    bits = lanes.convert(min(max(_LOWEST, scores * _BITS_A_UNIT + float(_ONE)), _INFINITE), np.int32)
    power = lanes.reinterpret(bits & ~_FRACTION, np.float32)
    rest = lanes.reinterpret(bits & _FRACTION | _ONE, np.float32)
    return power * (0.681278 + rest * (0.337189 * rest - 0.016742))


@stage
def weight_error(pull: float, distance: Any) -> Any:
    """The greatest relative error of a rough weight, given the exit's pull and its distance as a 32-bit float."""
    return ROUGHNESS + pull * _SINGLE_ROUNDING * (distance + 4)


@stage
def rough_uniform(key: np.uint64, people: Ints, first: int) -> Lanes:
    """`uniform` for eight in a list, cut to the bits that a 32-bit float holds."""
    left = lanes.convert(four_hashed(key, people, first) >> 64 - _LUCK_BITS, np.int32)
    right = lanes.convert(four_hashed(key, people, first + 4) >> 64 - _LUCK_BITS, np.int32)
    return lanes.convert(lanes.chosen(left, right, (0, 1, 2, 3, 4, 5, 6, 7)), np.float32) * 2.0**-_LUCK_BITS


@stage
def luck_range(luck: Any, doubt: Any) -> tuple[Any, Any]:
    """What a draw amounts to among rough weights, at least and at most. For numbers, or for lanes of them.

    No ratio of two weights may be off by a factor of more than exp(doubt).
    """
    shrink = max(1e-3, 1 - doubt * (1 / 8))
    for _ in range(3):
        shrink *= shrink  # at most exp(-doubt) in the end, or else next to nothing
    low, high = luck - _SLACK, luck + _SLACK
    return shrink * low / (shrink * low + (1 - low)) - _SLACK, high / (high + shrink * (1 - high)) + _SLACK


@stage
def rough_pick(weights: Lanes, staying: float, low: float, high: float) -> int:
    """The direction or STAY that `pick` would draw anywhere in a `luck_range`, or else IN_DOUBT."""
    borders = running_sums(weights)
    total = lanes.chosen(borders, 0, (7, 7, 7, 7, 7, 7, 7, 7)) + staying
    passed = lanes.to_mask(borders < total * low - _NEGLIGIBLE)
    return count_bits(passed) if passed == lanes.to_mask(borders <= total * high + _NEGLIGIBLE) else IN_DOUBT
