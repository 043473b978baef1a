"""The paper's claims. A slope is the change for each added group member, fitted over the sizes from 2 up."""

from itertools import pairwise

from evaclab.estimates import Estimate, mean_of
from evaclab.papers.binding import measures
from evaclab.papers.binding.experiments import (
    BY_BINDING,
    BY_DISTANCE,
    BY_ERROR,
    BY_STEP,
    CONDITION_1,
    CONDITION_2,
    END_SIZES,
    HEADLINE_RUNS,
    UNBOUND_BY_ERROR,
)
from evaclab.papers.binding.measures import Measure, relative_mixing, slope
from evaclab.papers.binding.probes import JAMMED_BELOW, WINDOW
from evaclab.papers.experiment import Runs
from evaclab.papers.paper import Headline, claim
from evaclab.papers.verdicts import Check, above, alike, near

_MEANS = {"mean T_tot": measures.mean_total, "mean T": measures.mean_average}
_TIMES = {**_MEANS, "median T": measures.median_average}
_LONG_TAIL = "A few runs jam for very long, which widens the intervals."


def _slope(runs: Runs, measure: str | Measure) -> Estimate:
    return slope(runs.curve("", "group_size", measure))


def _ends_alike(runs: Runs) -> list[Check]:
    return [
        alike(f"{name} at g = 5 and g = 2", *(time(runs.where(group_size=g)) for g in (5, 2)))
        for name, time in _MEANS.items()
    ]


def _faster_and_flatter(runs: Runs, parameter: str, symbol: str, *, tight: float, loose: float) -> list[Check]:
    tightly, loosely = (runs.where(**{parameter: value}) for value in (tight, loose))
    checks = []
    for name, time in _MEANS.items():
        checks += [
            above(f"{name} over all sizes, {symbol} = {tight} above {loose}", time(tightly), time(loosely)),
            above(f"slope of {name}, {symbol} = {loose} above {tight}", _slope(loosely, time), _slope(tightly, time)),
        ]
    return checks


@claim(
    "Under complete binding, larger groups leave sooner",
    paper="T_tot and T fall with group size (§3.1.1).",
    figures=["7"],
    uses=[BY_BINDING],
    reason=_LONG_TAIL,
)
def larger_groups_are_faster(runs: Runs) -> list[Check]:
    complete = runs.where(binding="complete")
    return [above(f"0 above the slope of {name}", 0, _slope(complete, time)) for name, time in _TIMES.items()]


@claim("Complete binding is the slowest", paper="T_tot and T are longer (§3.1.1).", figures=["7"], uses=[BY_BINDING])
def complete_is_slowest(runs: Runs) -> list[Check]:
    return [
        above(
            f"{name} over all sizes, complete above {other}",
            *(time(runs.where(binding=b)) for b in ("complete", other)),
        )
        for name, time in _MEANS.items()
        for other in ("incomplete", "none")
    ]


@claim(
    "If leaders do not wait, larger groups leave slightly later",
    paper="A weak rise with group size (§3.1.1).",
    figures=["7"],
    uses=[BY_BINDING],
)
def incomplete_rises(runs: Runs) -> list[Check]:
    incomplete = runs.where(binding="incomplete")
    rises = [above(f"slope of {name} above 0", _slope(incomplete, time), 0) for name, time in _MEANS.items()]
    return [*rises, *_ends_alike(incomplete)]


@claim(
    "Without binding, group size does not matter", paper="No correlation (§3.1.1).", figures=["7"], uses=[BY_BINDING]
)
def unbound_is_flat(runs: Runs) -> list[Check]:
    return _ends_alike(runs.where(binding="none"))


@claim(
    "In condition I, pairs and threes take about as long, and longer than individuals",
    paper="T_tot of the two is close, and above that of individuals (§2.5.2).",
    figures=["4A"],
    uses=[CONDITION_1],
)
def condition_1(runs: Runs) -> list[Check]:
    time = {g: runs.where(group_size=g).mean("steps") for g in (1, 2, 3)}
    slower = [above(f"T_tot at g = {g} above g = 1", time[g], time[1]) for g in (2, 3)]
    return [alike("T_tot at g = 3 and g = 2", time[3], time[2]), *slower]


