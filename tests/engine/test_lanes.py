"""Lanes and what kernels build on them, each against numpy."""

import numba
import numpy as np
import pytest

from evaclab.engine import directions, lanes, weights
from evaclab.engine.draws import Draws
from evaclab.engine.shuffling import Shuffle, shuffle
from evaclab.engine.stages import key_for
from evaclab.space.cells import DIRECTIONS


@numba.njit
def arithmetic(one, other, out):
    a, b = lanes.load(one, 1, 8), lanes.load(other, 1, 8)
    lanes.store(out, 0, 0.1 * a + b / 3 - lanes.sqrt(max(a, 0)))
    lanes.store(out, 8, lanes.where((a > b) | (a < -1), min(a, b), 7))


def test_lanes_have_numpys_bits_and_never_widen():
    one, other = np.random.default_rng(1).normal(size=(2, 9)).astype(np.float32)
    out = np.empty(16, np.float32)
    arithmetic(one, other, out)
    a, b = one[1:], other[1:]
    expected = [0.1 * a + b / 3 - np.sqrt(np.maximum(a, 0)), np.where((a > b) | (a < -1), np.minimum(a, b), 7)]
    assert out.tobytes() == np.concatenate(expected).tobytes()


def test_lanes_beyond_an_array_are_caught_where_numba_checks_bounds():
    last = numba.njit(boundscheck=True)(lambda values, start: lanes.load(values, start, 4)[3])
    assert last(np.arange(6), 2) == 5
    with pytest.raises(IndexError):
        last(np.arange(6), 3)


@numba.njit
def packed_neighbours(field, cell, width, mask, out):
    lanes.store(out, 0, directions.packed(directions.around(field, cell, width), mask))


def test_neighbours_come_in_the_order_of_the_directions():
    field, out = np.arange(12, dtype=np.int32), np.empty(8, np.int32)
    expected = [6 + 4 * down + right for down, right in DIRECTIONS]
    for mask in range(256):
        packed_neighbours(field, 6, 4, mask, out)
        assert out[: mask.bit_count()].tolist() == [cell for bit, cell in enumerate(expected) if mask >> bit & 1]


@numba.njit
def rough_exps(scores):
    for first in range(0, scores.size, 8):
        lanes.store(scores, first, directions.rough_exp(lanes.load(scores, first, 8)))
    return scores


def test_rough_weights_are_as_near_as_the_kernels_assume():
    scores = np.linspace(-43, 88, 80_000, dtype=np.float32)
    errors = rough_exps(scores.copy()) / np.exp(scores.astype(np.float64)) - 1
    assert np.abs(errors).max() < 0.9 * directions.ROUGHNESS  # the rest is for rounding the scores
    beyond = rough_exps(np.array([-44, -1e30, -np.inf, np.nan, 89, 100, 1e30, np.inf], np.float32))
    assert (beyond[:4] < 1e-18).all()
    assert (beyond[4:] == np.inf).all()


@numba.njit
def rough_picks(scores, lucks, doubt):
    picks = np.empty(lucks.size, np.int64)
    for row in range(lucks.size):
        low, high = directions.luck_range(lucks[row], doubt + 2 * directions.ROUGHNESS)
        picks[row] = directions.rough_pick(directions.rough_exp(lanes.load(scores, 8 * row, 8)), 1.0, low, high)
    return picks


@pytest.mark.parametrize(("spread", "doubt"), [(1, 0), (60, 0), (3, 0.1), (10, 3), (1, 20)])
def test_a_rough_pick_is_the_exact_one_or_in_doubt_even_right_by_a_border(spread, doubt):
    random, rows = np.random.default_rng(2), 20_000
    scores = np.where(random.random((rows, 8)) < 0.5, random.normal(0, spread, (rows, 8)), -np.inf)
    exact = np.column_stack([scores, np.zeros(rows)]) + doubt * random.integers(2, size=(rows, 9))
    borders = np.exp(exact - exact.max(axis=1, keepdims=True)).cumsum(axis=1)
    lucks = borders[np.arange(rows), random.integers(9, size=rows)] / borders[:, -1]
    lucks = (lucks + random.normal(size=rows) * 10 ** random.uniform(-9, 0, rows)) % 1
    picks = rough_picks(scores.astype(np.float32).ravel(), lucks, float(doubt))
    sure = picks != directions.IN_DOUBT
    assert (picks[sure] == weights.pick_in_rows(exact, lucks)[sure]).all()
    assert sure.any() == (doubt < 8)


@numba.njit
def shuffle_part(work, people, start, end):
    shuffle(work, people, start, end, key_for(5, 6, 7))


@pytest.mark.parametrize(("start", "end"), [(0, 0), (0, 1), (3, 10), (0, 5000), (4999, 5000)])
def test_the_kernels_shuffle_as_draws_do(start, end):
    people, work = 701 * np.arange(5003, dtype=np.int32), Shuffle.of(5000)
    shuffle_part(work, people, start, end)
    assert work.order[start:end].tolist() == Draws(5, 6).shuffled(7, people[start:end]).tolist()
