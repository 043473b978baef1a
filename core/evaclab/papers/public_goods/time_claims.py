"""The paper's claims on how long people take to leave. Unless a test says otherwise, ε = 0.5."""

import math
from itertools import product

from evaclab.papers.experiment import Runs
from evaclab.papers.paper import claim
from evaclab.papers.public_goods import experiments
from evaclab.papers.public_goods.experiments import END_DISCOUNTS, END_GAINS, MAP, at
from evaclab.papers.public_goods.figures import ratio, seconds
from evaclab.papers.verdicts import Check, above, near

_CORNERS = list(product(END_GAINS, END_DISCOUNTS))
_FULL_DOOR = "Every contest has a winner, so the door passes one person a step whatever their strategies."
_LATE_LEAVERS = "People count as they leave, so whichever strategy spreads is that of the late leavers."


@claim(
    "A higher gain and less repulsion between cooperators shorten the evacuation",
    paper="T falls as r_b rises and as ε falls (§2).",
    figures=["6"],
    uses=[MAP],
    reason=_FULL_DOOR,
)
def cooperation_saves_time(runs: Runs) -> list[Check]:
    return [
        above("T in seconds at r_b = 1.8 above 4.5", *(seconds(at(runs, gain)) for gain in END_GAINS)),
        above("r_b = 3.5: T at ε = 0.9 above 0.1", *(seconds(at(runs, 3.5, discount)) for discount in (0.9, 0.1))),
    ]


@claim(
    "Cooperation saves more time in a larger crowd",
    paper="With 500 people against 200 (§2).",
    figures=["6"],
    uses=[MAP, experiments.CROWDED],
    reason=f"{_FULL_DOOR} With 500 people, the setting that should be fastest can even stall: the last cooperators "
    "feel so little repulsion that the trail outweighs the exit, and holds them.",
)
def larger_crowd_saves_more(runs: Runs, crowded: Runs) -> list[Check]:
    saved, saved_crowded = (seconds(at(each, 1.8, 0.95)) - seconds(at(each, 4.5, 0.05)) for each in (runs, crowded))
    return [
        above("500 people: seconds saved from r_b = 1.8, ε = 0.95 to r_b = 4.5, ε = 0.05", saved_crowded, 0),
        above("that saving above the one of 200 people", saved_crowded, saved),
    ]


@claim(
    "Cooperators leave earlier than defectors at every setting",
    paper="The ratio of mean exit times is above 1 all over the map (§2).",
    figures=["7"],
    uses=[MAP],
    reason=f"{_LATE_LEAVERS} At a high gain that is cooperation.",
)
def cooperators_leave_first(runs: Runs) -> list[Check]:
    return [above(f"ratio at r_b = {gain}, ε = {each}", ratio(at(runs, gain, each)), 1) for gain, each in _CORNERS]


@claim(
    "The cooperators' lead peaks at a middling gain and repulsion",
    paper="The ratio of mean exit times reaches 1.29, at r_b = 3.3 and ε = 0.54 (§2).",
    figures=["7"],
    uses=[experiments.PEAK, MAP],
    reason=f"{_LATE_LEAVERS} The ratio is greatest at low gains, where only the first few out still cooperate.",
)
def lead_peaks(peak: Runs, runs: Runs) -> list[Check]:
    corners = [ratio(at(runs, *corner)) for corner in _CORNERS]
    highest = max(corners, key=lambda each: each.value if each.runs else -math.inf)
    return [
        near("ratio at that setting", ratio(peak), 1.29),
        above("that ratio above the highest of the map's corners", ratio(peak), highest),
    ]
