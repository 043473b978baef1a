"""The paper's claims. T is the evacuation time, and an "RF mix" is a crowd in which all but the BNE users follow."""

import math
from dataclasses import replace
from itertools import pairwise

from evaclab.estimates import Estimate, mean_of
from evaclab.models.bayes_nash.model import BayesNash
from evaclab.papers.bayes_nash.experiments import BY_CROWD, CROWDS, HEADLINE_RUNS, MIXED, OTHERS, PURE, by_rule
from evaclab.papers.bayes_nash.figures import AXES, RULE_NAMES
from evaclab.papers.bayes_nash.trends import against_share, averaged, peak, trough
from evaclab.papers.experiment import Runs
from evaclab.papers.paper import Headline, claim
from evaclab.papers.verdicts import Check, above, alike, near
from evaclab.plots.panels import Series

_SECOND_HAND = (
    "Not in the text, but in a third party's summary of the authors' data (github.com/CORAX2022/SF-HITL-Sim)."
)
_BNE_JAMS = (
    "BNE users on one cell who share a door all pick the same next cell, so a dense crowd of them moves in knots."
)
_EMPTY_FLOOR = "Comfort is a mean over cells, so it gains when others pack into a few jams and leave the floor empty."


def _pure(runs: Runs, measure: str = "steps") -> dict[str, Estimate]:
    return {name: part.mean(measure) for name, part in by_rule(runs).items()}


def _mix(runs: Runs, measure: str, people: int, other: str, percent: int) -> Estimate:
    return runs.where(people=people, others=OTHERS[other], bne_share=percent / 100).mean(measure)


def _curve(runs: Runs, measure: str, people: int, other: str) -> Series:
    return against_share("", runs.where(people=people, others=OTHERS[other]), measure)


def _ranking(runs: Runs, prefix: str = "") -> list[Check]:
    time = _pure(runs)
    return [above(f"{prefix}T of {slow} above {fast}", time[slow], time[fast]) for fast, slow in pairwise(time)]


def _time_ratios(runs: Runs, other: str, paper: float) -> list[Check]:
    times = {n: _pure(runs.where(people=n)) for n in CROWDS}
    return [near(f"{n:,} people: T of BNE over {other}", time["BNE"] / time[other], paper) for n, time in times.items()]


def _spread_of_time(runs: Runs) -> Estimate:
    """The standard deviation, with the error of the variance propagated to first order."""
    steps = runs["steps"]
    variance = mean_of((steps - steps.mean()) ** 2 * steps.size / max(1, steps.size - 1), runs.stalled)
    spread = math.sqrt(variance.value)
    return replace(variance, value=spread, error=variance.error / (2 * spread) if spread else math.nan)


@claim(
    "BNE empties the tunnel soonest, then random follow (RF), then shortest route (SR)",
    paper="The three rules rank in that order (§4.3, 5.3).",
    figures=["3"],
    uses=[PURE],
)
def rules_rank(runs: Runs) -> list[Check]:
    return [check for n in CROWDS for check in _ranking(runs.where(people=n), f"{n:,} people: ")]


@claim(
    "BNE takes about half the time of RF",
    paper="With 2,000 people and with 3,000 (§4.2).",
    figures=["3"],
    uses=[PURE],
    reason=f"The ratio depends on the crowd. {_BNE_JAMS}",
)
def half_of_random_follow(runs: Runs) -> list[Check]:
    return _time_ratios(runs, "RF", 1 / 2)


@claim(
    "BNE takes about two thirds of the time of SR",
    paper="With 2,000 people and with 3,000 (§4.2).",
    figures=["3"],
    uses=[PURE],
    reason="With 2,000 people BNE gains far more. The paper's two ratios would make RF slower than SR, "
    "against its own ranking.",
)
def two_thirds_of_shortest_route(runs: Runs) -> list[Check]:
    return _time_ratios(runs, "SR", 2 / 3)


@claim("With 2,000 people, mean times are the authors'", paper=_SECOND_HAND, figures=["3"], uses=[PURE])
def authors_times(runs: Runs) -> list[Check]:
    time = _pure(runs.where(people=2000))
    return [near(f"T of {name}", time[name], paper) for name, paper in (("BNE", 58.0), ("RF", 129.2), ("SR", 192.0))]


