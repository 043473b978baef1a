"""A run, step by step."""

import hashlib
import logging
import zlib
from collections.abc import Container, Mapping
from functools import cache, lru_cache
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from evaclab.arrays import Floats, Ints
from evaclab.engine.backends import bind, choose_backend
from evaclab.engine.draws import Draws
from evaclab.engine.frame import Frame
from evaclab.engine.model import COLUMNS, Advance, Model
from evaclab.engine.parameters import Parameter, Value
from evaclab.errors import InputError
from evaclab.space.room import Room

Summary: TypeAlias = dict[str, Value | None]

SEED = Parameter(name="seed", kind=int, default=1, low=0, high=2**63 - 1)
_MAX_STEPS = Parameter(name="max_steps", kind=int, default=1, low=1, high=10**9)
_COUNT = Parameter(name="count", kind=int, default=1, low=0, high=10**9)

# Python hears Ctrl-C only between kernel calls, so one call covers about this many cells and steps.
_CELL_STEPS_A_CALL = 4_000_000


class Setting(NamedTuple):
    """All of a run but its seed, checked. A sweep makes it once for many runs."""

    model: Model[Any]
    """Fitted to the room."""
    room: Room
    backend: str
    max_steps: int


class Simulation:
    """One run of `model`, which `step` advances.

    `room` and `max_steps` default to the model's own. `backend` is `numpy`, `numba`, or `auto`
    for numba where it imports; the run is the same on either.
    """

    def __init__(
        self,
        model: Model[Any],
        *,
        seed: int = 1,
        room: Room | None = None,
        backend: str = "auto",
        max_steps: int | None = None,
    ) -> None:
        check_kinds(model, room)
        seed = int(SEED.check(seed))
        room = model.own_room() if room is None else room
        if room.cell_size not in (None, model.cell_size):
            _warn_of_other_cells(model.id, model.cell_size, room.cell_size)
        limit = model.step_limit(room) if max_steps is None else int(_MAX_STEPS.check(max_steps))
        self._begin(Setting(model.fit(room), room, choose_backend(backend, model), limit), seed)
        self._bound()  # so that a missing kernel is noticed now

    def _begin(self, setting: Setting, seed: int) -> None:
        self.model = setting.model
        """The model with the value taken for every `auto`."""
        self.seed, self.room, self.backend, self.max_steps = seed, setting.room, setting.backend, setting.max_steps
        self._steps = 0
        self._state = self.model.start(self.room, Draws(seed, 0))
        if self._state is None:
            raise InputError(f"The start method of {self.model.id} must return the scene.")
        self._advance: Advance | None = None

    def step(self, count: int = 1) -> None:
        """Take `count` steps, or fewer if the run finishes first."""
        until = min(self._steps + int(_COUNT.check(count)), self.max_steps)
        stride = max(1, _CELL_STEPS_A_CALL // self.room.cells.size)
        while self._steps < until and self._remaining:
            self._steps = self._bound()(self._steps, min(self._steps + stride, until))
        if self.finished:
            self._advance = None  # the next run takes over the kernel's memory

    def _bound(self) -> Advance:
        if self._advance is None:
            self._advance = bind(self.backend, self.model, self._state, self.seed)
        return self._advance

    @property
    def steps(self) -> int:
        """How many steps have been taken."""
        return self._steps

    @property
    def status(self) -> Literal["running", "evacuated", "stalled"]:
        if not self._remaining:
            return "evacuated"
        return "stalled" if self._steps == self.max_steps else "running"

    @property
    def finished(self) -> bool:
        return self.status != "running"

    @property
    def exit_steps(self) -> Ints:
        """For each person, the step in which they entered an exit, or 0 while they are inside."""
        exit_steps: Ints = self._state.crowd.exit_step.copy()
        return exit_steps

    @property
    def frame(self) -> Frame:
        x, y = self.model.positions(self._state)
        traits = self.model.traits(self._state)
        return Frame(
            step=self._steps,
            x=x.copy(),
            y=y.copy(),
            inside=self._state.crowd.exit_step == 0,
            traits={name: trait._replace(values=trait.values.astype(np.int32)) for name, trait in traits.items()},
        )

    @property
    def fields(self) -> dict[str, Floats]:
        """Copies of the model's floor fields at the present step, each in the shape of `room.cells`."""
        width, fields = self._state.grid.width, self.model.fields(self._state)
        return {name: values.reshape(-1, width)[1:-1, 1:-1].copy() for name, values in fields.items()}

    @property
    def observations(self) -> dict[str, float]:
        """The measures of the present step: how many are `inside`, then the model's own."""
        return {"inside": self._remaining, **self._own(self.model.observe(self._state), ("inside",))}

    @property
    def summary(self) -> Summary:
        """The run so far, as a flat dict: common measures, the model's own, and what `auto` may stand for."""
        model, remaining = self.model, self._remaining
        exit_steps = self._state.crowd.exit_step
        leavers, total = exit_steps.size - remaining, int(exit_steps.sum(dtype=np.int64))
        common: Summary = {
            "model": model.id,
            "revision": model.revision,
            "seed": self.seed,
            "backend": self.backend,
            "status": self.status,
            "steps": self._steps,
            "remaining": remaining,
            "person_steps": total + remaining * self._steps,
            "mean_exit_step": total / leavers if leavers else None,
            "fingerprint": self._fingerprint(),
        }
        used, automatic = _names_of(type(model))
        own = self._own(model.measures(self._state), used)
        return common | own | {name: getattr(model, name) for name in automatic}

    def _own(self, measures: Mapping[str, Any], used: Container[str]) -> dict[str, Any]:
        """A model's measures as plain Python numbers, which is all that tables and JSON can hold."""
        for name in measures:
            if name in used:
                raise InputError(f"{self.model.id} cannot have a measure named {name}: that name is in use. Rename it.")
        return {name: value.item() if isinstance(value, np.generic) else value for name, value in measures.items()}

    @property
    def _remaining(self) -> int:
        exit_steps = self._state.crowd.exit_step
        return int(exit_steps.size - np.count_nonzero(exit_steps))

    def _fingerprint(self) -> str:
        model, state = self.model, self._state
        wholes = (state.crowd.exit_step, *(trait.values for trait in model.traits(state).values()))
        columns = [np.ascontiguousarray(values, "<i4") for values in wholes]
        columns += [np.ascontiguousarray(values, "<f8") for values in model.positions(state)]
        # Hashing the columns themselves would take a tenth of a run's time.
        return hashlib.sha256(str([zlib.crc32(column.data) for column in columns]).encode()).hexdigest()[:12]


def simulate(setting: Setting, seed: int) -> Simulation:
    """A Simulation at its start, without the checks that the setting has passed already."""
    simulation = Simulation.__new__(Simulation)
    simulation._begin(setting, seed)
    return simulation


@lru_cache(maxsize=16)
def _names_of(model: type[Model[Any]]) -> tuple[frozenset[str], tuple[str, ...]]:
    """Those that no measure may take, and those of the parameters that may be `auto`."""
    parameters = model.parameters()
    return frozenset((*COLUMNS, *parameters)), tuple(name for name, known in parameters.items() if known.allows_auto)


@cache  # so that it is said once
def _warn_of_other_cells(model: str, own: float, given: float) -> None:
    logging.getLogger("evaclab").warning(
        "Warning: %s is made for cells of %g m, and the room's are %g m. People take the same cells a step, "
        "so speeds and densities in metres change. cell_size=%g keeps them.",
        *(model, own, given, own),
    )


def check_kinds(model: object, room: object) -> None:
    if not isinstance(model, Model):
        raise InputError(f"model must be a model such as evaclab.FloorField(), not {model!r}.")
    if not isinstance(room, Room | None):
        raise InputError(f"room must be a Room, such as evaclab.Room.load(path), not {room!r}.")
