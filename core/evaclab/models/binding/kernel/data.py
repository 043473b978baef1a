"""What the kernel is handed besides the state: the model as plain numbers, and room to work in."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaclab.arrays import Bools, Bytes, Floats, Ints
from evaclab.engine.parameters import fitted
from evaclab.models.binding.state import State, row_reaches

if TYPE_CHECKING:
    from evaclab.models.binding.model import Binding


class Rules(NamedTuple):
    seed: int
    sub_steps: int
    error_rate: float
    k_static: float
    k_static_follower: float
    k_dynamic: float
    k_leader: float
    k_align: float
    retention: float
    diffusion: float
    crowd_threshold: int
    leaders_wait: bool
    wait_distance_squared: float
    waits_for_any: bool
    skip_waiting: float
    waiting_leader_exits: bool
    waiting_leader_errs: bool


class Work(NamedTuple):
    ways: NDArray[np.uint16]
    """Per cell, the terrain's passable, onward and exits in one fetch: four bits each, from the lowest."""
    inside: Ints
    row: Ints
    column: Ints
    forward: Floats
    """Per person, the terrain's on their cell."""
    schedule: Bytes
    options: Bytes
    """Per person, a mask of the sides still open to them in this turn."""
    exits: Bytes
    """Per person, a mask of the sides on which this turn finds an exit."""
    erring: Bools
    choice: Bytes
    leading: Ints
    """The leaders and individuals who act in this sub-step."""
    following: Ints
    claimants: Ints
    """Who holds each of this sub-step's claims."""
    origins: Ints
    """Where those inside stood when the step began."""
    on_an_origin: Bools
    """Per person + 1, whether somebody stood on their cell when the step began."""
    reaches: Ints
    mixing_counts: Ints


def rules_of(model: "Binding", seed: int) -> Rules:
    return Rules(
        seed=seed,
        sub_steps=fitted(model.sub_steps),
        error_rate=model.error_rate,
        k_static=model.k_static,
        k_static_follower=model.k_static_follower,
        k_dynamic=model.k_dynamic,
        k_leader=model.k_leader,
        k_align=model.k_align,
        retention=model.retention,
        diffusion=model.diffusion,
        crowd_threshold=model.crowd_threshold,
        leaders_wait=model.binding == "complete",
        wait_distance_squared=model.wait_distance * model.wait_distance,
        waits_for_any=model.wait_for == "any",
        skip_waiting=fitted(model.skip_waiting),
        waiting_leader_exits=model.waiting_leader_exits,
        waiting_leader_errs=model.waiting_leader_errs,
    )


def work_for(state: State, model: "Binding") -> Work:
    people = state.crowd.cell.size
    row, column = np.divmod(state.crowd.cell, np.int32(state.grid.width))
    terrain = state.terrain
    return Work(
        ways=(terrain.passable | terrain.onward << 4 | terrain.exits.astype(np.uint16) << 8).astype(np.uint16),
        inside=np.empty(people, np.int32),
        row=row,
        column=column,
        forward=terrain.forward.take(state.crowd.cell),
        schedule=np.empty(people, np.uint8),
        options=np.empty(people, np.uint8),
        exits=np.empty(people, np.uint8),
        erring=np.empty(people, np.bool_),
        choice=np.empty(people, np.uint8),
        leading=np.empty(people, np.int32),
        following=np.empty(people, np.int32),
        claimants=np.empty(people, np.int32),
        origins=np.empty(people, np.int32),
        on_an_origin=np.zeros(people + 1, np.bool_),
        reaches=row_reaches(model.sight),
        mixing_counts=np.empty(9, np.int32),
    )