@claim(
    "With 2,000 people, times vary between runs as much as the authors'",
    paper=_SECOND_HAND,
    figures=["3"],
    uses=[PURE],
    reason="A standard deviation from so few runs is rough, theirs too. That of BNE rests on a few very slow runs.",
)
def authors_spreads(runs: Runs) -> list[Check]:
    parts = by_rule(runs.where(people=2000))
    return [
        near(f"standard deviation of T, {name}", _spread_of_time(parts[name]), paper)
        for name, paper in (("BNE", 9.6), ("RF", 24.2), ("SR", 22.9))
    ]


@claim(
    "With 2,000 people, the fullest cell holds as many as the authors'",
    paper=_SECOND_HAND,
    figures=["4"],
    uses=[PURE],
    reason="Nothing limits a cell, so its greatest count varies widely between runs, and their mean is of only 50.",
)
def authors_peaks(runs: Runs) -> list[Check]:
    most = _pure(runs.where(people=2000), "peak_cell_count")
    return [
        near(f"most people on a cell, {name}", most[name], paper)
        for name, paper in (("BNE", 24.6), ("RF", 44.3), ("SR", 31.2))
    ]


@claim(
    "Congestion is worst under SR and mildest under BNE",
    paper="Seen in snapshots, and not measured (§4.3).",
    figures=["4"],
    uses=[PURE],
)
def congestion_ranks(runs: Runs) -> list[Check]:
    comfort = _pure(runs.where(people=2000), "comfort_per_person")
    return [
        above(f"comfort where people stand, {mild} above {bad}", comfort[mild], comfort[bad])
        for mild, bad in pairwise(comfort)
    ]


@claim(
    "With 2,000 people, more BNE users shorten the evacuation until they are about 80%",
    paper="T falls and then levels off, in both mixtures (§4.4).",
    figures=["5"],
    uses=[MIXED],
    reason=f"T turns up a little at the end. {_BNE_JAMS}",
)
def time_levels_off(runs: Runs) -> list[Check]:
    checks = []
    for other in OTHERS:
        none, most, everyone = (_mix(runs, "steps", 2000, other, percent) for percent in (0, 80, 100))
        checks += [above(f"{other} mix: T at 0% above 80%", none, most)]
        checks += [alike(f"{other} mix: T at 100% and at 80%", everyone, most)]
    return checks


@claim(
    "With 2,000 people, BNE lowers comfort in the RF mix, and raises it in the SR mix, most at about 40%",
    paper="Read from LOESS trends (§4.4).",
    figures=["6"],
    uses=[MIXED],
    reason="The top of the curve is broad, and the test allows its peak only 6 points either way.",
)
def comfort_of_2000(runs: Runs) -> list[Check]:
    return [
        above("RF mix: comfort at 0% above 100%", *(_mix(runs, "comfort", 2000, "RF", at) for at in (0, 100))),
        above("SR mix: comfort at 100% above 0%", *(_mix(runs, "comfort", 2000, "SR", at) for at in (100, 0))),
        near("SR mix: % of BNE users at the trend's peak", peak(_curve(runs, "comfort", 2000, "SR")), 40),
    ]


@claim(
    "With 3,000 people, a mixture is quicker than BNE alone",
    paper="T turns upwards after 60–70% BNE users in the RF mix, and 70–80% in the SR mix (§4.5).",
    figures=["7"],
    uses=[MIXED],
    reason="The floor of the curve is broad, and times near 100% vary widely between runs.",
)
def time_turns_up(runs: Runs) -> list[Check]:
    checks = []
    for other, paper in (("RF", 65), ("SR", 75)):
        lowest = trough(_curve(runs, "steps", 3000, other))
        checks += [near(f"{other} mix: % of BNE users at the trend's low", lowest, paper)]
        checks += [
            above(f"{other} mix: T at 100% above 80%", *(_mix(runs, "steps", 3000, other, at) for at in (100, 80)))
        ]
    return checks


@claim("With 3,000 people, BNE raises comfort", paper="In both mixtures (§4.5).", figures=["8"], uses=[MIXED])
def comfort_of_3000(runs: Runs) -> list[Check]:
    return [
        above(f"{other} mix: comfort at 100% above 0%", *(_mix(runs, "comfort", 3000, other, at) for at in (100, 0)))
        for other in OTHERS
    ]


def _gains_in_each_half(runs: Runs, measure: str, symbol: str, halves: list[tuple[int, int]]) -> list[Check]:
    return [
        above(
            f"{n:,} people, {other} mix: {symbol} at {larger}% above {smaller}%",
            *(_mix(runs, measure, n, other, at) for at in (larger, smaller)),
        )
        for n in CROWDS
        for other in OTHERS
        for larger, smaller in halves
    ]


