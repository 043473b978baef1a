"""Figures 3 to 7. ρ is the share of cooperators among those inside, and T the time at which the last person leaves."""

import math
from collections.abc import Callable
from dataclasses import replace

from evaclab.estimates import Estimate
from evaclab.papers.experiment import Runs
from evaclab.papers.paper import figure
from evaclab.papers.public_goods.experiments import (
    BY_STEP,
    CROWDED,
    FOLLOWED_STEPS,
    GAINS,
    MAP,
    STARTING_SHARES,
    STEP_SECONDS,
)
from evaclab.plots.panels import Chart, Curves, Map, Snapshot

SHARE_AXIS, TIME_AXIS = "share of cooperators ρ at 60 s", "evacuation time T (s)"
_RATIO_AXIS = "log₁₀ of the ratio of exit times"
_GAIN_AXIS, _DISCOUNT_AXIS = "gain r_b", "repulsion between cooperators ε"
_SNAPSHOT_STEPS = (0, 10, 40, 80, 120)
_CUTS = (0.1, 0.5, 0.9)

_Measure = Callable[[Runs], Estimate]


def share(runs: Runs) -> Estimate:
    return runs.mean("cooperation")


def seconds(runs: Runs) -> Estimate:
    return runs.mean("steps") * STEP_SECONDS


def ratio(runs: Runs) -> Estimate:
    return runs.mean("exit_time_ratio")


def _log_ratio(runs: Runs) -> Estimate:
    """With the error propagated to first order. The ratio spans two decades, which would hide where it passes 1."""
    mean = ratio(runs)
    return replace(mean, value=math.log10(mean.value), error=mean.error / mean.value / math.log(10))


def _map(runs: Runs, measure: _Measure, axis: str, title: str = "") -> Map:
    rows = runs.grid("gain", "discount", measure)
    return Map(title, _GAIN_AXIS, _DISCOUNT_AXIS, axis, runs.axis("gain"), runs.axis("discount"), rows)


def _cuts(runs: Runs, measure: _Measure, axis: str, title: str = "three rows of the map") -> Curves:
    """Contours cannot show intervals, so they cannot tell a pattern from noise."""
    series = [runs.where(discount=discount).curve(f"ε = {discount}", "gain", measure) for discount in _CUTS]
    return Curves(title, _GAIN_AXIS, axis, series)


@figure("3", "Strategies in the room", "One run at each of three gains, with ε = 0.5.", uses=[BY_STEP])
def snapshots(runs: Runs) -> Chart:
    shown = {gain: runs.where(gain=gain, cooperators=0.5).first_run() for gain in GAINS}
    panels = [
        Snapshot(f"r_b = {gain}, {step * STEP_SECONDS:g} s", run.room, run.frames[step], "strategy")
        for gain, run in shown.items()
        for step in _SNAPSHOT_STEPS
    ]
    seeds = ", ".join(str(run.summary["seed"]) for run in shown.values())
    return Chart(panels, columns=len(_SNAPSHOT_STEPS), note=f"One run a row, with seeds {seeds}.")


@figure(
    "4",
    "Cooperation over time",
    "The share of cooperators among those still inside, from three starting shares, with ε = 0.5. "
    "In the paper every start leads to about 0.5 at the two lower gains, and to about 0.9 at the highest.",
    uses=[BY_STEP],
)
def cooperation_over_time(runs: Runs) -> Chart:
    times = [step * STEP_SECONDS for step in range(FOLLOWED_STEPS + 1)]
    panels = []
    for gain in GAINS:
        series = [
            runs.where(gain=gain, cooperators=start)
            .course(f"starting at {start}", "cooperation_by_step", FOLLOWED_STEPS)
            ._replace(xs=times)
            for start in STARTING_SHARES
        ]
        panels.append(Curves(f"r_b = {gain}", "time (s)", "share of cooperators ρ", series, (0, 1)))
    return Chart(panels)


@figure(
    "5",
    "Cooperation by gain and repulsion",
    "The share of cooperators among those inside after a minute. ε multiplies the repulsion between two cooperators. "
    "The paper has a jump from 0.5 to 0.9, at a gain that rises with ε.",
    uses=[MAP],
)
def cooperation_map(runs: Runs) -> Chart:
    panels = (_map(runs, share, SHARE_AXIS), _cuts(runs, share, SHARE_AXIS))
    return Chart([panel._replace(limits=(0, 1)) for panel in panels])


@figure(
    "6",
    "Evacuation time by gain and repulsion",
    "The runs of figure 5, and the map's four corners with a larger crowd. Mind the scales: the door lets one person "
    "through every 0.5 s, so 200 people need about 100 s and 500 about 250 s. A stalled run counts as 1,000 s.",
    uses=[MAP, CROWDED],
)
def time_map(runs: Runs, crowded: Runs) -> Chart:
    return Chart(
        [
            _map(runs, seconds, TIME_AXIS, "200 people"),
            _cuts(runs, seconds, TIME_AXIS, "200 people, three rows of the map"),
            _map(crowded, seconds, TIME_AXIS, "500 people"),
        ]
    )


@figure(
    "7",
    "Who leaves first",
    "The defectors' mean exit time over the cooperators', as a logarithm: above 0, cooperators leave first. The "
    "paper's ratios of 1 to 1.29 would lie between 0 and 0.11. People count with the strategy that they leave with. "
    "The runs are those of figure 5, less any in which all leave with one strategy: the CSV says how many remain.",
    uses=[MAP],
)
def ratio_map(runs: Runs) -> Chart:
    return Chart([_map(runs, _log_ratio, _RATIO_AXIS), _cuts(runs, _log_ratio, _RATIO_AXIS)])
