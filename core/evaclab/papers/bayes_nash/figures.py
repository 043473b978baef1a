"""Figures 3 to 14. BNE is Bayesian Nash equilibrium, RF random follow and SR shortest route."""

from evaclab.papers.bayes_nash.experiments import BY_CROWD, CROWDS, MIXED, OTHERS, PURE, by_rule
from evaclab.papers.bayes_nash.trends import against_share, trend
from evaclab.papers.experiment import Runs
from evaclab.papers.paper import figure
from evaclab.plots.panels import Chart, Curves, Map, Series, Snapshot

AXES = {"steps": "evacuation time T (steps)", "comfort": "mean expected comfort U_ec"}
RULE_NAMES = {"BNE": "Bayesian Nash (BNE)", "RF": "random follow (RF)", "SR": "shortest route (SR)"}
_SHARE = "BNE users (%)"
_FEWEST_TO_SMOOTH = 6  # with fewer shares, the trend runs through every mean and hides it


def _with_trend(title: str, runs: Runs, measure: str) -> Curves:
    means = against_share("mean", runs, measure)
    trends = [trend("LOESS trend", means)] if len(means.xs) >= _FEWEST_TO_SMOOTH else []
    return Curves(title, _SHARE, AXES[measure], [means, *trends])


def _mixtures(runs: Runs, measure: str) -> Chart:
    parts = {f"BNE and {RULE_NAMES[name]}": runs.where(others=rule) for name, rule in OTHERS.items()}
    return Chart([_with_trend(title, part, measure) for title, part in parts.items()])


def _maps(runs: Runs, measure: str) -> Chart:
    crowds = runs.axis("people")
    curves = {
        f"BNE and {RULE_NAMES[name]}": [against_share("", runs.where(others=rule, people=n), measure) for n in crowds]
        for name, rule in OTHERS.items()
    }
    means = [mean.value for rows in curves.values() for row in rows for mean in row.ys]
    limits = min(means), max(means)
    panels = [
        Map(title, _SHARE, "people", AXES[measure], rows[0].xs, crowds, [row.ys for row in rows], limits)
        for title, rows in curves.items()
    ]
    return Chart(panels)


def _facets(runs: Runs, measure: str, other: str) -> Chart:
    parts = {n: runs.where(others=OTHERS[other], people=n) for n in runs.axis("people")}
    return Chart([_with_trend(f"{n:,} people", part, measure) for n, part in parts.items()], columns=5)


@figure(
    "3",
    "The three rules",
    "Everyone has the same rule: to step where crowding is expected to be least (BNE), to follow somebody ahead (RF), "
    "or to walk straight to the door (SR). BNE has twice the runs, as it is the end of both mixtures.",
    uses=[PURE],
)
def rules(runs: Runs) -> Chart:
    series = []
    for n in CROWDS:
        times = {name: part.mean("steps") for name, part in by_rule(runs.where(people=n)).items()}
        series.append(Series(f"{n:,} people", [RULE_NAMES[name] for name in times], list(times.values())))
    return Chart([Curves("", "", AXES["steps"], series)])


@figure(
    "4",
    "The crowd under each rule",
    "One run of 2,000 people for each rule, coloured by the door that they make for. "
    "A cell holds any number, so a jam is larger than it looks.",
    uses=[PURE],
)
def snapshots(runs: Runs) -> Chart:
    shown = {name: part.each()[0].first_run() for name, part in by_rule(runs.where(people=2000)).items()}
    panels = []
    for step in range(20, 101, 20):
        for name, run in shown.items():
            frame = run.frames[min(step, len(run.frames) - 1)]
            panels.append(Snapshot(f"{name}, step {step}: {frame.inside.sum():,} inside", run.room, frame, "door"))
    seeds = ", ".join(f"{name} {run.summary['seed']}" for name, run in shown.items())
    return Chart(panels, note=f"Seeds: {seeds}.")


@figure(
    "5",
    "Time with 2,000 people",
    "A growing share uses BNE, and the rest one other rule. The trend is a local parabola over 75% of the shares.",
    uses=[MIXED],
)
def time_of_2000(runs: Runs) -> Chart:
    return _mixtures(runs.where(people=2000), "steps")


@figure(
    "6",
    "Comfort with 2,000 people",
    "The runs of figure 5. Comfort runs from 0 to 1 and is averaged over steps and cells, so empty floor raises it.",
    uses=[MIXED],
)
def comfort_of_2000(runs: Runs) -> Chart:
    return _mixtures(runs.where(people=2000), "comfort")


@figure("7", "Time with 3,000 people", "As figure 5, in a denser crowd.", uses=[MIXED])
def time_of_3000(runs: Runs) -> Chart:
    return _mixtures(runs.where(people=3000), "steps")


@figure("8", "Comfort with 3,000 people", "The runs of figure 7.", uses=[MIXED])
def comfort_of_3000(runs: Runs) -> Chart:
    return _mixtures(runs.where(people=3000), "comfort")


@figure(
    "9", "Time by crowd and share", "Means without smoothing, on one scale for both mixtures of rules.", uses=[BY_CROWD]
)
def time_map(runs: Runs) -> Chart:
    return _maps(runs, "steps")


@figure("10", "Comfort by crowd and share", "The runs of figure 9.", uses=[BY_CROWD])
def comfort_map(runs: Runs) -> Chart:
    return _maps(runs, "comfort")


@figure("11", "Time, BNE and random follow", "The left map of figure 9, one crowd size at a time.", uses=[BY_CROWD])
def time_with_followers(runs: Runs) -> Chart:
    return _facets(runs, "steps", "RF")


@figure("12", "Time, BNE and shortest route", "The right map of figure 9, one crowd size at a time.", uses=[BY_CROWD])
def time_with_shortest_route(runs: Runs) -> Chart:
    return _facets(runs, "steps", "SR")


@figure("13", "Comfort, BNE and random follow", "The left map of figure 10, one crowd size at a time.", uses=[BY_CROWD])
def comfort_with_followers(runs: Runs) -> Chart:
    return _facets(runs, "comfort", "RF")


@figure(
    "14", "Comfort, BNE and shortest route", "The right map of figure 10, one crowd size at a time.", uses=[BY_CROWD]
)
def comfort_with_shortest_route(runs: Runs) -> Chart:
    return _facets(runs, "comfort", "SR")