@claim(
    "The more people use BNE, the shorter the evacuation",
    paper="Stated without limits in the abstract, though §4.5 reports an upturn.",
    figures=["5", "7"],
    uses=[MIXED],
    reason=f"Once most people use BNE there is little left to gain. {_BNE_JAMS}",
)
def time_falls_steadily(runs: Runs) -> list[Check]:
    return _gains_in_each_half(runs, "steps", "T", [(0, 50), (50, 100)])


@claim(
    "The more people use BNE, the greater the comfort",
    paper="Stated without limits in the abstract, though §4.4 reports a fall in the RF mix.",
    figures=["6", "8"],
    uses=[MIXED],
    reason=_EMPTY_FLOOR,
)
def comfort_rises_steadily(runs: Runs) -> list[Check]:
    return _gains_in_each_half(runs, "comfort", "comfort", [(50, 0), (100, 50)])


@claim(
    "In a thin crowd, BNE gains little over RF but does gain over SR",
    paper="At about 1,500 people (§4.6).",
    figures=["9", "11", "12"],
    uses=[BY_CROWD],
    reason="Followers begin to jam at about this size of crowd, so BNE already has something to gain.",
)
def thin_crowds(runs: Runs) -> list[Check]:
    time = _pure(runs.where(people=1500))
    return [alike("T of BNE and of RF", time["BNE"], time["RF"]), above("T of SR above BNE", time["SR"], time["BNE"])]


@claim(
    "Over crowds of many sizes, time is least at about 60% BNE users in the RF mix and 80% in the SR mix",
    paper="Read from the contours, where BNE helps: above 1,500 people (§4.6).",
    figures=["9", "11", "12"],
    uses=[BY_CROWD],
    reason="The floor of the curve is broad, so shares some way apart give nearly the same time.",
)
def best_share(runs: Runs) -> list[Check]:
    crowds = [n for n in runs.axis("people") if n > 1500]
    return [
        near(
            f"{other} mix, mean over crowds above 1,500: % of BNE users at the trend's low",
            trough(averaged([_curve(runs, "steps", n, other) for n in crowds])),
            paper,
        )
        for other, paper in (("RF", 60), ("SR", 80))
    ]


@claim(
    "Comfort peaks at about 30% BNE users in the RF mix and 50% in the SR mix",
    paper="Read from the contours; in the RF mix, between 2,000 and 2,500 people (§4.7).",
    figures=["10", "13", "14"],
    uses=[BY_CROWD],
    reason="The top of the curve is broad, and moves to higher shares as the crowd grows.",
)
def most_comfortable_share(runs: Runs) -> list[Check]:
    return [
        near(
            f"2,300 people, {other} mix: % of BNE users at the trend's peak",
            peak(_curve(runs, "comfort", 2300, other)),
            paper,
        )
        for other, paper in (("RF", 30), ("SR", 50))
    ]


@claim(
    "The denser the crowd, the more BNE gains",
    paper="Its advantage grows with density (§4.6, 4.9).",
    figures=["9", "11", "12"],
    uses=[BY_CROWD],
    reason=f"It does at first, but by 3,000 people BNE jams too. {_BNE_JAMS}",
)
def gain_grows_with_density(runs: Runs) -> list[Check]:
    times = {n: _pure(runs.where(people=n)) for n in (1100, 2000, 3000)}
    return [
        above(
            f"steps that BNE saves over {other}, {dense:,} people above {thin:,}",
            *(times[n][other] - times[n]["BNE"] for n in (dense, thin)),
        )
        for other in OTHERS
        for thin, dense in pairwise(times)
    ]


HEADLINE = Headline(
    "2,000 people leave soonest by BNE, later by random follow (RF), and last by shortest route (SR).",
    HEADLINE_RUNS,
    readings={
        "batches=8": {"batches": 8},
        "exit_choice=nearest": {"exit_choice": "nearest"},
        "leader=random": {"leader": "random"},
        "follow_radius=3": {"follow_radius": 3},
        "candidates=five": {"candidates": "five"},
        "candidates=six": {"candidates": "six"},
        "count_own_cell=true": {"count_own_cell": True},
        "tunnel=68x20": {"tunnel": "68x20"},
        "--preset text-alone": BayesNash.presets["text-alone"].values,
    },
    measures=lambda runs: {AXES["steps"]: {RULE_NAMES[name]: time for name, time in _pure(runs).items()}},
    checks=_ranking,
    log=True,
)
