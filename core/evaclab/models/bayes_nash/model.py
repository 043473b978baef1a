"""The Bayesian Nash model: its parameters, tunnel, starting crowd and measures."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import ClassVar, Self

import numpy as np

from evaclab.arrays import Floats, Ints
from evaclab.engine.crowd import MAX_PEOPLE, NOBODY, Crowd, head_count
from evaclab.engine.draws import PLACE, Draws
from evaclab.engine.frame import Trait, numbered
from evaclab.engine.model import Advance, Model, Preset
from evaclab.engine.parameters import AUTO, Auto, fitted, parameter
from evaclab.engine.weights import any_of
from evaclab.errors import InputError
from evaclab.models.bayes_nash import reference
from evaclab.models.bayes_nash.state import (
    BNE,
    COMFORT,
    COMFORT_PER_PERSON,
    DOOR,
    FAR,
    FOLLOW,
    GOAL,
    HEADING,
    PACE,
    PEAK,
    RULE,
    RULES,
    STRIDES,
    TICKS,
    Plan,
    State,
    block_counts,
    comfort_table,
    plan_of,
)
from evaclab.space.cells import DIRECTIONS, EXIT, FLOOR
from evaclab.space.grid import coordinates, unpacked
from evaclab.space.room import Room

_PAPER_PEOPLE, _PAPER_FLOOR = 2000, 1435
_MOST_TO_A_CELL = 10  # on average, at the start: already 20 people a square metre
_GAIT = (PACE[0] > PACE).astype(np.int32) + (PACE[-1] == PACE)


class BayesNash(Model[State]):
    """People step to the cell that they expect to be least crowded, beside others who head for the door or follow."""

    id = "bayes-nash"
    title = "Bayesian Nash equilibrium"
    citation = (
        "Y. Wang, J. Ge and A. Comber, An Agent-Based Simulation Model of Pedestrian Evacuation based on Bayesian "
        "Nash Equilibrium, Journal of Artificial Societies and Social Simulation 26(3) (2023) 6, "
        "doi:10.18564/jasss.5095."
    )
    cell_size = 0.7
    step_seconds = 1.0
    max_steps = 2000
    one_to_a_cell = False
    key_parameters = ("bne_share", "others", "people", "door_width")
    presets: ClassVar[Mapping[str, Preset]] = {
        "bne": Preset("Everyone avoids crowding: the two streams slip through each other in about 55 steps.", {}),
        "shortest-route": Preset(
            "Everyone makes straight for their door: they pile up in creeping jams, and need over three times as long.",
            {"bne_share": 0},
        ),
        "random-follow": Preset(
            "Everyone follows somebody ahead: they gather in a few tight knots, and need over twice as long.",
            {"bne_share": 0, "others": "random-follow", "batches": 4},
        ),
        "half-and-half": Preset(
            "Half avoid crowding and half go straight: most jams never form, and 190 steps fall to about 70.",
            {"bne_share": 0.5},
        ),
        "quickest-route": Preset(
            "Everyone plans a way round the jams, so none lasts: quicker still than avoiding the next cell's crowd.",
            {"bne_share": 0, "others": "quickest-route", "batches": 8},
        ),
        "mixed-choice": Preset(
            "People take the best cell only half the time, as the authors propose: they bunch less, and leave sooner.",
            {"second_choice": 0.45, "worst_choice": 0.05},
        ),
        "text-alone": Preset(
            "The paper's text, wherever the authors' program differs from it: about 90 steps instead of 55.",
            {"tunnel": "68x20", "candidates": "six", "count_own_cell": True, "leader": "random", "follow_radius": 3},
        ),
    }

    people: int | Auto = parameter(
        AUTO,
        low=1,
        high=MAX_PEOPLE,
        slider=(100, 3000),
        label="People",
        help="Head count; auto is 2,000 in the tunnel, and as dense elsewhere.",
    )
    bne_share: float = parameter(
        1, low=0, high=1, label="Share who avoid crowds", help="Share who avoid expected crowding (BNE)."
    )
    others: str = parameter("shortest-route", choices=RULES[1:], label="The others", help="The rule of everyone else.")
    door_width: int = parameter(
        6,
        low=1,
        high=20,
        unit="cells",
        label="Door width",
        help="Of the tunnel's doors; in the 69x21 tunnel an even width gains a cell.",
    )
    speed: float = parameter(
        2, low=0.1, high=10, slider=(0.5, 3), unit="cells/step", label="Walking speed", help="Free walking speed."
    )
    compete: float = parameter(
        0.167,
        low=0,
        high=1,
        symbol="P_m",
        label="Expected competition",
        help="Assumed chance that a neighbour enters a cell.",
    )
    follow_radius: float = parameter(
        2,
        low=0,
        high=10,
        slider=(0, 5),
        unit="cells",
        label="Followers' sight",
        help="How far a follower looks for a leader.",
    )
    distance_weight: float = parameter(
        1,
        low=0,
        high=100,
        slider=(0, 10),
        symbol="w",
        label="Pull of the door",
        help="Weight of nearness against comfort.",
    )

    second_choice: float = parameter(
        0, low=0, high=1, label="Second-best choices", help="Chance that a BNE user takes the second-best cell."
    )
    worst_choice: float = parameter(
        0, low=0, high=1, label="Worst choices", help="Chance that a BNE user takes the worst cell."
    )

    batches: int = parameter(
        0,
        low=0,
        high=64,
        slider=(0, 16),
        symbol="K",
        label="Batches",
        help="People move in this many batches; 0 is one by one. With 4, followers play faster in the browser.",
    )
    exit_choice: str = parameter(
        "random", choices=("random", "nearest"), label="Choice of door", help="Which door each person makes for."
    )
    leader: str = parameter(
        "nearest",
        choices=("nearest", "random"),
        label="Choice of leader",
        help="Whom of those in view a follower takes.",
    )
    candidates: str = parameter(
        "three",
        choices=("three", "five", "six"),
        label="Cells weighed",
        help="The cells that BNE weighs: those ahead, also those beside, or also one's own.",
    )
    count_own_cell: bool = parameter(
        False, label="Count a cell's own people", help="A cell's own occupants count towards its expected crowding."
    )
    tunnel: str = parameter(
        "69x21",
        choices=("69x21", "68x20"),
        label="Tunnel size",
        help="The tunnel's cells: as in the authors' program, or in their text.",
    )

    def own_room(self) -> Room:
        return _own_room(self.tunnel, self.door_width)

    def fit(self, room: Room) -> Self:
        if self.second_choice + self.worst_choice > 1:
            raise InputError(
                f"second_choice ({self.second_choice:g}) and worst_choice ({self.worst_choice:g}) "
                "add up to more than 1. Lower one of them."
            )
        return replace(self, people=self._head_count(room))

    def _head_count(self, room: Room) -> int:
        places = room.grid.places.size
        if self.people == AUTO and room == self.own_room():
            return _PAPER_PEOPLE
        if self.people == AUTO or room.start_cells:
            return min(head_count(self.people, room, density=_PAPER_PEOPLE / _PAPER_FLOOR), MAX_PEOPLE)
        if self.people > _MOST_TO_A_CELL * places:
            raise InputError(
                f"{self.people:,} people do not fit on the room's {places:,} usable floor cells, "
                f"even at {_MOST_TO_A_CELL} to a cell. Lower people, or use a larger room."
            )
        return self.people

    def start(self, room: Room, draws: Draws) -> State:
        grid, plan, people = room.grid, plan_of(room, is_tunnel=room == self.own_room()), fitted(self.people)
        everyone = np.arange(people, dtype=np.int32)
        spots = everyone if room.start_cells else (draws.uniform(PLACE, everyone) * grid.places.size).astype(np.intp)
        crowd = Crowd.standing_on(np.sort(grid.places[spots]))  # neighbours in the room are then close in memory
        y, x = (axis.astype(np.float64) for axis in coordinates(grid, crowd.cell))

        door = self._doors(plan, crowd.cell, draws.uniform(DOOR, everyone))
        doors, door_widths = door.astype(np.intp), plan.door_starts[1:] - plan.door_starts[:-1]
        along_door = (draws.uniform(GOAL, everyone) * door_widths[doors]).astype(np.intp)

        users = math.floor(people * self.bne_share + 1e-6)  # 100 × 0.58 is under 58
        rule = np.full(people, RULES.index(self.others), dtype=np.uint8)
        rule[draws.chosen(RULE, people, users) if 0 < users < people else slice(users)] = BNE
        if self.candidates == "six" or (users < people and self.others == RULES[FOLLOW]):
            heading_x, heading_y = _headings(plan, door, crowd.cell, draws.uniform(HEADING, everyone))
        else:  # everyone turns before their heading is first used
            heading_x, heading_y = np.zeros((2, people), dtype=np.float64)
        return State(
            grid=grid,
            crowd=crowd,
            plan=plan,
            x=x,
            y=y,
            heading_x=heading_x,
            heading_y=heading_y,
            rule=rule,
            door=door,
            goal=plan.door_cells[plan.door_starts[doors] + along_door],
            leader=np.full(people, NOBODY, dtype=np.int32),
            occupancy=np.bincount(crowd.cell, minlength=grid.is_wall.size).astype(np.int32),
            comfort_among=comfort_table(people, self.compete),
            tally=np.zeros(4, dtype=np.float64),
        )

    def _doors(self, plan: Plan, cells: Ints, luck: Floats) -> Ints:
        if plan.is_tunnel and self.exit_choice == "random":
            return (luck * len(plan.distance)).astype(np.int32)
        distance = plan.distance.take(cells, axis=1)
        return any_of((distance < FAR if self.exit_choice == "random" else distance == distance.min(axis=0)).T, luck)

    def step(self, state: State, draws: Draws) -> None:
        reference.step(state, self, draws)

    def kernel(self, state: State, seed: int) -> Advance:
        from evaclab.models.bayes_nash import kernel

        return kernel.bind(state, self, seed)

    def reach(self) -> int:
        return math.ceil(self.speed) + 1  # in the tunnel, whoever ends near their goal is put on it

    def positions(self, state: State) -> tuple[Floats, Floats]:
        return state.x, state.y

    def traits(self, state: State) -> dict[str, Trait]:
        doors = numbered("door", state.plan.door_starts.size - 1)
        crowding = block_counts(state).take(state.crowd.cell)
        return {
            "door": Trait(state.door, ("left", "right") if state.plan.is_tunnel else doors),
            "rule": Trait(state.rule.astype(np.int32), RULES),
            "speed": Trait(_GAIT.take(crowding, mode="clip"), ("free", "slowed", "jammed")),
        }

    def fields(self, state: State) -> dict[str, Floats]:
        return {"comfort": reference.expected_comfort(state, self.count_own_cell)}

    def observe(self, state: State) -> dict[str, float]:
        comfort = reference.expected_comfort(state, self.count_own_cell)
        return {
            "comfort": reference.mean_over_cells(state, comfort),
            "comfort_per_person": reference.mean_over_people(state, comfort) if state.occupancy.any() else math.nan,
            "peak_cell_count": int(state.occupancy.max()),
        }

    def measures(self, state: State) -> dict[str, float | None]:
        tally = state.tally.tolist()
        return {
            "comfort": tally[COMFORT] / tally[TICKS] if tally[TICKS] else None,
            "comfort_per_person": tally[COMFORT_PER_PERSON] / tally[TICKS] if tally[TICKS] else None,
            "peak_cell_count": max(int(tally[PEAK]), int(state.occupancy.max())),
        }


@cache
def _own_room(tunnel: str, door_width: int) -> Room:
    rows, columns, door_cells = (21, 69, door_width // 2 * 2 + 1) if tunnel == "69x21" else (20, 68, door_width)
    cells = np.full((rows, columns), FLOOR, dtype=np.uint8)
    first = (rows - door_cells) // 2
    cells[first : first + door_cells, [0, -1]] = EXIT
    return Room(cells, metric="straight")


def _headings(plan: Plan, door: Ints, cell: Ints, luck: Floats) -> tuple[Floats, Floats]:
    """Uniform over the half circle that faces ahead."""
    angle = math.pi * (luck - 0.5)
    squared, series = angle * angle, np.ones_like(angle)
    for power in range(15, 1, -2):  # the sine's, since np.sin gives other bits in the browser
        series = 1.0 - squared / (power * (power - 1)) * series
    sine = np.clip(angle * series, -1.0, 1.0)
    cosine = np.sqrt(1.0 - sine * sine)
    if plan.is_tunnel:
        return cosine * (2 * door - 1), sine
    first_step = unpacked(plan.route[door, cell]).argmax(axis=1)
    down, right = np.array(DIRECTIONS, dtype=np.float64)[first_step].T / STRIDES[first_step]
    return right * cosine - down * sine, down * cosine + right * sine
