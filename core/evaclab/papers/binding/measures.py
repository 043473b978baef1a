"""The estimates that figures and claims share."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from evaclab.estimates import Estimate, mean_of
from evaclab.papers.experiment import Runs
from evaclab.plots.panels import Series

Measure: TypeAlias = Callable[[Runs], Estimate]

TOTAL_AXIS = "total time T_tot (steps)"
AVERAGE_AXIS = "average time T (steps)"
STALLED_AXIS = "stalled runs (%)"


def mean_total(runs: Runs) -> Estimate:
    return runs.mean("steps")


def median_total(runs: Runs) -> Estimate:
    return runs.median("steps")


def mean_average(runs: Runs) -> Estimate:
    return runs.mean("average_time")


def median_average(runs: Runs) -> Estimate:
    return runs.median("average_time")


def percent_stalled(runs: Runs) -> Estimate:
    return mean_of([100.0 * (status == "stalled") for status in runs.raw("status")])


def relative_mixing(label: str, bound: Runs, unbound: Runs) -> Series:
    """M′ by group size: the largest M, over that without binding."""
    with_binding, without = (runs.curve(label, "group_size", "max_mixing") for runs in (bound, unbound))
    return with_binding._replace(ys=[one / other for one, other in zip(with_binding.ys, without.ys, strict=True)])


def slope(series: Series) -> Estimate:
    """Of the least-squares line."""
    xs = np.array(series.xs, dtype=np.float64)
    weights = (xs - xs.mean()) / (xs.var() * xs.size)
    first, *rest = (y * float(weight) for y, weight in zip(series.ys, weights, strict=True))
    return sum(rest, first)
