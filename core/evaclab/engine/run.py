"""A run from start to finish, and what it leaves."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaclab.engine.frame import Frame
from evaclab.engine.model import Model
from evaclab.engine.simulation import Simulation
from evaclab.space.room import Room


class Run:
    """A finished run, as `evaclab.run` returns it.

    `series` and `frames` have an entry for the start and one for each step. Unless they were recorded,
    the first look at them replays the run: a seed always gives the same one, and most runs need neither.
    """

    def __init__(self, simulation: Simulation, *, record: bool = False) -> None:
        if record:
            history = [(now.frame, now.observations) for now in _each_step(simulation)]
            self.frames = tuple(frame for frame, _ in history)
            self.series = _columns([observations for _, observations in history])
        simulation.step(simulation.max_steps)
        self.model = simulation.model
        self.room = simulation.room
        self.summary = simulation.summary
        self.exit_steps = simulation.exit_steps
        """For each person, the step in which they entered an exit, or 0 if they never did."""
        self._seed, self._backend, self._steps = simulation.seed, simulation.backend, simulation.steps

    @cached_property
    def series(self) -> dict[str, NDArray[Any]]:
        """The per-step measures, each as an array indexed by step."""
        return _columns([now.observations for now in self._replay()])

    @cached_property
    def frames(self) -> tuple[Frame, ...]:
        return tuple(now.frame for now in self._replay())

    def _replay(self) -> Iterator[Simulation]:
        return _each_step(
            Simulation(self.model, seed=self._seed, room=self.room, backend=self._backend, max_steps=self._steps)
        )

    def __repr__(self) -> str:
        return f"<Run of {self.model.id}, seed {self._seed}: {self.summary['status']} after {self._steps} steps>"


def run(
    model: Model[Any],
    *,
    seed: int = 1,
    room: Room | None = None,
    backend: str = "auto",
    max_steps: int | None = None,
    record: bool = False,
) -> Run:
    """Run `model` until the room is empty or the step limit comes. The arguments are those of `Simulation`.

    `record` keeps `series` and `frames` on the way, which saves their replay.
    """
    return Run(Simulation(model, seed=seed, room=room, backend=backend, max_steps=max_steps), record=record)


def _each_step(simulation: Simulation) -> Iterator[Simulation]:
    yield simulation
    while not simulation.finished:
        simulation.step()
        yield simulation


def _columns(rows: list[dict[str, float]]) -> dict[str, NDArray[Any]]:
    return {
        name: np.array([row[name] for row in rows], dtype=np.int64 if isinstance(first, int) else np.float64)
        for name, first in rows[0].items()
    }
