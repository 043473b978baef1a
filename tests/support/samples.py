"""Comparing many runs with a figure that was itself measured on a sample."""

import math

import numpy as np

import evaclab as ev


def summaries(model, runs, **options):
    """Seeds 1 to `runs`, as a column for each key."""
    rows = [ev.run(model, seed=seed, backend="numba", **options).summary for seed in range(1, runs + 1)]
    return {key: np.array([row[key] for row in rows]) for key in rows[0]}


def assert_mean_agrees(sample, expected, half_width):
    """Within three standard errors of the difference; `half_width` is that of the expected figure's 95% interval."""
    error = math.hypot(sample.std(ddof=1) / math.sqrt(sample.size), half_width / 1.96)
    assert abs(sample.mean() - expected) <= 3 * error
