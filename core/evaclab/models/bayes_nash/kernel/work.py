"""What the kernel keeps beside the state."""

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evaclab.arrays import Bools, Bytes, Floats, Ints
from evaclab.engine.shuffling import Shuffle
from evaclab.models.bayes_nash.state import PACE, State

if TYPE_CHECKING:
    from evaclab.models.bayes_nash.model import BayesNash

LANES, PATCHES_AT_ONCE = 4, 8
SPLIT_ACROSS, SPLIT_DOWN = 3, 2
"""The patches along a cell's sides: see `residents`. A row of them is read at once, so more across cost nothing."""


class Rules(NamedTuple):
    seed: int
    batches: int
    follow_radius: float
    second_choice: float
    worst_choice: float
    counts_own_cell: bool
    may_stay: bool
    takes_nearest: bool
    looks_straight_ahead: bool
    """Whether BNE is as in the authors' tunnel: always the best of the three cells in the next column."""
    others: int
    """The rule of those who do not use BNE, or BNE if there are none."""
    pieces: int
    """Of a step at full speed."""
    rows: int
    columns: int
    usable_cells: int

    @classmethod
    def of(cls, state: State, model: "BayesNash", seed: int) -> "Rules":
        wavers = model.second_choice + model.worst_choice > 0
        return cls(
            seed=seed,
            batches=model.batches,
            follow_radius=model.follow_radius,
            second_choice=model.second_choice,
            worst_choice=model.worst_choice,
            counts_own_cell=model.count_own_cell,
            may_stay=model.candidates == "six",
            takes_nearest=model.leader == "nearest",
            looks_straight_ahead=state.plan.is_tunnel and model.candidates == "three" and not wavers,
            others=int(state.rule.max()),
            pieces=math.ceil(model.speed * PACE.max()),
            rows=state.occupancy.size // state.grid.width - 2,
            columns=state.grid.width - 2,
            usable_cells=int(np.count_nonzero(state.plan.is_usable)),
        )


class Roll(NamedTuple):
    """Those inside, by place. Leftovers follow them, so that lanes can be filled. See `roll`."""

    place: Ints
    """Per person."""
    person: Ints
    door: Ints
    goal: Ints
    cell: Ints
    x: Floats
    y: Floats
    heading_x: Floats
    heading_y: Floats


class Walks(NamedTuple):
    """This tick's walks, by place on the roll."""

    target: Ints
    cell: Ints
    x: Floats
    """Where the walk ends."""
    y: Floats
    length: Floats
    """Of the step, if the crowd around stays as it was."""


class Views(NamedTuple):
    """How far followers look, and the box of patches that their view touches, by place on the roll."""

    reach: Floats
    left: Ints
    right: Ints
    top: Ints
    bottom: Ints


class Work(NamedTuple):
    turns: Shuffle
    roll: Roll
    walks: Walks
    step_lengths: Floats
    """By the people in one's block."""
    is_by_exit: Bools
    """Per cell, whether it is or touches an exit."""
    crowding: Ints
    """Per cell, the people in its block at the start of the tick."""
    rivals: Ints
    """Per cell, N of eq. 3 then."""
    comfort: Floats
    """Per cell, U_ec then, or -inf where nobody can be."""
    nearness: Floats
    """U_d by [door, cell]."""
    offsets: Ints
    """The grid's, and 0 for staying."""
    candidates: Bytes
    utilities: Floats
    """By direction, of the person who is choosing."""
    times: Floats
    queue: Ints
    next_resident: Ints
    """Who stands where, as doubly linked lists, if there are followers. See `residents`."""
    previous_resident: Ints
    views: Views
    nearby: Ints
    """Those whom a follower looks at."""
    squared: Floats
    """Their squared distances, or infinity where they are not in the follower's cone."""

    @classmethod
    def of(cls, state: State, model: "BayesNash") -> "Work":
        plan, people, cells = state.plan, state.rule.size, state.occupancy.size
        offsets, is_by_exit = np.zeros(9, np.int32), np.zeros(cells, np.bool_)
        offsets[:8] = state.grid.offsets
        is_by_exit[plan.door_cells[:, None] + offsets] = True
        step_lengths = np.full(max(people + 1, PACE.size), model.speed * PACE[-1], np.float64)
        step_lengths[: PACE.size] = model.speed * PACE
        return cls(
            turns=Shuffle.of(people),
            roll=Roll(*np.zeros((5, people + LANES), np.int32), *np.zeros((4, people + LANES), np.float64)),
            walks=Walks(*np.zeros((2, people + LANES), np.int32), *np.zeros((3, people + LANES), np.float64)),
            step_lengths=step_lengths,
            is_by_exit=is_by_exit,
            crowding=np.zeros(cells, np.int32),
            rivals=np.zeros(cells, np.int32),
            comfort=np.full(cells, -np.inf, np.float64),
            nearness=model.distance_weight * (1.0 - plan.distance / plan.diagonal),
            offsets=offsets,
            candidates=plan.ahead.copy() if model.candidates == "three" else plan.ahead | plan.beside,
            utilities=np.empty(9, np.float64),
            times=np.empty(plan.distance.shape, np.float64),
            queue=np.empty(cells, np.int32),
            next_resident=np.empty(people + 1 + cells * SPLIT_ACROSS * SPLIT_DOWN + PATCHES_AT_ONCE, np.int32),
            previous_resident=np.empty(people + 1, np.int32),
            views=Views(np.zeros(people + LANES, np.float64), *np.empty((4, people + LANES), np.int32)),
            nearby=np.empty(people + PATCHES_AT_ONCE, np.int32),
            squared=np.empty(people + LANES, np.float64),
        )
