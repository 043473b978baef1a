"""Sending for a large room's cells ahead of time, so that they arrive while others take their turns."""

from typing import Any

from numpy.typing import NDArray

from evaclab.arrays import Ints
from evaclab.engine.jit import stage
from evaclab.engine.stages import CELLS_IN_CACHE, at, prefetch
from evaclab.models.binding.kernel.data import Work
from evaclab.models.binding.state import State

_PEOPLE_AHEAD = 16


@stage
def is_large(state: State) -> bool:
    return state.occupant.size > CELLS_IN_CACHE


@stage
def cell_ahead(state: State, people: Ints, index: int, count: int) -> int:
    """The cell of somebody a little further down a list of `count` people."""
    cell: int = state.crowd.cell[at(people[at(min(index + _PEOPLE_AHEAD, count - 1))])]
    return cell


@stage
def fetch_rows(state: State, field: NDArray[Any], cell: int) -> None:
    prefetch(field, cell - state.grid.width)
    prefetch(field, cell - 1)
    prefetch(field, cell + 1)
    prefetch(field, cell + state.grid.width)


@stage
def fetch_for_turn(state: State, work: Work, cell: int, following: bool) -> None:
    prefetch(work.ways, cell)
    fetch_rows(state, state.occupant, cell)
    fetch_rows(state, state.terrain.static, cell)
    if not following:
        fetch_rows(state, state.trail, cell)
