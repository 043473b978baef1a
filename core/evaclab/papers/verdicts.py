"""The one rule by which every paper's claims are judged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from evaclab.estimates import Estimate

Verdict: TypeAlias = Literal["reproduced", "partly", "not reproduced", "undecided"]
Outcome: TypeAlias = Literal["holds", "fails", "undecided"]

TOLERANCE = 0.15
FEWEST_RUNS = 5


@dataclass(frozen=True)
class Check:
    """One test of a claim: a direction if `target` is None, else a number."""

    label: str
    measured: str
    estimate: Estimate
    """The difference that should be positive, or the number that should be near `target`."""
    target: float | None = None

    def outcome(self, *, quick: bool) -> Outcome:
        """A quick look has too few runs to settle a test whose interval straddles the line."""
        value, low, high = self.estimate.value, self.estimate.low, self.estimate.high
        if self.estimate.runs < FEWEST_RUNS or math.isnan(low):
            return "undecided"
        if self.target is None:
            holds, clear = low > 0, low > 0 or high < 0
        else:
            margin = TOLERANCE * abs(self.target)
            least, most = self.target - margin, self.target + margin
            holds, clear = least <= value <= most, (least <= low and high <= most) or high < least or low > most
        if quick and not clear:
            return "undecided"
        return "holds" if holds else "fails"

    @property
    def test(self) -> str:
        if self.target is None:
            return f"the 95% interval of the difference, {self.estimate}, must lie above 0"
        return f"{self.estimate} must be within {TOLERANCE:.0%} of {self.target:.3g}"


def above(label: str, larger: Estimate | float, smaller: Estimate | float) -> Check:
    """A direction: the paper has the first above the second. One of them may be a plain bound."""
    difference = larger - smaller
    if not isinstance(difference, Estimate):
        raise TypeError("At least one side must be measured.")
    return Check(label, f"{larger} against {smaller}", difference)


def near(label: str, measured: Estimate, paper: float) -> Check:
    """A number that the paper gives."""
    return Check(label, f"{measured} against {paper:.4g}", measured, paper)


def alike(label: str, one: Estimate, other: Estimate) -> Check:
    """The paper has no difference, so the number is their ratio, and the paper's is 1."""
    return Check(label, f"{one} against {other}", one / other, 1.0)


def verdict(checks: Sequence[Check], *, quick: bool) -> Verdict:
    outcomes = {check.outcome(quick=quick) for check in checks}
    if {"holds", "fails"} <= outcomes:
        return "partly"
    if outcomes == {"holds"}:
        return "reproduced"
    return "not reproduced" if outcomes == {"fails"} else "undecided"
