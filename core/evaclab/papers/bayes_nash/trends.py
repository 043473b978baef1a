"""Curves against the share of BNE users, and the LOESS lines from which the paper reads their turning points."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evaclab.arrays import Floats
from evaclab.estimates import Estimate
from evaclab.papers.experiment import Runs
from evaclab.plots.panels import Series

_SPAN = 0.75  # the paper gives none, and this is the default of R's loess
_RESAMPLES = 1000


def against_share(label: str, runs: Runs, measure: str) -> Series:
    """With shares in per cent."""
    means = runs.curve(label, "bne_share", measure)
    return means._replace(xs=[round(100 * share) for share in runs.axis("bne_share")])


def averaged(curves: Sequence[Series]) -> Series:
    columns = zip(*(curve.ys for curve in curves), strict=True)
    return curves[0]._replace(ys=[sum(rest, first) * (1 / len(curves)) for first, *rest in columns])


def trend(label: str, means: Series) -> Series:
    weights, (values, errors) = _loess_weights(means), _values_and_errors(means)
    fitted = zip(means.ys, weights @ values, np.sqrt(weights**2 @ errors**2), strict=True)
    ys = [replace(mean, value=float(value), error=float(error)) for mean, value, error in fitted]
    return Series(label, means.xs, ys, dashed=True)


def peak(means: Series) -> Estimate:
    """Where the trend is highest, with the error of a parametric bootstrap."""
    weights, (values, errors) = _loess_weights(means), _values_and_errors(means)
    xs = np.array(means.xs, dtype=np.float64)
    resamples = values + errors * np.random.default_rng(0).standard_normal((_RESAMPLES, xs.size))
    scatter = xs[(resamples @ weights.T).argmax(axis=1)].std(ddof=1)
    rounding = np.diff(xs).max() / math.sqrt(12)  # or a coarse grid would seem to pin the peak exactly
    return Estimate(
        float(xs[(weights @ values).argmax()]),
        math.hypot(scatter, rounding),
        min(mean.runs for mean in means.ys),
        sum(mean.stalled for mean in means.ys),
    )


def trough(means: Series) -> Estimate:
    return peak(means._replace(ys=[mean * -1 for mean in means.ys]))


def _values_and_errors(means: Series) -> tuple[Floats, Floats]:
    return np.array([mean.value for mean in means.ys]), np.array([mean.error for mean in means.ys])


def _loess_weights(means: Series) -> Floats:
    """The matrix that takes means to their trend: at each x, a parabola fitted with tricube weights."""
    xs = np.array(means.xs, dtype=np.float64)
    rows = []
    for x in xs:
        reach = np.sort(abs(xs - x))[math.ceil(_SPAN * xs.size) - 1]
        offsets = (xs - x) / reach
        root_weights = np.clip(1 - abs(offsets) ** 3, 0, None) ** 1.5
        rows.append(np.linalg.pinv(np.vander(offsets, 3) * root_weights[:, None])[-1] * root_weights)
    return np.array(rows)
