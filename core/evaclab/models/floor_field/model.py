"""The plain floor field: its parameters, room and starting crowd."""

from collections.abc import Mapping
from functools import cache
from typing import ClassVar

import numpy as np

from evaclab.arrays import Floats
from evaclab.engine.crowd import MAX_PEOPLE, Crowd, occupants, scatter
from evaclab.engine.draws import Draws
from evaclab.engine.model import Advance, Model, Preset
from evaclab.engine.parameters import AUTO, Auto, fitted, parameter
from evaclab.models.floor_field import reference
from evaclab.models.floor_field.state import State
from evaclab.space.room import Room


class FloorField(Model[State]):
    """People drift towards the exit and along the trail that others leave."""

    id = "floor-field"
    title = "Floor field"
    citation = "After Burstedde et al. (2001) and Kirchner and Schadschneider (2002)."
    cell_size = 0.4
    max_steps = 20_000
    presets: ClassVar[Mapping[str, Preset]] = {
        "plain": Preset("The crowd packs into a half-disc at the door, which then sets the pace.", {}),
        "friction": Preset(
            "Rivals for a cell often block each other, so the door stands idle more and the room empties later.",
            {"friction": 0.3},
        ),
        "herding": Preset(
            "The trail pulls harder than the exit: people tread back and forth on fresh footprints, "
            "and the room takes nearly three times as long to empty.",
            {"k_static": 1, "k_dynamic": 3},
        ),
        "measured-flow": Preset(
            "The plain run on a slower clock, fitted so that doors pass as many people a second as in experiments. "
            "Free walking is then too slow.",
            {"step_seconds": 0.59},
        ),
    }
    key_parameters = ("people", "k_static", "k_dynamic", "friction")

    people: int | Auto = parameter(
        AUTO,
        low=1,
        high=MAX_PEOPLE,
        slider=(1, 1200),
        symbol="N",
        label="People",
        help="Head count; auto fills 30% of the floor.",
    )
    k_static: float = parameter(
        3,
        low=0,
        high=100,
        slider=(0, 10),
        symbol="k_S",
        unit="1/cell",
        label="Pull of the exit",
        help="How strongly people prefer a cell nearer the exit.",
    )
    k_dynamic: float = parameter(
        1,
        low=0,
        high=100,
        slider=(0, 5),
        symbol="k_D",
        label="Pull of the trail",
        help="How strongly people prefer a cell that others have trodden.",
    )
    diffusion: float = parameter(
        0.2, low=0, high=1, symbol="α", label="Spread of the trail", help="Share of the trail that spreads each step."
    )
    decay: float = parameter(
        0.2, low=0, high=1, symbol="δ", label="Fading of the trail", help="Share of the trail that fades each step."
    )
    friction: float = parameter(
        0, low=0, high=1, symbol="μ", label="Friction", help="Chance that a contested cell stays empty."
    )
    neighbourhood: str = parameter(
        "von-neumann",
        choices=("von-neumann", "moore"),
        label="Neighbourhood",
        help="Step to four neighbours, or to eight.",
    )
    step_seconds: float = parameter(  # type: ignore[misc]  # a constant in most models
        0.3,
        low=0.01,
        high=10,
        slider=(0.1, 1),
        unit="s",
        label="Length of a step",
        help="Turns steps into seconds, and changes no move.",
    )

    def own_room(self) -> Room:
        return _own_room()

    def start(self, room: Room, draws: Draws) -> State:
        grid = room.grid
        crowd = Crowd.standing_on(scatter(grid, fitted(self.people), draws))
        return State(grid, crowd, occupants(grid, crowd), trail=np.zeros(grid.is_wall.size, dtype=np.float32))

    def step(self, state: State, draws: Draws) -> None:
        reference.step(state, self, draws)

    def kernel(self, state: State, seed: int) -> Advance:
        from evaclab.models.floor_field import kernel

        return kernel.bind(state, self, seed)

    def fields(self, state: State) -> dict[str, Floats]:
        return {"trail": state.trail.astype(np.float64)}


@cache
def _own_room() -> Room:
    return Room.rectangle(40, 40, metric="straight")
