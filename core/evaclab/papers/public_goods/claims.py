"""The paper's claims on cooperation. Unless a test says otherwise, ε = 0.5 and half start as cooperators."""

from collections.abc import Callable
from itertools import pairwise

from evaclab.estimates import Estimate, mean_of
from evaclab.papers.experiment import Runs
from evaclab.papers.paper import Headline, claim
from evaclab.papers.public_goods import experiments
from evaclab.papers.public_goods.experiments import BY_STEP, GAINS, MAP, STARTING_SHARES, at
from evaclab.papers.public_goods.figures import SHARE_AXIS, TIME_AXIS, seconds, share
from evaclab.papers.verdicts import Check, above, alike, near

_PLATEAU, _TOP = 0.5, 0.9
_MIDWAY = (_PLATEAU + _TOP) / 2

_NO_PLATEAU = "People only copy each other, so nothing draws ρ back to a half. At this gain cooperators die out."
_WEAK_DISCOUNT = (
    "ε enters only the repulsion that divides the trail's pull. In a crowd that repulsion is so large that the "
    "exit's pull decides nearly every move, and payoffs do not depend on ε at all."
)


def _from_half(runs: Runs, gain: float) -> Runs:
    return runs.where(gain=gain, cooperators=0.5)


@claim(
    "At a very low gain everyone comes to defect",
    paper="For r_b below 1.74 (§2).",
    figures=["5"],
    uses=[experiments.BEYOND_THE_MAP],
)
def all_defect(runs: Runs) -> list[Check]:
    return [near("share defecting at 60 s, r_b = 1.7", 1 - share(runs.where(gain=1.7)), 1)]


@claim(
    "At a very high gain everyone comes to cooperate",
    paper="For r_b above 4.54 (§2).",
    figures=["5"],
    uses=[experiments.BEYOND_THE_MAP],
    reason="Most do, but a defector among cooperators shares their pots without paying, and so some defectors last.",
)
def all_cooperate(runs: Runs) -> list[Check]:
    return [near("ρ at r_b = 4.6", share(runs.where(gain=4.6)), 1)]


@claim("A higher gain raises cooperation", paper="Its level rises with r_b (abstract, §3).", figures=["5"], uses=[MAP])
def gain_raises_cooperation(runs: Runs) -> list[Check]:
    return [
        above(f"ρ at r_b = {high} above {low}", share(at(runs, high)), share(at(runs, low)))
        for low, high in pairwise((2, 3.5, 4.5))
    ]


@claim(
    "At a gain of 2, half end up cooperating",
    paper="ρ settles near 0.5 (§2).",
    figures=["4"],
    uses=[BY_STEP],
    reason=_NO_PLATEAU,
)
def half_at_2(runs: Runs) -> list[Check]:
    return [near("ρ at 60 s", share(_from_half(runs, 2)), _PLATEAU)]


@claim(
    "At a gain of 2.7, half end up cooperating",
    paper="ρ settles near 0.5 (§2).",
    figures=["4"],
    uses=[BY_STEP],
    reason=f"{_NO_PLATEAU} The number depends on how the paper's payoff is read: see the readings.",
)
def half_at_2_7(runs: Runs) -> list[Check]:
    return [near("ρ at 60 s", share(_from_half(runs, 2.7)), _PLATEAU)]


@claim(
    "At a gain of 3.5, nine in ten end up cooperating",
    paper="ρ settles near 0.9 (§2).",
    figures=["4"],
    uses=[BY_STEP],
    reason="In the game that the paper's text describes, defectors still have the upper hand at this gain. "
    "Its formulas give other payoffs: see the readings.",
)
def most_at_3_5(runs: Runs) -> list[Check]:
    return [near("ρ at 60 s", share(_from_half(runs, 3.5)), _TOP)]


