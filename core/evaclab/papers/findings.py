"""What the runs say about a paper's claims."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypedDict

from evaclab.engine.model import Model
from evaclab.papers.experiment import Experiment, Runs
from evaclab.papers.paper import READINGS, Claim, Figure, Paper
from evaclab.papers.verdicts import Outcome, Verdict, verdict


class Tested(TypedDict):
    what: str
    measured: str
    test: str
    stalled: int
    outcome: Outcome


class Finding(TypedDict):
    """A row of claims.json."""

    model: str
    claim: str
    paper: str
    measured: str
    runs: int
    """In the smallest sample that a test rests on."""
    verdict: Verdict
    reason: str
    figures: list[str]
    tests: list[Tested]
    quick: bool


class Section(NamedTuple):
    """One paper's part of the report."""

    model: type[Model[Any]]
    caveat: str
    figures: Sequence[Figure]
    findings: Sequence[Finding]
    readings: Sequence[Finding]
    runs: int


def judge(paper: Paper, claim: Claim, data: Mapping[Experiment, Runs], *, quick: bool) -> Finding:
    checks = claim.checks(*(data[experiment] for experiment in claim.uses))
    tests = [
        Tested(
            what=check.label,
            measured=check.measured + (f" ({check.estimate.stalled:,} stalled)" if check.estimate.stalled else ""),
            test=check.test,
            stalled=check.estimate.stalled,
            outcome=check.outcome(quick=quick),
        )
        for check in checks
    ]
    found = verdict(checks, quick=quick)
    return Finding(
        model=paper.model.id,
        claim=claim.text,
        paper=claim.paper,
        measured="; ".join(f"{each['what']}: {each['measured']}" for each in tests),
        runs=min(check.estimate.runs for check in checks),
        verdict=found,
        reason=claim.reason if found in ("partly", "not reproduced") else "",
        figures=list(claim.figures),
        tests=tests,
        quick=quick,
    )


def judge_readings(paper: Paper, data: Mapping[Experiment, Runs], *, quick: bool) -> list[Finding]:
    headline = paper.headline
    return [
        judge(paper, Claim(label, headline.text, [READINGS], [experiment], "", headline.checks), data, quick=quick)
        for label, experiment in headline.experiments.items()
    ]