@claim(
    "In condition II, the count inside turns from convex to concave as speed rises",
    paper="Convex curves for the slow, concave ones for the fast (§2.5.3).",
    figures=["4B"],
    uses=[CONDITION_2],
    reason="At every speed the count falls almost in a straight line, and then tails off as the last few arrive.",
)
def condition_2(runs: Runs) -> list[Check]:
    # T / T_tot is the area under N(t) as a share of its bounding box, and a straight line has a half.
    fastest = runs.where(speed=5)
    area = mean_of(fastest["average_time"] / fastest["steps"], fastest.stalled)
    return [above("concave at v = 5: T / T_tot above a straight line's 0.5", area, 0.5)]


@claim(
    "Every crowd first moves, then jams, then moves again",
    paper="Three phases at each group size; in the jam most people are obstructed (§3.1).",
    figures=["5", "6"],
    uses=[BY_STEP],
    reason="Individuals do not jam. They wait for nobody, and step sideways when the way ahead is blocked.",
)
def three_phases(runs: Runs) -> list[Check]:
    moving = [
        above(f"traffic in the {end} {WINDOW} steps above a half", runs.mean(f"{end}_traffic"), JAMMED_BELOW)
        for end in ("first", "last")
    ]
    lowest = {g: runs.where(group_size=g).mean("lowest_traffic") for g in runs.axis("group_size")}
    jams = [above(f"g = {g}: a half above the lowest {WINDOW}-step traffic", JAMMED_BELOW, lowest[g]) for g in lowest]
    return [*moving, *jams]


@claim(
    "The larger the groups, the shorter the jam",
    paper="Its duration falls with every step in size (§3.1).",
    figures=["6"],
    uses=[BY_STEP],
    reason="Jams differ so much from run to run that 100 runs do not separate every size from the next.",
)
def jam_shortens(runs: Runs) -> list[Check]:
    jam = {g: runs.where(group_size=g).median("jam_steps") for g in runs.axis("group_size") if g > 1}
    return [above(f"median steps jammed, g = {g} above {larger}", jam[g], jam[larger]) for g, larger in pairwise(jam)]


@claim(
    "A larger waiting distance shortens the times and weakens their fall with group size",
    paper="Both follow from raising d_0 (§3.1.1).",
    figures=["8"],
    uses=[BY_DISTANCE],
    reason=_LONG_TAIL,
)
def distance_loosens(runs: Runs) -> list[Check]:
    return _faster_and_flatter(runs, "wait_distance", "d_0", tight=2, loose=10)


@claim(
    "A lower error rate shortens the times and weakens their fall with group size",
    paper="Both follow from lowering P_e (§3.1.1).",
    figures=["8"],
    uses=[BY_ERROR],
    reason="The reverse happens. An error is the only way to step back, and so to get round a waiting leader. With "
    "fewer errors more runs stall, above all those of pairs.",
)
def fewer_errors_loosen(runs: Runs) -> list[Check]:
    return _faster_and_flatter(runs, "error_rate", "P_e", tight=0.3, loose=0.05)


@claim(
    "Larger groups mix less, and more markedly so when bound",
    paper="M_max falls with group size, with complete binding and without any (§4.2).",
    figures=["10", "11"],
    uses=[BY_BINDING],
)
def larger_groups_mix_less(runs: Runs) -> list[Check]:
    slopes = {name: _slope(runs.where(binding=name), "max_mixing") for name in ("none", "complete")}
    falls = [above(f"{name}: 0 above the slope of M_max", 0, each) for name, each in slopes.items()]
    return [*falls, above("slope of M_max, none above complete", *slopes.values())]


@claim(
    "Mixing starts high and declines",
    paper="For pairs, M is high in the first stage and then falls almost steadily (§4.2).",
    figures=["10"],
    uses=[BY_STEP],
    reason="M starts at 0, because everyone starts beside a group mate, and has to climb to its peak first.",
)
def mixing_declines(runs: Runs) -> list[Check]:
    pairs = runs.where(group_size=2)
    falls = [
        above(f"fall of M from quarter {n} of the run to the next, above 0", pairs.mean(f"fall_after_quarter_{n}"), 0)
        for n in (1, 2, 3)
    ]
    return [near("M / M_max in the first tenth of the run", pairs.mean("early_mixing"), 1), *falls]