@claim(
    "Cooperation jumps from 0.5 to 0.9 at a gain of 3.27",
    paper="At ε = 0.5 (§2).",
    figures=["4", "5"],
    uses=[MAP],
    reason="There is no plateau to jump from: ρ rises smoothly from 0, and mostly at higher gains.",
)
def jump(runs: Runs) -> list[Check]:
    return [near(f"ρ at r_b = {gain}", share(at(runs, gain)), level) for gain, level in ((3.2, _PLATEAU), (3.3, _TOP))]


@claim(
    "The starting share of cooperators does not matter",
    paper="One gain leads to one level, from any start (§2).",
    figures=["4"],
    uses=[BY_STEP],
    reason="The start is forgotten only where cooperators die out. Elsewhere, more at the start means more at 60 s.",
)
def start_is_forgotten(runs: Runs) -> list[Check]:
    # ρ is close to 0 at low gains, where a ratio says nothing, so the defectors' share is compared.
    return [
        alike(
            f"r_b = {gain}: 1 − ρ from a start of 0.2 and of 0.8",
            *(1 - share(runs.where(gain=gain, cooperators=start)) for start in (0.2, 0.8)),
        )
        for gain in GAINS
    ]


@claim(
    "A higher gain makes cooperation settle sooner",
    paper="From any given start (§2).",
    figures=["4"],
    uses=[BY_STEP],
    reason="At a low gain cooperators soon die out, which settles ρ. At 3.5 the strategies are more evenly matched, "
    "and it drifts for longer.",
)
def gain_speeds_settling(runs: Runs) -> list[Check]:
    return [
        above(
            f"from {start}: seconds until ρ stays within {experiments.SETTLED_WITHIN} of its value at 60 s, "
            "r_b = 2 above 3.5",
            *(runs.where(gain=gain, cooperators=start).mean("seconds_to_settle") for gain in (2, 3.5)),
        )
        for start in STARTING_SHARES
    ]


@claim(
    "A higher gain makes the arch at the door form sooner",
    paper="Seen in snapshots at r_b = 2 and 3.5 (§2).",
    figures=["3"],
    uses=[BY_STEP],
    reason="Payoffs decide who takes a contested cell, but it is taken either way, which leaves the gain little say.",
)
def gain_speeds_arch(runs: Runs) -> list[Check]:
    return [
        above(
            f"seconds until {experiments.ARCH_SHARE:.0%} of those inside stand in a half disc of 200 cells "
            "at the door, r_b = 2 above 3.5",
            *(_from_half(runs, gain).mean("seconds_to_arch") for gain in (2, 3.5)),
        )
    ]


@claim(
    "People of one strategy cluster",
    paper="Seen in snapshots, at every gain (§2).",
    figures=["3"],
    uses=[BY_STEP],
    reason="Clusters need both strategies, and at a low gain hardly a cooperator is left by 20 s.",
)
def strategies_cluster(runs: Runs) -> list[Check]:
    return [
        above(
            f"r_b = {gain}: share of like neighbours at 20 s, less that by chance",
            _from_half(runs, gain).mean("clustering"),
            0,
        )
        for gain in GAINS
    ]


@claim(
    "Cooperation falls as cooperators repel each other more",
    paper="ρ falls with ε at any gain (§2).",
    figures=["5"],
    uses=[MAP],
    reason=f"{_WEAK_DISCOUNT} Where ε has no effect, about one test in forty still holds by chance.",
)
def discount_lowers_cooperation(runs: Runs) -> list[Check]:
    return [
        above(f"r_b = {gain}: ρ at ε = 0.1 above 0.9", share(at(runs, gain, 0.1)), share(at(runs, gain, 0.9)))
        for gain in (2.7, 3.5, 4.5)
    ]


def _threshold(runs: Runs, discount: float) -> Estimate:
    """The gain at which ρ first passes midway between the paper's two levels, by linear interpolation."""
    shares = {gain: share(at(runs, gain, discount)) for gain in runs.axis("gain")}
    for (low, before), (high, after) in pairwise(shares.items()):
        if before.value < _MIDWAY <= after.value:
            rise = after.value - before.value
            part = (_MIDWAY - before.value) / rise
            # This is 0, and carries the two shares' errors.
            miss = _MIDWAY - (before * (1 - part) + after * part)
            return (miss * (1 / rise) + part) * float(high - low) + float(low)
    return mean_of([])


