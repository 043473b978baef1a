"""The paper's claims. Unless a test says otherwise, r = 0.5, k_E = 0.7 and k_B = 0.1."""

from evaclab.estimates import Estimate, mean_of
from evaclab.papers.experiment import Runs
from evaclab.papers.group_game import experiments
from evaclab.papers.group_game.experiments import BY_LAYOUT, BY_STEP, INTERACTION_ENDS, LAYOUTS, WILLINGNESS
from evaclab.papers.group_game.figures import AXES
from evaclab.papers.paper import Headline, claim
from evaclab.papers.verdicts import Check, above, alike, near


def _mean(runs: Runs, measure: str, layout: str, r: float = 0.5, k: float = 0.1) -> Estimate:
    return runs.where(layout=layout, willingness=r, k_interaction=k).mean(measure)


def _rises_and_bends(runs: Runs, measure: str) -> list[Check]:
    checks = []
    for k in (0.1, 0.5):
        low, middle, high = (_mean(runs, measure, "random", r, k) for r in WILLINGNESS)
        checks.append(above(f"k_B = {k}: r = 0.9 above r = 0.1", high, low))
        checks.append(above(f"k_B = {k}: the mean of those two above r = 0.5", (high + low) * 0.5, middle))
    return checks


@claim(
    "Clustered groups end up nearly all cooperating",
    paper="f is close to 1 (§3.1).",
    figures=["5", "6"],
    uses=[BY_LAYOUT],
    reason="At r = 0.1 a cooperator earns 1.1 from a mate, which hardly beats the 1 that a defector takes.",
)
def clustered_cooperate(runs: Runs) -> list[Check]:
    return [near(f"f at r = {r}", _mean(runs, "cooperation", "clustered", r), 1) for r in WILLINGNESS]


@claim(
    "Scattered groups cooperate less than clustered ones, and less than half",
    paper="f is below 0.5 (§3.1).",
    figures=["5", "6"],
    uses=[BY_LAYOUT],
    reason="With a high willingness, the few mates who start side by side are enough to keep cooperation alive.",
)
def scattered_defect(runs: Runs) -> list[Check]:
    checks = []
    for r in WILLINGNESS:
        clustered, scattered = (_mean(runs, "cooperation", layout, r) for layout in LAYOUTS)
        checks += [above(f"r = {r}: f clustered above scattered", clustered, scattered)]
        checks += [above(f"r = {r}: a half above f scattered", 0.5, scattered)]
    return checks


@claim("Clustered groups leave more slowly", paper="T is longer (§3.1).", figures=["5"], uses=[BY_LAYOUT])
def clustered_are_slower(runs: Runs) -> list[Check]:
    return [
        above(f"k_B = {k}: T clustered above scattered", *(_mean(runs, "steps", layout, k=k) for layout in LAYOUTS))
        for k in (0.1, 0.5)
    ]


@claim(
    "In clustered groups, all who are inside cooperate by step 10",
    paper="One run, with r not given (§3.1).",
    figures=["8"],
    uses=[BY_STEP],
)
def clustered_by_step_10(runs: Runs) -> list[Check]:
    return [near("share cooperating, r = 0.9", runs.where(layout="clustered", willingness=0.9).mean("inside_at_10"), 1)]


@claim(
    "In scattered groups, all who are inside defect by step 50",
    paper="One run, with r not given (§3.1).",
    figures=["10"],
    uses=[BY_STEP],
)
def scattered_by_step_50(runs: Runs) -> list[Check]:
    return [near("share defecting, r = 0.1", 1 - runs.where(layout="random", willingness=0.1).mean("inside_at_50"), 1)]


@claim(
    "Clustered groups stay together on the way out, and scattered ones stay scattered",
    paper="Seen in snapshots (§3.1).",
    figures=["7", "9"],
    uses=[BY_STEP],
    reason="Nothing but a weak pull of payoff holds a group together, and groups that share an exit mix in its queue.",
)
def groups_keep_their_shape(runs: Runs) -> list[Check]:
    parts = {"clustered, r = 0.9": ("clustered", 0.9), "scattered, r = 0.1": ("random", 0.1)}
    chosen = {name: runs.where(layout=layout, willingness=r) for name, (layout, r) in parts.items()}
    return [
        near(
            f"{name}: share of neighbours who are mates at step 30, over that at the start",
            mean_of(part["mates_at_30"] / part["mates_at_0"]),
            1,
        )
        for name, part in chosen.items()
    ]


@claim(
    "Willingness raises cooperation, and more so beyond r = 0.5",
    paper="f rises with r, most above 0.5 (§3.2).",
    figures=["11"],
    uses=[BY_LAYOUT],
    reason="Under strong interaction f is already high at r = 0.5, and has little room left to rise.",
)
def willingness_raises_cooperation(runs: Runs) -> list[Check]:
    return _rises_and_bends(runs, "cooperation")


