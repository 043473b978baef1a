"""Random numbers as a hash of (seed, step, person, purpose).

No stream is consumed, so the order in which a backend asks cannot matter. The hash is SplitMix64's
(Steele, Lea and Flood 2014), applied once for each part of the key.
"""

from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from evaclab.arrays import Bools, Floats, Hashes, Ints
from evaclab.engine.weights import pick_in_rows

PLACE, CONTEST = 0, 2**31 - 1
"""The purposes that place the crowd and settle a Scene's contests. A model numbers its own from 1."""

UNIT = 2.0**-53
MANTISSA_SHIFT = np.uint64(11)

_HASHES_AHEAD, _STEPS_AHEAD = 12_000, 64
_Bits = TypeVar("_Bits", np.uint64, Hashes)
_ALL_BITS, _FACTORS = 2**64 - 1, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB)
_GOLDEN, _FIRST, _SECOND = map(np.uint64, _FACTORS)
_BY_GOLDEN, _BY_FIRST, _BY_SECOND = (np.uint64(pow(factor, -1, 2**64)) for factor in _FACTORS)
_1, _27, _30, _31 = map(np.uint64, (1, 27, 30, 31))  # making one costs as much as using it on a crowd


def mix(key: np.uint64 | _Bits, part: _Bits) -> _Bits:
    """Extend a key by one part. Under one key, distinct parts give distinct hashes."""
    bits: _Bits = key + (part + _1) * _GOLDEN
    bits = (bits ^ (bits >> _30)) * _FIRST
    bits = (bits ^ (bits >> _27)) * _SECOND
    return bits ^ (bits >> _31)


def unmix(key: np.uint64, bits: _Bits) -> _Bits:
    """The part that `mix` made these bits of."""
    bits = (bits ^ (bits >> _31) ^ (bits >> _31 >> _31)) * _BY_SECOND
    bits = (bits ^ (bits >> _27) ^ (bits >> _27 >> _27)) * _BY_FIRST
    part: _Bits = ((bits ^ (bits >> _30) ^ (bits >> _30 >> _30)) - key) * _BY_GOLDEN - _1
    return part


def _extended(key: int, part: int) -> int:
    """`mix` for one of Python's integers, which are several times quicker than one of numpy's."""
    bits = (key + (part + 1) * _FACTORS[0]) & _ALL_BITS
    bits = (bits ^ (bits >> 30)) * _FACTORS[1] & _ALL_BITS
    bits = (bits ^ (bits >> 27)) * _FACTORS[2] & _ALL_BITS
    return bits ^ (bits >> 31)


@lru_cache(maxsize=16)
def _step_key(seed: int, step: int) -> int:
    return _extended(_extended(0, int(seed)), int(step))


class Draws(NamedTuple):
    """The random numbers of one step. Step 0 sets the run up."""

    seed: int
    step: int

    def hashes(self, purpose: int, people: NDArray[np.integer[Any]]) -> Hashes:
        """64 random bits for each person, no two alike: ranking by them needs no tie-break."""
        key = np.uint64(_extended(_step_key(self.seed, self.step), int(purpose)))
        return mix(key, people.astype(np.uint64))

    def uniform(self, purpose: int, people: NDArray[np.integer[Any]]) -> Floats:
        """A number in [0, 1) for each person."""
        return as_fractions(self.hashes(purpose, people))

    def choose(self, purpose: int, people: Ints, cells: Ints, scores: Floats, allowed: Bools) -> Ints:
        """For each person, an allowed one of their row of cells, drawn in proportion to exp(score)."""
        picked = pick_in_rows(np.where(allowed, scores, -np.inf), self.uniform(purpose, people))
        return cells[np.arange(people.size), picked]

    def shuffled(self, purpose: int, people: Ints) -> Ints:
        return people[self.hashes(purpose, people).argsort()]

    def chosen(self, purpose: int, people: int, count: int) -> Ints:
        """A random `count` of the first `people` numbers."""
        return self.shuffled(purpose, np.arange(people, dtype=np.int32))[:count]


def as_fractions(hashes: Hashes) -> Floats:
    return (hashes >> MANTISSA_SHIFT).view(np.int64).astype(np.float64) * UNIT  # signed ones convert sooner


def crowd_hashes(draws: Draws, purpose: int, people: int) -> Hashes:
    """`draws.hashes` of the first `people` numbers. A small crowd's are made many steps ahead, which saves calls."""
    steps = max(1, min(_HASHES_AHEAD // people, _STEPS_AHEAD))
    ahead = draws.step % steps
    hashes: Hashes = _hashes_of_steps(draws.seed, draws.step - ahead, steps, purpose, people)[ahead]
    return hashes


@lru_cache(maxsize=4)
def _hashes_of_steps(seed: int, first: int, steps: int, purpose: int, people: int) -> Hashes:
    keys = np.zeros((steps, 1), dtype=np.uint64)
    for part in (seed, np.arange(first, first + steps, dtype=np.uint64)[:, None], purpose):
        keys = mix(keys, np.array(part, dtype=np.uint64, ndmin=2))
    hashes = mix(keys, np.arange(people, dtype=np.uint64))
    hashes.flags.writeable = False
    return hashes
