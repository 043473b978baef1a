"""What must hold for every model, checked by running it."""

import json
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaclab.arrays import Ints
from evaclab.engine.backends import choose_backend
from evaclab.engine.crowd import NOBODY
from evaclab.engine.model import Model
from evaclab.engine.simulation import Simulation, check_kinds
from evaclab.space.grid import Grid, coordinates, neighbours
from evaclab.space.room import Room

# What an empty box never shows: a wall to go round, a diagonal one, a sealed pocket and doors on two sides.
_AWKWARD_ROOM = """
##E###########
#......#.....#
#......#.###.#
#..#...#.#.#.#
#...#..#.###.E
#....#.#.....E
#............#
#............#
##############
"""


def check_model(
    model: Model[Any], *, room: Room | None = None, seeds: Iterable[int] = (1, 2, 3), max_steps: int = 200
) -> None:
    """Run `model`, and raise an AssertionError that names the first rule it breaks, with the seed and step.

    Nobody may be lost, share a cell or pass through a wall; a seed must give one run; and a kernel, if there
    is one, must leave the very same state as the numpy step. Without `room`, the model's own is tried, and a
    small one with obstacles if the model's crowd fits into it.
    """
    check_kinds(model, room)
    rooms = [room] if room is not None else [model.own_room(), *_awkward_room_for(model)]
    backends = dict.fromkeys(["numpy", choose_backend("auto", model)])
    for seed in seeds:
        for each in rooms:
            reference, *kernels = (
                Simulation(model, seed=seed, room=each, backend=backend, max_steps=max_steps) for backend in backends
            )
            if fault := next(_faults(reference, kernels), None):
                raise AssertionError(f"{model.id}, seed {seed}, step {reference.steps}, in {each!r}: {fault}")


def _awkward_room_for(model: Model[Any]) -> list[Room]:
    room = Room.from_text(_AWKWARD_ROOM)
    try:
        model.fit(room)
    except ValueError:
        return []
    return [room]


def _faults(reference: Simulation, kernels: list[Simulation]) -> Iterator[str]:
    while True:
        for kernel in kernels:
            yield from _differences(reference, kernel, "the kernel and the numpy step")
        yield from _unsound_state(reference)
        if reference.finished:
            break
        for kernel in kernels:
            kernel.step()
        yield from _checked_step(reference)
    try:
        json.dumps(reference.summary, allow_nan=False)
    except (TypeError, ValueError):
        yield f"measures must be finite Python numbers or None, and the summary is {reference.summary}."
    for kernel in kernels:
        if kernel.summary != reference.summary | {"backend": kernel.backend}:
            yield f"the kernel and the numpy step differ in their summaries: {kernel.summary}, {reference.summary}."
    last = [reference, *kernels][-1]
    again = Simulation(last.model, seed=last.seed, room=last.room, backend=last.backend, max_steps=last.max_steps)
    again.step(last.max_steps)
    for difference in _differences(last, again, "two runs of one seed"):
        yield f"{difference} Take all randomness from `draws`, and keep all that changes in the state."


def _checked_step(simulation: Simulation) -> Iterator[str]:
    """Take a step, and yield what is wrong with its moves."""
    grid, crowd = simulation._state.grid, simulation._state.crowd
    origins, earlier = crowd.cell.copy(), crowd.exit_step.copy()
    simulation.step()
    now = crowd.exit_step
    if ((now != earlier) & ((earlier != 0) | (now != simulation.steps))).any():
        yield "an exit step must be set once, to the step in which that person leaves."
    if (crowd.cell != origins)[earlier != 0].any():
        yield "somebody moved after they had left."
    reach = simulation.model.reach()
    for person in _out_of_reach(grid, origins, crowd.cell, reach)[:1]:
        rows, columns = coordinates(grid, np.array([origins[person], crowd.cell[person]]))
        yield (
            f"person {person} got from row {rows[0]}, column {columns[0]} to row {rows[1]}, column {columns[1]}: "
            f"through a wall, or further than the model's reach() of {reach}."
        )


def _out_of_reach(grid: Grid, origins: Ints, ends: Ints, reach: int) -> NDArray[np.int64]:
    """Those whose walk from origin to end, round all walls, is more than `reach` cells."""
    people = np.flatnonzero(origins != ends).astype(np.int64)
    cells = origins[people]
    for _ in range(reach):
        around, passable = neighbours(grid, cells)
        pairs = np.unique((people[:, None] * grid.is_wall.size + around)[passable])
        people, cells = pairs // grid.is_wall.size, (pairs % grid.is_wall.size).astype(np.int32)
        on_the_way = ~np.isin(people, people[cells == ends[people]])
        people, cells = people[on_the_way], cells[on_the_way]
    return np.unique(people)


def _unsound_state(simulation: Simulation) -> Iterator[str]:
    state, frame = simulation._state, simulation.frame
    grid, cell, inside = state.grid, state.crowd.cell, frame.inside
    if not cell.size == inside.size == simulation.model.people:
        yield f"the crowd has {cell.size} people, not {simulation.model.people}."
    if not np.isfinite(grid.distance[cell]).all():
        yield "somebody is in a wall, or where no exit can be reached."
    if (grid.is_exit[cell] == inside).any():
        yield "those who have left, and only they, must stand on an exit."
    if ((np.floor(frame.y + 0.5) + 1) * grid.width + np.floor(frame.x + 0.5) + 1 != cell)[inside].any():
        yield "somebody's position is not on their cell."
    if simulation.model.one_to_a_cell and np.unique(cell[inside]).size != inside.sum():
        yield "two people share a cell. If they may, set one_to_a_cell = False."
    if simulation.model.one_to_a_cell and (occupant := getattr(state, "occupant", None)) is not None:
        listed = np.count_nonzero(occupant[~grid.is_exit] != NOBODY)
        if listed != inside.sum() or (occupant[cell[inside]] != np.flatnonzero(inside)).any():
            yield "occupant does not say who stands where."
    for name, trait in frame.traits.items():
        if trait.values.shape != cell.shape or not 0 <= trait.values.min() <= trait.values.max() < len(trait.labels):
            yield f"the trait {name} needs, for each person, the index of one of its labels."
    for name, array in _arrays(state):
        if array.dtype.kind == "f" and not np.isfinite(array).all():
            yield f"{name} holds a NaN or an infinity."


def _differences(one: Simulation, other: Simulation, who: str) -> Iterator[str]:
    if one.steps != other.steps:
        yield f"{who} took {other.steps} and {one.steps} steps."
    theirs = dict(_arrays(other._state))
    for name, array in _arrays(one._state):
        twin = theirs.get(name)
        if twin is None or array.dtype != twin.dtype or array.tobytes() != twin.tobytes():
            yield f"{who} differ in {name}."


def _arrays(value: object, name: str = "state") -> Iterator[tuple[str, NDArray[Any]]]:
    """Every array and number in a state, by its path. The room's grid cannot change, and is left out."""
    if isinstance(value, np.ndarray | np.number | int | float):
        yield name, np.asarray(value)
    elif not isinstance(value, Grid | Room | Model):
        if isinstance(value, list | tuple):
            parts: Mapping[Any, object] = value._asdict() if hasattr(value, "_asdict") else dict(enumerate(value))
        else:
            parts = value if isinstance(value, Mapping) else getattr(value, "__dict__", {})
        for key, part in parts.items():
            yield from _arrays(part, f"{name}.{key}")