@claim(
    "Willingness lengthens the evacuation, and more so beyond r = 0.5",
    paper="T rises with r, most above 0.5 (§3.2).",
    figures=["11"],
    uses=[BY_LAYOUT],
    reason="Under strong interaction T rises too evenly for a bend to show.",
)
def willingness_raises_time(runs: Runs) -> list[Check]:
    return _rises_and_bends(runs, "steps")


@claim(
    "Interaction lengthens the evacuation", paper="T rises with k_B (§3.3).", figures=["13"], uses=[INTERACTION_ENDS]
)
def interaction_raises_time(runs: Runs) -> list[Check]:
    time = {k: runs.where(k_interaction=k).mean("steps") for k in runs.axis("k_interaction")}
    return [above(f"T at k_B = {high} above {low}", time[high], time[low]) for low, high in ((0, 0.5), (0.5, 1))]


@claim(
    "Interaction lowers cooperation, at times after a peak at k_B = 0.1",
    paper="f falls as k_B rises (§3.3).",
    figures=["12"],
    uses=[INTERACTION_ENDS],
    reason="f rises instead. People who follow payoff seek out cooperating mates, which builds the clusters in which "
    "cooperation pays.",
)
def interaction_lowers_cooperation(runs: Runs) -> list[Check]:
    share = {k: runs.where(k_interaction=k).mean("cooperation") for k in runs.axis("k_interaction")}
    return [above(f"f at k_B = 0.1 above {k}", share[0.1], share[k]) for k in (0.5, 1)]


def _largest_above_others(runs: Runs, measure: str, symbol: str) -> list[Check]:
    largest = runs.where(groups=5, group_size=60).mean(measure)
    return [
        above(f"r = 0.9: {symbol} of 5 × 60 above {n} × {s}", largest, runs.where(groups=n, group_size=s).mean(measure))
        for n, s in ((1, 60), (5, 40))
    ]


@claim(
    "Among large groups, more and larger ones raise cooperation",
    paper="For s above 20 to 40 (§3.4).",
    figures=["14"],
    uses=[experiments.LARGE_GROUPS],
)
def large_groups_cooperate(runs: Runs) -> list[Check]:
    return _largest_above_others(runs, "cooperation", "f")


@claim(
    "Small groups barely change cooperation",
    paper="f is almost unchanged for s below 20 (§3.4).",
    figures=["14"],
    uses=[experiments.SMALL_GROUPS],
)
def small_groups_do_not(runs: Runs) -> list[Check]:
    # f is close to 0 here, where a ratio says nothing, so the defectors' share is compared.
    return [
        alike(
            f"r = {r}: 1 − f of 30 × 10 and of 1 × 2",
            *(1 - runs.where(willingness=r, groups=n, group_size=s).mean("cooperation") for n, s in ((30, 10), (1, 2))),
        )
        for r in WILLINGNESS
    ]


@claim(
    "At high willingness, more and larger groups lengthen the evacuation",
    paper="At r = 0.9, for s above 30 (§3.4).",
    figures=["15"],
    uses=[experiments.LARGE_GROUPS],
)
def large_groups_are_slower(runs: Runs) -> list[Check]:
    return _largest_above_others(runs, "steps", "T")


@claim(
    "At low willingness, size shortens the evacuation of 7 groups and lengthens that of 10",
    paper="At r = 0.1, for s above 3 (§3.4).",
    figures=["15"],
    uses=[experiments.SEVEN_GROUPS, experiments.TEN_GROUPS],
    reason="Cooperation dies out in all these settings, and with it the payoffs through which groups act. "
    "Differences between means of 50 runs are then noise.",
)
def seven_against_ten(seven: Runs, ten: Runs) -> list[Check]:
    return [
        above("T of 7 × 3 above 7 × 40", *(seven.where(group_size=s).mean("steps") for s in (3, 40))),
        above("T of 10 × 30 above 10 × 3", *(ten.where(group_size=s).mean("steps") for s in (30, 3))),
    ]


def _by_layout(runs: Runs) -> dict[str, dict[str, Estimate]]:
    return {axis: {name: runs.where(layout=name).mean(measure) for name in LAYOUTS} for measure, axis in AXES.items()}


HEADLINE = Headline(
    "Groups that start clustered cooperate more, and leave more slowly, than groups that start scattered.",
    experiments.HEADLINE_RUNS,
    readings={
        "may_stay=false": {"may_stay": False},
        "blocked_draws=wait": {"blocked_draws": "wait"},
        "may_stay=false, blocked_draws=wait": {"may_stay": False, "blocked_draws": "wait"},
        "imitation=in-turn": {"imitation": "in-turn"},
    },
    measures=_by_layout,
    checks=lambda runs: [
        above(f"{axis}, clustered above scattered", *means.values()) for axis, means in _by_layout(runs).items()
    ],
)
