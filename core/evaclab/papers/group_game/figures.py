"""Figures 5 to 15. f is the share of cooperators and T the step in which the last person leaves."""

from evaclab.papers.experiment import Runs
from evaclab.papers.group_game.experiments import (
    BY_GROUPS,
    BY_INTERACTION,
    BY_LAYOUT,
    BY_STEP,
    BY_WILLINGNESS,
    FOLLOWED_STEPS,
    LAYOUTS,
    WILLINGNESS,
)
from evaclab.papers.paper import figure
from evaclab.plots.panels import Chart, Curves, Map, Snapshot

AXES = {"cooperation": "share of cooperators f", "steps": "evacuation time T (steps)"}
_LIMITS = {"cooperation": (0.0, 1.0), "steps": None}


def _against_willingness(parts: dict[str, Runs]) -> Chart:
    panels = []
    for measure, axis in AXES.items():
        series = [runs.curve(label, "willingness", measure) for label, runs in parts.items()]
        panels.append(Curves("", "willingness r", axis, series, _LIMITS[measure]))
    return Chart(panels)


def _snapshots(runs: Runs, layout: str, trait: str) -> Chart:
    willingness, steps = (0.9, (1, 2, 10, 30)) if layout == "clustered" else (0.1, (1, 10, 30, 50))
    run = runs.where(layout=layout, willingness=willingness).first_run()
    panels = [Snapshot(f"step {step}", run.room, run.frames[step], trait) for step in steps]
    return Chart(panels, columns=4, note=f"One run with r = {willingness}, seed {run.summary['seed']}.")


def _against_interaction(runs: Runs, measure: str) -> Chart:
    panels = []
    for r in WILLINGNESS:
        parts = {k: runs.where(willingness=r, k_exit=k) for k in runs.axis("k_exit")}
        series = [part.curve(f"k_E = {k:g}", "k_interaction", measure) for k, part in parts.items()]
        panels.append(
            Curves(f"r = {r}", "interaction k_B", AXES[measure], series, _LIMITS[measure], log=measure == "steps")
        )
    return Chart(panels)


def _over_groups(by_groups: tuple[Runs, ...], measure: str) -> Chart:
    counts = [runs.study.fixed["groups"] for runs in by_groups]
    sizes = sorted({size for runs in by_groups for size in runs.axis("group_size")})
    means = [part.mean(measure).value for runs in by_groups for part in runs.each()]
    limits = _LIMITS[measure] or (min(means), max(means))
    panels = []
    for r in WILLINGNESS:
        rows = [
            [
                runs.where(willingness=r, group_size=s).mean(measure) if s in runs.axis("group_size") else None
                for s in sizes
            ]
            for runs in by_groups
        ]
        panels.append(Map(f"r = {r}", "group size s", "groups n", AXES[measure], sizes, counts, rows, limits))
    return Chart(panels)


@figure(
    "5", "The starting layout", "Groups that start clustered, against groups that start scattered.", uses=[BY_LAYOUT]
)
def layouts(runs: Runs) -> Chart:
    return _against_willingness(
        {f"{name}, k_B = {k}": runs.where(layout=name, k_interaction=k) for k in (0.1, 0.5) for name in LAYOUTS}
    )


@figure("6", "Cooperation step by step", "Leavers count with the strategy that they left with.", uses=[BY_STEP])
def cooperation_by_step(runs: Runs) -> Chart:
    panels = []
    for name in LAYOUTS:
        parts = {r: runs.where(layout=name, willingness=r) for r in WILLINGNESS}
        series = [part.course(f"r = {r}", "cooperation_by_step", FOLLOWED_STEPS) for r, part in parts.items()]
        panels.append(Curves(name, "step", AXES["cooperation"], series, (0, 1)))
    return Chart(panels)


@figure("7", "Clustered groups", "Who belongs to which group, when groups start together.", uses=[BY_STEP])
def clustered_groups(runs: Runs) -> Chart:
    return _snapshots(runs, "clustered", "group")


@figure("8", "Strategies in clustered groups", "The run of figure 7, coloured by strategy.", uses=[BY_STEP])
def clustered_strategies(runs: Runs) -> Chart:
    return _snapshots(runs, "clustered", "strategy")


@figure("9", "Scattered groups", "Who belongs to which group, when groups start scattered.", uses=[BY_STEP])
def scattered_groups(runs: Runs) -> Chart:
    return _snapshots(runs, "random", "group")


@figure("10", "Strategies in scattered groups", "The run of figure 9, coloured by strategy.", uses=[BY_STEP])
def scattered_strategies(runs: Runs) -> Chart:
    return _snapshots(runs, "random", "strategy")


@figure(
    "11",
    "Willingness to cooperate",
    "Scattered groups, under a weak and a strong pull of exit and payoff.",
    uses=[BY_WILLINGNESS],
)
def willingness(runs: Runs) -> Chart:
    pairs = [(k_exit, k) for k_exit in (0.7, 0.3) for k in (0.1, 0.5)]
    return _against_willingness({f"k_E = {e}, k_B = {b}": runs.where(k_exit=e, k_interaction=b) for e, b in pairs})


@figure(
    "12", "Interaction and cooperation", "Scattered groups. The paper has these curves falling.", uses=[BY_INTERACTION]
)
def interaction_and_cooperation(runs: Runs) -> Chart:
    return _against_interaction(runs, "cooperation")


@figure(
    "13",
    "Interaction and time",
    "Scattered groups, on a logarithmic axis. Where payoff outweighs the exit, people linger together.",
    uses=[BY_INTERACTION],
)
def interaction_and_time(runs: Runs) -> Chart:
    return _against_interaction(runs, "steps")


@figure(
    "14",
    "Groups and cooperation",
    "Scattered groups, for the numbers and sizes that fit in 320 people.",
    uses=BY_GROUPS,
)
def groups_and_cooperation(*by_groups: Runs) -> Chart:
    return _over_groups(by_groups, "cooperation")


@figure(
    "15",
    "Groups and time",
    "The runs of figure 14. Most differences here are sampling noise: the CSV has each tile's interval.",
    uses=BY_GROUPS,
)
def groups_and_time(*by_groups: Runs) -> Chart:
    return _over_groups(by_groups, "steps")