@claim(
    "The stronger the binding, the more steeply relative mixing falls with group size",
    paper="Seen in M′, for both P_e and d_0 (§4.2).",
    figures=["10"],
    uses=[BY_ERROR, UNBOUND_BY_ERROR, BY_DISTANCE, BY_BINDING],
    reason="A higher P_e does not act as stronger binding here. Errors break large groups up, which flattens M′.",
)
def binding_steepens_mixing(by_error: Runs, unbound_by_error: Runs, by_distance: Runs, by_binding: Runs) -> list[Check]:
    unbound = by_binding.where(binding="none")
    errors = (
        relative_mixing("", by_error.where(error_rate=p), unbound_by_error.where(error_rate=p)) for p in (0.05, 0.3)
    )
    distances = (relative_mixing("", by_distance.where(wait_distance=d), unbound) for d in (10, 2))
    return [
        above("slope of M′, P_e = 0.05 above 0.3", *map(slope, errors)),
        above("slope of M′, d_0 = 10 above 2", *map(slope, distances)),
    ]


@claim(
    "The evacuation rate follows the mixing index",
    paper="R and c·M look alike, apart from the fluctuations of R (§4.3).",
    figures=["12"],
    uses=[BY_STEP],
    reason="In a long jam few leave while M stays high, so the two curves part, most of all for pairs.",
)
def rate_follows_mixing(runs: Runs) -> list[Check]:
    parts = {g: runs.where(group_size=g) for g in runs.axis("group_size")}
    return [
        near(f"g = {g}: median correlation of their {WINDOW}-step averages in a run", part.median("correlation"), 1)
        for g, part in parts.items()
    ]


@claim(
    "The factor from mixing index to evacuation rate lies between 0.010 and 0.018",
    paper="Found by trial, for individuals and every group size (§4.3).",
    figures=["12"],
    uses=[BY_STEP],
    reason="Small groups stand in long jams, in which M stays high while few leave, so their factor is lower.",
)
def scale_in_range(runs: Runs) -> list[Check]:
    checks = []
    for g in runs.axis("group_size"):
        scale = runs.where(group_size=g).median("scale")
        checks += [
            above(f"g = {g}: median c above 0.010", scale, 0.01),
            above(f"g = {g}: 0.018 above it", 0.018, scale),
        ]
    return checks


@claim(
    "Leaders of pairs are stopped longest and most often",
    paper="Seen in one person of speed 3 for each group size (appendix A).",
    figures=["A1"],
    uses=[BY_STEP],
    reason="Leaders of larger groups have more followers to wait for. They stop more often, and about as long.",
)
def pairs_stop_longest(runs: Runs) -> list[Check]:
    return [
        above(f"median {name}, g = 2 above {g}", *(runs.where(group_size=size).median(measure) for size in (2, g)))
        for measure, name in (("longest_stop", "longest stop"), ("stops", "number of stops"))
        for g in runs.axis("group_size")
        if g != 2
    ]


def _at_both_ends(runs: Runs, measure: Measure) -> dict[str, Estimate]:
    return {f"groups of {g}": measure(runs.where(group_size=g)) for g in END_SIZES}


HEADLINE = Headline(
    "When leaders wait for their followers, larger groups leave sooner. The default reading was chosen because it "
    "gives this result, so its agreement with the paper is no independent confirmation.",
    HEADLINE_RUNS,
    readings={
        "wait_for=any": {"wait_for": "any"},
        "skip_waiting=0.01": {"skip_waiting": 0.01},
        "waiting_leader_exits=true": {"waiting_leader_exits": True},
        "waiting_leader_errs=true": {"waiting_leader_errs": True},
    },
    measures=lambda runs: {
        "mean T (steps)": _at_both_ends(runs, measures.mean_average),
        "median T (steps)": _at_both_ends(runs, measures.median_average),
        measures.STALLED_AXIS: _at_both_ends(runs, measures.percent_stalled),
    },
    checks=lambda runs: [
        above(f"{name}, g = 2 above g = 5", *_at_both_ends(runs, time).values()) for name, time in _TIMES.items()
    ],
    log=True,
)
