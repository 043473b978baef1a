"""The base of every model: what it declares, and the few things that the engine asks of it."""

import dataclasses
import inspect
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from types import MappingProxyType
from typing import (
    Any,
    ClassVar,
    Generic,
    NamedTuple,
    Protocol,
    Self,
    TypeVar,
    cast,
    dataclass_transform,
    get_args,
    get_type_hints,
)

import numpy as np

from evaclab.arrays import Floats
from evaclab.engine.crowd import MAX_PEOPLE, Crowd, head_count, scatter
from evaclab.engine.draws import Draws
from evaclab.engine.frame import Trait
from evaclab.engine.parameters import AUTO, Auto, Parameter, Value, fitted, parameter
from evaclab.engine.scene import Scene
from evaclab.errors import InputError, unknown_name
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
    """A sentence on what to watch."""
    values: Mapping[str, Value]


StateT = TypeVar("StateT", bound=State)

# Enough for a full room to pass a door one cell wide, which takes two to six steps a person.
_STEPS_A_PLACE = 10


@dataclass_transform(frozen_default=True, kw_only_default=True)
@dataclass(frozen=True, kw_only=True)
class Model(ABC, Generic[StateT]):
    """The base of every model. A subclass becomes a frozen dataclass whose fields are its parameters.

    It needs only `step`. Its state is then a Scene, and its id and title come from the class's name.
    """

    id: ClassVar[str]
    title: ClassVar[str]
    citation: ClassVar[str] = ""
    revision: ClassVar[int] = 1
    """Goes up when a corrected fault changes a seed's run."""
    cell_size: ClassVar[float] = 0.4
    """In metres."""
    step_seconds: ClassVar[float] = 0.3
    max_steps: ClassVar[int] = 20_000
    """The step limit in the model's own room."""
    one_to_a_cell: ClassVar[bool] = True
    presets: ClassVar[Mapping[str, Preset]] = {}
    key_parameters: ClassVar[tuple[str, ...]] = ()
    """The few that the playground shows first. Without any, it shows all."""
    _parameters: ClassVar[Mapping[str, Parameter]]

    people: int | Auto = parameter(
        AUTO, low=1, high=MAX_PEOPLE, symbol="N", label="People", help="Head count; auto fills 30% of the floor."
    )

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        # A variant of a model must not pass for the model in a summary or a stored study.
        words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|_", " ", cls.__name__).strip().lower()
        cls.id = vars(cls).get("id", words.replace(" ", "-"))
        cls.title = vars(cls).get("title", words.capitalize())
        if "step" in vars(cls) and "kernel" not in vars(cls):  # an inherited kernel would ignore the new rule
            cls.kernel = Model.kernel  # type: ignore[method-assign]
        _check_declarations(cls)
        _keep_inherited_details(cls)
        written = cls.__doc__
        dataclass(frozen=True, kw_only=True)(cls)
        cls.__doc__ = written  # a dataclass without one gets its signature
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
        return " ".join((cls.__doc__ or "").partition("\n\n")[0].split())

    @classmethod
    def parameters(cls) -> Mapping[str, Parameter]:
        return cls._parameters

    @classmethod
    def parameter(cls, name: str) -> Parameter:
        if name not in cls._parameters:
            raise unknown_name(f"{cls.id} parameter", name, cls._parameters)
        return cls._parameters[name]

    @classmethod
    def from_preset(cls, name: str, /, **values: Any) -> Self:
        """The model with a preset's values, and `values` on top."""
        if name not in cls.presets:
            raise unknown_name(f"{cls.id} preset", name, cls.presets)
        return cls(**{**cls.presets[name].values, **values})

    @classmethod
    def from_text(cls, texts: Mapping[str, str], preset: str | None = None) -> Self:
        """The model with values as a command line or link spells them."""
        values: dict[str, Any] = {name: cls.parameter(name).parse(text) for name, text in texts.items()}
        return cls(**values) if preset is None else cls.from_preset(preset, **values)

    def own_room(self) -> Room:
        """The room of the model's paper, or else a box of 20 × 20 cells with one door."""
        return _box()

    def step_limit(self, room: Room) -> int:
        """The step at which a run counts as stalled: `max_steps`, or more in a large room of the user's."""
        if room == self.own_room():
            return self.max_steps
        return max(self.max_steps, _STEPS_A_PLACE * int(np.count_nonzero(~room.grid.is_wall)))

    def fit(self, room: Room) -> Self:
        """This model with a value for every `auto`, or an InputError if it cannot run in `room`."""
        return replace(self, people=head_count(self.people, room, density=0.3))

    def start(self, room: Room, draws: Draws) -> StateT:
        """The state before the first step. Both backends begin from it."""
        return cast(StateT, Scene(room.grid, scatter(room.grid, fitted(self.people), draws)))

    @abstractmethod
    def step(self, state: StateT, draws: Draws) -> None:
        """Take one step in numpy."""

    def kernel(self, state: StateT, seed: int) -> Advance:
        """The numba steps, bound to a state fresh from `start`. A model without them runs on numpy."""
        raise InputError(f"{self.id} has no numba kernel. Use the numpy backend.")

    def reach(self) -> int:
        """The most cells that a person can pass in one step."""
        return 1

    def positions(self, state: StateT) -> tuple[Floats, Floats]:
        """Everyone's x and y, as in a Frame."""
        rows, columns = coordinates(state.grid, state.crowd.cell)
        return columns.astype(np.float64), rows.astype(np.float64)

    def traits(self, state: StateT) -> dict[str, Trait]:
        """What people differ in besides their place. It enters the fingerprint."""
        return state.traits if isinstance(state, Scene) else {}

    def fields(self, state: StateT) -> dict[str, Floats]:
        """What lies on the floor and changes during a run, each with a value for every cell of the grid."""
        return state.fields if isinstance(state, Scene) else {}

    def observe(self, state: StateT) -> dict[str, float]:
        """The model's own measures of the present step."""
        return {}

    def measures(self, state: StateT) -> dict[str, float | None]:
        """The model's own measures of the whole run. None stands for one that this run leaves undefined."""
        return {}


