"""The base of every model: what it declares, and the few things that the engine asks of it."""

import dataclasses
import inspect
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import (
    Any,
    ClassVar,
    Generic,
    NamedTuple,
    Protocol,
    Self,
    TypeVar,
    dataclass_transform,
    get_args,
    get_type_hints,
)

import numpy as np

from evaclab.arrays import Floats
from evaclab.engine.crowd import Crowd
from evaclab.engine.draws import Draws
from evaclab.engine.frame import Trait
from evaclab.engine.parameters import Parameter, Value
from evaclab.errors import unknown_name
from evaclab.space.grid import Grid, coordinates
from evaclab.space.room import Room

Advance = Callable[[int, int], int]
"""Goes from one step to a later one, or until nobody is inside, and returns the step reached."""


class State(Protocol):
    """All that a run is between two steps. Both backends change it in place, to the same bits."""

    @property
    def grid(self) -> Grid: ...
    @property
    def crowd(self) -> Crowd: ...


class Preset(NamedTuple):
    about: str
    values: Mapping[str, Value]


StateT = TypeVar("StateT", bound=State)


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Model(ABC, Generic[StateT]):
    """A subclass becomes a frozen dataclass whose fields are its parameters."""

    id: ClassVar[str]
    title: ClassVar[str]
    citation: ClassVar[str]
    revision: ClassVar[int] = 1
    """Goes up when a corrected fault changes a seed's run."""
    cell_size: ClassVar[float]
    """In metres."""
    step_seconds: ClassVar[float]
    max_steps: ClassVar[int]
    one_to_a_cell: ClassVar[bool] = True
    presets: ClassVar[Mapping[str, Preset]] = {}
    _parameters: ClassVar[Mapping[str, Parameter]]
    __dataclass_fields__: ClassVar[dict[str, Any]]

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        dataclass(frozen=True, kw_only=True)(cls)
        cls._parameters = MappingProxyType(_declared_parameters(cls))

    def __new__(cls, /, **values: object) -> Self:
        for name in values:
            cls.parameter(name)  # before the dataclass refuses it without a suggestion
        return super().__new__(cls)

    def __post_init__(self) -> None:
        for name, declared in self._parameters.items():
            object.__setattr__(self, name, declared.check(getattr(self, name)))

    @classmethod
    def idea(cls) -> str:
        """The first paragraph of the model's docstring, on one line."""
        return " ".join((inspect.getdoc(cls) or "").partition("\n\n")[0].split())

    @classmethod
    def parameters(cls) -> Mapping[str, Parameter]:
        return cls._parameters

    @classmethod
    def parameter(cls, name: str) -> Parameter:
        if name not in cls._parameters:
            raise unknown_name(f"{cls.id} parameter", name, cls._parameters)
        return cls._parameters[name]

    @classmethod
    def from_preset(cls, name: str, /, **values: Value) -> Self:
        """The model with a preset's values, and `values` on top."""
        if name not in cls.presets:
            raise unknown_name(f"{cls.id} preset", name, cls.presets)
        return cls(**{**cls.presets[name].values, **values})

    @classmethod
    def from_text(cls, texts: Mapping[str, str], preset: str | None = None) -> Self:
        """The model with values as a command line or link spells them."""
        values = {name: cls.parameter(name).parse(text) for name, text in texts.items()}
        return cls(**values) if preset is None else cls.from_preset(preset, **values)

    @abstractmethod
    def own_room(self) -> Room:
        """The room of the model's paper."""

    @abstractmethod
    def fit(self, room: Room) -> Self:
        """This model with a value for every `auto`, or an InputError if it cannot run in `room`."""

    @abstractmethod
    def start(self, room: Room, draws: Draws) -> StateT:
        """The state before the first step. Both backends begin from it."""

    @abstractmethod
    def step(self, state: StateT, draws: Draws) -> None:
        """Take one step in numpy."""

    @abstractmethod
    def kernel(self, state: StateT, seed: int) -> Advance:
        """The numba steps, bound to a state fresh from `start`."""

    def positions(self, state: StateT) -> tuple[Floats, Floats]:
        """Everyone's x and y, as in a Frame."""
        rows, columns = coordinates(state.grid, state.crowd.cell)
        return columns.astype(np.float64), rows.astype(np.float64)

    def traits(self, state: StateT) -> dict[str, Trait]:
        """What people differ in besides their place. It enters the fingerprint."""
        return {}

    def fields(self, state: StateT) -> dict[str, Floats]:
        """What lies on the floor and changes during a run, each with a value for every cell of the grid."""
        return {}

    def observe(self, state: StateT) -> dict[str, float]:
        """The model's own measures of the present step."""
        return {}

    def measures(self, state: StateT) -> dict[str, float | None]:
        """The model's own measures of the whole run. None stands for one that this run leaves undefined."""
        return {}


def _declared_parameters(model: Any) -> dict[str, Parameter]:
    hints = get_type_hints(model)
    return {
        field.name: Parameter(
            name=field.name,
            kind=(get_args(hints[field.name]) or (hints[field.name],))[0],  # of `int | Auto`, the int
            default=getattr(model, field.name),
            **field.metadata,
        )
        for field in dataclasses.fields(model)
    }
