"""Estimates from samples of runs, with their 95% intervals."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from evaclab.arrays import Floats

_RESAMPLES = 1000


@dataclass(frozen=True)
class Estimate:
    """A value with its standard error. Arithmetic takes its operands to come from different runs."""

    value: float
    error: float
    runs: int
    """For a combination, those of its smallest sample, which errs towards a wide interval."""
    stalled: int = 0
    """How many of the runs behind it stalled, and count as they stood at the step limit."""

    @property
    def half_width(self) -> float:
        """Of Student's 95% interval; NaN below two runs."""
        return float(stdtrit(self.runs - 1, 0.975)) * self.error if self.runs > 1 else math.nan

    @property
    def low(self) -> float:
        return self.value - self.half_width

    @property
    def high(self) -> float:
        return self.value + self.half_width

    def __add__(self, other: "Estimate | float") -> "Estimate":
        if not isinstance(other, Estimate):
            return replace(self, value=self.value + other)
        error = math.hypot(self.error, other.error)
        return Estimate(self.value + other.value, error, min(self.runs, other.runs), self.stalled + other.stalled)

    def __mul__(self, factor: float) -> "Estimate":
        return replace(self, value=self.value * factor, error=self.error * abs(factor))

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: "Estimate | float") -> "Estimate":
        return self + other * -1

    def __rsub__(self, other: float) -> "Estimate":
        return self * -1 + other

    def __truediv__(self, other: "Estimate") -> "Estimate":
        """With the error propagated to first order."""
        scale = 1 / other.value if other.value else math.nan
        ratio = self.value * scale
        return replace((self - other * ratio) * scale, value=ratio)

    def __str__(self) -> str:
        if math.isnan(self.value):
            return "undefined"
        if not self.half_width > 1e-12:
            return f"{self.value:.4g}"
        digits = min(4, max(0, 1 - math.floor(math.log10(self.half_width * 3))))
        return f"{self.value:z.{digits}f} ± {self.half_width:.{digits}f}".replace("-", "−")


def mean_of(sample: ArrayLike, stalled: int = 0) -> Estimate:
    """Runs in which the measure is undefined (NaN) are left out, and not counted."""
    values = _defined(sample)
    mean = float(values.mean()) if values.size else math.nan
    error = float(values.std(ddof=1)) / math.sqrt(values.size) if values.size > 1 else math.nan
    return Estimate(mean, error, values.size, stalled)


def median_of(sample: ArrayLike, stalled: int = 0) -> Estimate:
    """With a bootstrap's standard error."""
    values = _defined(sample)
    if values.size < 2:
        return mean_of(values, stalled)
    resamples = np.random.default_rng(0).choice(values, (_RESAMPLES, values.size))
    return Estimate(float(np.median(values)), float(np.median(resamples, axis=1).std(ddof=1)), values.size, stalled)


def _defined(sample: ArrayLike) -> Floats:
    values = np.asarray(sample, dtype=np.float64)
    return values[~np.isnan(values)]
