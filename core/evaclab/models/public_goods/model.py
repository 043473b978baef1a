"""The public goods model: its parameters, room, starting crowd and measures."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cache, lru_cache
from typing import ClassVar, Self

import numpy as np

from evaclab.arrays import Floats
from evaclab.engine.crowd import MAX_PEOPLE, Crowd, head_count, occupants, scatter
from evaclab.engine.draws import Draws
from evaclab.engine.frame import Trait
from evaclab.engine.model import Advance, Model, Preset
from evaclab.engine.parameters import AUTO, Auto, fitted, parameter
from evaclab.models.public_goods import reference
from evaclab.models.public_goods.state import (
    CELL_SIZE,
    CENSUS_STEPS,
    LONGEST_RANGE,
    PAYOFFS,
    STRATEGY,
    Census,
    Forces,
    State,
    push_table,
    push_unit,
    share_table,
    wall_forces,
)
from evaclab.models.strategies import COOPERATE, DEFECT, deal_strategies, share_cooperating, strategy_trait
from evaclab.space.room import Room

_PAPER_PEOPLE, _PAPER_SIDE = 200, 30


class PublicGoods(Model[State]):
    """Payoffs from a public goods game decide who gets a contested cell, and losers copy the winner."""

    id = "public-goods"
    title = "Public goods game"
    citation = (
        "Q. Li, J. Yan, X. Tian, K. Li and X. Li, Evacuation Dynamics Research Based on Evolutionary Game Theory, "
        "Journal of System Simulation 35 (2023) 300-307, doi:10.16182/j.issn1004731x.joss.21-0927."
    )
    cell_size = CELL_SIZE
    step_seconds = 0.5
    max_steps = 2_000
    presets: ClassVar[Mapping[str, Preset]] = {
        "low-gain": Preset("Cooperating pays too little: the defectors take over within a minute.", {"gain": 2}),
        "tipping-point": Preset(
            "Like strategies gather in patches, and the seed decides whether the cooperators hold out.", {}
        ),
        "high-gain": Preset(
            "Cooperating pays well and spreads through the jam, yet the room empties no sooner.", {"gain": 4.6}
        ),
        "transposed": Preset(
            "A guess at a misprint in the payoff: cooperators last in most runs, at a gain otherwise too low for them.",
            {"payoff": "transposed", "gain": 2.7},
        ),
        "crowded": Preset(
            "The paper's larger crowd: patches form in the jam, while the door still passes one person a step.",
            {"people": 500},
        ),
    }
    key_parameters = ("gain", "cooperators", "discount", "people", "payoff")

    people: int | Auto = parameter(
        AUTO,
        low=1,
        high=MAX_PEOPLE,
        symbol="N",
        label="People",
        slider=(10, 600),
        help="Head count; auto fills two ninths of the floor.",
    )
    cooperators: float = parameter(
        0.5, low=0, high=1, symbol="ρ_C(0)", label="Cooperators at the start", help="Share who cooperate at the start."
    )
    gain: float = parameter(
        3.5,
        low=0,
        high=10,
        symbol="r_b",
        label="Gain from cooperating",
        slider=(1, 6),
        help="What a game multiplies its pot by.",
    )
    discount: float = parameter(
        0.5,
        low=0,
        high=1,
        symbol="ε",
        label="Repulsion among cooperators",
        help="Factor on the repulsion between cooperators.",
    )
    k_static: float = parameter(
        10,
        low=0,
        high=100,
        symbol="k_σ",
        unit="1/m",
        label="Pull of the exit",
        slider=(0, 20),
        help="Pull of the exit.",
    )
    k_dynamic: float = parameter(
        10,
        low=0,
        high=10_000,
        symbol="k_w",
        unit="N",
        label="Pull of the trail",
        slider=(0, 2000),
        help="Pull of the trail, which the repulsion divides.",
    )
    k_contest: float = parameter(
        10,
        low=0,
        high=100,
        symbol="k_a",
        label="Advantage of the richer",
        slider=(0, 20),
        help="How surely the richer wins a contest.",
    )
    k_imitation: float = parameter(
        2,
        low=0,
        high=100,
        symbol="k_s",
        label="Preference for copying the richer",
        slider=(0, 10),
        help="How surely a loser copies only the richer.",
    )

    repulsion: float = parameter(
        2000,
        low=0,
        high=10**6,
        symbol="P",
        unit="N",
        label="Repulsion between people",
        slider=(0, 4000),
        help="Repulsion between people.",
    )
    repulsion_range: float = parameter(
        0.5,
        low=0.05,
        high=LONGEST_RANGE,
        symbol="Q",
        unit="m",
        label="Range of repulsion between people",
        help="Distance over which that falls to 1/e.",
    )
    wall_repulsion: float = parameter(
        2000,
        low=0,
        high=10**6,
        symbol="P_w",
        unit="N",
        label="Repulsion from walls",
        slider=(0, 4000),
        help="Repulsion from a wall.",
    )
    wall_range: float = parameter(
        0.5,
        low=0.05,
        high=10,
        symbol="Q_w",
        unit="m",
        label="Range of repulsion from walls",
        slider=(0.05, 2),
        help="Distance over which a wall's repulsion falls to 1/e.",
    )
    radius: float = parameter(
        0.25, low=0, high=0.5, symbol="r_x", unit="m", label="Body radius", help="Radius of a body."
    )

    payoff: str = parameter(
        "standard",
        choices=PAYOFFS,
        label="Payoff rule",
        help="The game as the paper describes it, or a reading of its formulas.",
    )
    cap_trail: bool | Auto = parameter(
        AUTO,
        label="Cap the pull of the trail",
        help="Keep the trail's pull below the exit's; auto does so except in the paper's room.",
    )

    def own_room(self) -> Room:
        return _own_room()

    def fit(self, room: Room) -> Self:
        people = head_count(self.people, room, density=_PAPER_PEOPLE / _PAPER_SIDE**2)
        cap_trail = room != self.own_room() if self.cap_trail == AUTO else self.cap_trail
        return replace(self, people=people, cap_trail=cap_trail)

    def start(self, room: Room, draws: Draws) -> State:
        grid, people = room.grid, fitted(self.people)
        crowd = Crowd.standing_on(scatter(grid, people, draws))
        strategy = deal_strategies(people, self.cooperators, draws, STRATEGY)
        return State(
            grid=grid,
            crowd=crowd,
            occupant=occupants(grid, crowd),
            strategy=strategy,
            trail=np.zeros(grid.is_wall.size, dtype=np.int32),
            censuses=np.zeros((len(CENSUS_STEPS), len(Census._fields)), dtype=np.int32),
            shares=share_table(self.payoff, self.gain),
            forces=_forces(
                room, self.repulsion, self.repulsion_range, self.wall_repulsion, self.wall_range, self.radius
            ),
        )

    def step(self, state: State, draws: Draws) -> None:
        reference.step(state, self, draws)

    def kernel(self, state: State, seed: int) -> Advance:
        from evaclab.models.public_goods import kernel

        return kernel.bind(state, self, seed)

    def traits(self, state: State) -> dict[str, Trait]:
        return {"strategy": strategy_trait(state.strategy)}

    def fields(self, state: State) -> dict[str, Floats]:
        return {"trail": state.trail.astype(np.float64)}

    def observe(self, state: State) -> dict[str, float]:
        now = reference.take_census(state)
        return {
            "cooperation": now.cooperators / now.people if now.people else _share_of_last_out(state),
            "cooperation_overall": share_cooperating(state.strategy),
            "clustering": _clustering(now) if now.pairs else math.nan,
        }

    def measures(self, state: State) -> dict[str, float | None]:
        at_20_s, at_60_s = (Census(*counts) for counts in state.censuses.tolist())
        leavers = np.bincount(state.strategy[state.crowd.exit_step != 0], minlength=2).tolist()
        cooperation = None  # while the run has neither reached 60 s nor ended
        if at_60_s.people:
            cooperation = at_60_s.cooperators / at_60_s.people
        elif sum(leavers) == state.strategy.size:
            cooperation = _share_of_last_out(state)
        return {
            "cooperation": cooperation,
            "cooperation_leavers": leavers[COOPERATE] / sum(leavers) if any(leavers) else None,
            "exit_time_ratio": _exit_time_ratio(state, leavers) if all(leavers) else None,
            "clustering": _clustering(at_20_s) if at_20_s.pairs else None,
        }


@lru_cache(maxsize=2)
def _forces(
    room: Room, strength: float, force_range: float, wall_strength: float, wall_range: float, radius: float
) -> Forces:
    return Forces(
        pushes=push_table(force_range, max(room.cells.shape)),
        unit=push_unit(strength, force_range, radius),
        walls=wall_forces(room, wall_strength, wall_range, radius, unbroken=room == _own_room()),
    )


def _share_of_last_out(state: State) -> float:
    """The last value that the share among those inside had: whoever leaves has won, and so has not switched."""
    return share_cooperating(state.strategy[state.crowd.exit_step == state.crowd.exit_step.max()])


def _clustering(census: Census) -> float:
    """The share of pairs that are alike, less what it would be on average with the strategies shuffled."""
    people, cooperators, pairs, like_pairs = census
    unlike_by_chance = 2 * cooperators * (people - cooperators) / (people * (people - 1))
    return like_pairs / pairs - (1 - unlike_by_chance)


def _exit_time_ratio(state: State, leavers: list[int]) -> float:
    totals = np.bincount(state.strategy, weights=state.crowd.exit_step).tolist()  # whole numbers, so exact
    return float(totals[DEFECT] / leavers[DEFECT] / (totals[COOPERATE] / leavers[COOPERATE]))


@cache
def _own_room() -> Room:
    return Room.rectangle(_PAPER_SIDE, _PAPER_SIDE, metric="straight")
