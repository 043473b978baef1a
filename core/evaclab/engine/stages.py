"""The stages that kernels share: numba's twins of `draws`, `weights` and `crowd`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir  # type: ignore[import-untyped]
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from evaclab.arrays import Floats, Ints
from evaclab.engine import draws, lanes, weights
from evaclab.engine.crowd import Crowd
from evaclab.engine.jit import stage
from evaclab.engine.lanes import Lanes
from evaclab.space.grid import Grid

CELLS_IN_CACHE = 50_000
"""In a larger room, kernels `prefetch` what they are about to need."""

mix = stage(draws.mix)
decay = stage(weights.decay)


@stage
def at(index: int) -> np.uint32:
    """An index known not to be negative, which spares numba's test for counting from the end."""
    return np.uint32(index)


@intrinsic  # type: ignore[untyped-decorator]
def prefetch(_: object, array: Any, index: Any) -> Any:
    """Start loading `array[index]` into the cache. It changes nothing, even where the index is out of bounds."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = builder.gep(context.make_array(array)(context, builder, arguments[0]).data, [arguments[1]])
        word, pointer = cgutils.int32_t, cgutils.voidptr_t
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        call = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(call, [builder.bitcast(address, pointer), word(0), word(3), word(1)])  # read, keep, data

    return types.void(array, types.intp), generate


@intrinsic  # type: ignore[untyped-decorator]
def _count_bits(_: object, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, values: builder.ctpop(*values)


@intrinsic  # type: ignore[untyped-decorator]
def _lowest_bit(_: object, word: Any) -> Any:
    return types.int64(types.int64), lambda _, builder, __, values: builder.cttz(*values, cgutils.false_bit)


count_bits: Callable[[int], int] = _count_bits
lowest_bit: Callable[[int], int] = _lowest_bit
"""The place of a mask's lowest bit, or 64 if it has none. `mask &= mask - 1` then goes on to the next."""


@stage
def key_for(seed: int, step: int, purpose: int) -> np.uint64:
    """What all of a step's draws for one purpose start from."""
    return mix(mix(mix(np.uint64(0), np.uint64(seed)), np.uint64(step)), np.uint64(purpose))


@stage
def hashed(key: np.uint64, person: int) -> np.uint64:
    return mix(key, np.uint64(person))


@stage
def four_hashed(key: np.uint64, people: Ints, first: int) -> Lanes:
    """For four in a list. A plain loop would get 64-byte vectors, at which some processors lower their clock."""
    return mix(key, lanes.convert(lanes.load(people, first, 4), np.uint64))


@stage
def uniform(key: np.uint64, person: int) -> float:
    # Through int64, which the processor converts in one instruction.
    return float(np.int64(hashed(key, person) >> draws.MANTISSA_SHIFT)) * draws.UNIT


@stage
def fermi(x: float) -> float:
    small = decay(abs(x))
    return (small if x > 0 else 1.0) / (1.0 + small)


@stage
def pick(scores: Floats, count: int, luck: float) -> int:
    """Draw one of the first `count` indices in proportion to exp(score). Overwrites the scores."""
    top = scores[0]
    for index in range(1, count):
        top = max(top, scores[at(index)])
    total = 0.0
    for index in range(count):
        total += decay(top - scores[at(index)])
        scores[at(index)] = total
    threshold = luck * total
    picked = 0
    for index in range(count):
        picked += scores[at(index)] <= threshold
    return picked


@stage
def list_inside(crowd: Crowd, inside: Ints) -> int:
    """Fill `inside` with those who have not left, and count them."""
    count = 0
    for person in range(crowd.cell.size):
        inside[at(count)] = person
        count += crowd.exit_step[at(person)] == 0
    return count


@stage
def drop_leavers(crowd: Crowd, inside: Ints, count: int) -> int:
    """Strike those who have left from the first `count` of `inside`, and count the rest."""
    kept = 0
    for index in range(count):
        person = inside[at(index)]
        inside[at(kept)] = person
        kept += crowd.exit_step[at(person)] == 0
    return kept


@stage
def first_neighbour(grid: Grid, cell: int, mask: int) -> int:
    neighbour: int = cell + grid.offsets[at(lowest_bit(mask))]
    return neighbour