COLUMNS = (
    *("model", "revision", "seed", "backend", "status", "steps", "remaining", "person_steps", "mean_exit_step"),
    *("fingerprint", "replicate"),
)
"""What a sweep's table has for every model."""

_RESERVED = {*(name for name in dir(Model) if name not in ("people", "step_seconds")), "id", "title", *COLUMNS}


ModelT = TypeVar("ModelT", bound=Model[Any])


def with_values(model: ModelT, values: Mapping[str, Any]) -> ModelT:
    return replace(model, **values)


def has_kernel(model: Model[Any]) -> bool:
    return type(model).kernel is not Model.kernel


@cache
def _box() -> Room:
    return Room.rectangle(20, 20)


def _check_declarations(model: Any) -> None:
    for name, hint in inspect.get_annotations(model).items():
        if name in _RESERVED and "ClassVar" not in str(hint):
            raise InputError(
                f"{model.__name__} cannot have a parameter named {name}: evaclab uses that name. "
                "Rename it, or to set evaclab's own, leave out the type."
            )
    for name, preset in model.presets.items():
        if not isinstance(preset, Preset):
            raise InputError(f"{model.__name__}'s preset {name!r} must be evaclab.Preset('What to watch.', values).")


def _keep_inherited_details(model: Any) -> None:
    """Let a variant change a default by plain assignment. The parameter keeps its range and help."""
    hints = get_type_hints(next(base for base in model.__mro__[1:] if issubclass(base, Model)))
    for inherited in dataclasses.fields(model):
        default = vars(model).get(inherited.name, inherited)
        if not isinstance(default, dataclasses.Field):
            setattr(model, inherited.name, dataclasses.field(default=default, metadata=inherited.metadata))
            model.__annotations__ = {**inspect.get_annotations(model), inherited.name: hints[inherited.name]}


def _declared_parameters(model: Any) -> dict[str, Parameter]:
    hints, declared = get_type_hints(model), {}
    for field in dataclasses.fields(model):
        name, hint = field.name, hints[field.name]
        kind = (get_args(hint) or (hint,))[0]  # of `int | Auto`, the int
        if kind not in (bool, int, float, str) or field.default is dataclasses.MISSING:
            raise InputError(f"{model.__name__}.{name} needs a default and the type bool, int, float or str.")
        if kind is str and not field.metadata.get("choices"):
            raise InputError(f"{model.__name__}.{name} needs its choices, as in parameter('a', choices=('a', 'b')).")
        details = {**field.metadata, "label": field.metadata.get("label") or name.replace("_", " ").capitalize()}
        declared[name] = Parameter(name=name, kind=kind, default=getattr(model, name), **details)
    return declared
