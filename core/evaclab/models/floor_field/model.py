"""The plain floor field: its parameters, room and starting crowd."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import ClassVar, Self

import numpy as np

from evaclab.arrays import Floats
from evaclab.engine.crowd import MAX_PEOPLE, Crowd, head_count, occupants, scatter
from evaclab.engine.draws import Draws
from evaclab.engine.model import Advance, Model, Preset
from evaclab.engine.parameters import AUTO, Auto, fitted, parameter
from evaclab.models.floor_field import reference
from evaclab.models.floor_field.reference import State
from evaclab.space.room import Room


class FloorField(Model[State]):
    """People drift towards the exit and along the trail that others leave."""

    id = "floor-field"
    title = "Floor field"
    citation = "After Burstedde et al. (2001) and Kirchner and Schadschneider (2002)."
    cell_size = 0.4
    step_seconds = 0.3
    max_steps = 20_000
    presets: ClassVar[Mapping[str, Preset]] = {
        "friction": Preset("Rivals for a cell often block each other.", {"friction": 0.3}),
        "herding": Preset("The trail pulls harder than the exit.", {"k_static": 1, "k_dynamic": 3}),
    }

    people: int | Auto = parameter(
        AUTO, low=1, high=MAX_PEOPLE, symbol="N", help="Head count; auto fills 30% of the floor."
    )
    k_static: float = parameter(3, low=0, high=100, symbol="k_S", unit="1/cell", help="Pull of the exit.")
    k_dynamic: float = parameter(1, low=0, high=100, symbol="k_D", help="Pull of the trail.")
    diffusion: float = parameter(0.2, low=0, high=1, symbol="α", help="Share of the trail that spreads each step.")
    decay: float = parameter(0.2, low=0, high=1, symbol="δ", help="Share of the trail that fades each step.")
    friction: float = parameter(0, low=0, high=1, symbol="μ", help="Chance that a contested cell stays empty.")
    neighbourhood: str = parameter(
        "von-neumann", choices=("von-neumann", "moore"), help="Step to four neighbours, or to eight."
    )

    def own_room(self) -> Room:
        return _own_room()

    def fit(self, room: Room) -> Self:
        return replace(self, people=head_count(self.people, room, density=0.3))

    def start(self, room: Room, draws: Draws) -> State:
        grid = room.grid
        crowd = Crowd.standing_on(scatter(grid, fitted(self.people), draws))
        return State(grid, crowd, occupants(grid, crowd), trail=np.zeros(grid.is_wall.size, dtype=np.float64))

    def step(self, state: State, draws: Draws) -> None:
        reference.step(state, self, draws)

    def kernel(self, state: State, seed: int) -> Advance:
        from evaclab.models.floor_field import kernel

        return kernel.bind(state, self, seed)

    def fields(self, state: State) -> dict[str, Floats]:
        return {"trail": state.trail}


@cache
def _own_room() -> Room:
    return Room.rectangle(40, 40, metric="straight")
