"""numba's twin of `Draws.shuffled`."""

from typing import NamedTuple

import numpy as np

from evaclab.arrays import Hashes, Ints
from evaclab.engine import draws, lanes
from evaclab.engine.directions import running_sums
from evaclab.engine.jit import stage
from evaclab.engine.stages import at, four_hashed

_LANES = 8
_LEAD = 2  # zeros before the ranked hashes, at which an insertion stops

unmix = stage(draws.unmix)


class Shuffle(NamedTuple):
    """Room to shuffle a crowd in. `order` holds the result."""

    order: Ints
    hashes: Hashes
    ranked: Hashes
    bucket_ends: Ints

    @classmethod
    def of(cls, people: int) -> "Shuffle":
        hashes, ranked = np.zeros((2, people + _LEAD + _LANES), np.uint64)
        return cls(np.empty(people + 4, np.int32), hashes, ranked, np.empty(2 * people + 2 * _LANES, np.int32))


@stage
def shuffle(work: Shuffle, people: Ints, start: int, end: int, key: np.uint64) -> None:
    """Sort `people[start:end]` by their hashes, into the same places of `order`. Lanes reach three places further.

    Only the hashes are moved about, since each gives its person back.
    """
    for first in range(0, end - start, 4):
        lanes.store(work.hashes, first, four_hashed(key, people, start + first))
    _sort_into_buckets(work, end - start)
    _sort_within_buckets(work.ranked, end - start)
    for first in range(0, end - start, 4):
        ranked = lanes.load(work.ranked, _LEAD + first, 4)
        lanes.store(work.order, start + first, lanes.convert(unmix(key, ranked), np.int32))


@stage
def _sort_into_buckets(work: Shuffle, count: int) -> None:
    """Hashes are uniform, so this does nearly all the work."""
    ends, buckets, so_far = work.bucket_ends, 2 * count, _LEAD
    for bucket in range(buckets + _LANES):
        ends[bucket] = 0
    for index in range(count):
        ends[_bucket(work.hashes[index], buckets)] += 1
    for first in range(0, buckets, _LANES):
        sums = running_sums(lanes.load(ends, first, _LANES))
        lanes.store(ends, first, sums + so_far)
        so_far += sums[_LANES - 1]
    for index in range(count):
        bits = work.hashes[index]
        slot = ends[_bucket(bits, buckets)] - 1
        ends[_bucket(bits, buckets)], work.ranked[at(slot)] = slot, bits


@stage
def _sort_within_buckets(ranked: Hashes, count: int) -> None:
    """Insertion sort. The greatest so far is kept in hand, so that a single swap takes no branch."""
    greatest = np.uint64(0)
    for index in range(count):
        bits, hole = ranked[index + _LEAD], index + 1
        greatest, bits = max(greatest, bits), min(greatest, bits)
        while ranked[at(hole - 1)] > bits:
            ranked[at(hole)] = ranked[at(hole - 1)]
            hole -= 1
        ranked[at(hole)] = bits
    ranked[at(count + 1)] = greatest


@stage
def _bucket(bits: np.uint64, buckets: int) -> np.uint32:
    return np.uint32((bits >> np.uint64(32)) * np.uint64(buckets) >> np.uint64(32))