@claim(
    "The more cooperators repel each other, the higher the gain that they need",
    paper="The gain at the jump rises with ε, up to 0.82 (§2).",
    figures=["5"],
    uses=[MAP],
    reason=_WEAK_DISCOUNT,
)
def discount_moves_threshold(runs: Runs) -> list[Check]:
    label = f"gain at which ρ passes {_MIDWAY:g}, ε = 0.8 above 0.1"
    return [above(label, _threshold(runs, 0.8), _threshold(runs, 0.1))]


@claim(
    "Where cooperators repel each other almost fully, no gain makes cooperation spread",
    paper="ρ stays below 0.15 for ε above 0.82 (§2).",
    figures=["5"],
    uses=[MAP],
    reason=_WEAK_DISCOUNT,
)
def no_cooperation_without_discount(runs: Runs) -> list[Check]:
    return [above(f"0.15 above ρ at ε = 0.9, r_b = {gain}", 0.15, share(at(runs, gain, 0.9))) for gain in (3.5, 4.5)]


@claim(
    "Where cooperators hardly repel each other, nearly all leave as cooperators",
    paper="For ε below 0.1, with no gain given (§2).",
    figures=["7"],
    uses=[MAP],
    reason=f"The gain decides this. {_WEAK_DISCOUNT}",
)
def leavers_cooperate(runs: Runs) -> list[Check]:
    return [
        near(f"their share at ε = 0.05, r_b = {gain}", at(runs, gain, 0.05).mean("cooperation_leavers"), 1)
        for gain in (2, 3.5, 4.5)
    ]


@claim(
    "Another measure of the distance to the door gives the same picture",
    paper="Manhattan or Dijkstra distance makes no qualitative difference (§1).",
    figures=["5", "6"],
    uses=[experiments.WALKING, MAP],
    reason="The test is stricter than the paper, which promises only the same trends. "
    "With walking distance the wall's repulsion also has a gap at the door.",
)
def metric_does_not_matter(walking: Runs, straight: Runs) -> list[Check]:
    def compare(name: str, measure: Callable[[Runs], Estimate], gain: float) -> Check:
        label = f"r_b = {gain}: {name} by walking and by straight distance"
        return alike(label, measure(walking.where(gain=gain)), measure(at(straight, gain)))

    return [
        *(compare("1 − ρ", lambda runs: 1 - share(runs), gain) for gain in (2, 3.5)),
        compare("ρ", share, 4.5),
        *(compare("T", seconds, gain) for gain in (2, 4.5)),
    ]


def _by_gain(runs: Runs) -> dict[str, dict[str, Estimate]]:
    return {
        axis: {f"r_b = {gain}": measure(runs.where(gain=gain)) for gain in GAINS}
        for axis, measure in ((SHARE_AXIS, share), (TIME_AXIS, seconds))
    }


def _jumps_and_saves_time(runs: Runs) -> list[Check]:
    levels = zip(GAINS, (_PLATEAU, _PLATEAU, _TOP), strict=True)
    return [
        *(near(f"ρ at r_b = {gain}", share(runs.where(gain=gain)), level) for gain, level in levels),
        above("T in seconds at r_b = 2 above 3.5", *(seconds(runs.where(gain=gain)) for gain in (2, 3.5))),
    ]


HEADLINE = Headline(
    "Half the crowd cooperates at gains of 2 and 2.7, and nine in ten at 3.5, where the room also empties sooner.",
    experiments.HEADLINE_RUNS,
    readings={f"payoff={name}": {"payoff": name} for name in ("printed-others", "printed-host", "transposed")},
    measures=_by_gain,
    checks=_jumps_and_saves_time,
)
