"""What the group game's kernel reads and works in, beside the state."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaclab.arrays import Bools, Floats, Ints, Singles
from evaclab.engine.shuffling import Shuffle
from evaclab.models.group_game.state import MILLION, State, kinds_on_floor

if TYPE_CHECKING:
    from evaclab.models.group_game.model import GroupGame


class Rules(NamedTuple):
    seed: int
    k_exit: float
    k_interaction: float
    """Per millionth of payoff."""
    noise: float
    """In millionths."""
    may_stay: bool
    skips_blocked: bool
    imitates_together: bool

    @classmethod
    def of(cls, model: "GroupGame", seed: int) -> "Rules":
        return cls(
            seed=seed,
            k_exit=model.k_exit,
            k_interaction=model.k_interaction / MILLION,
            noise=model.noise * MILLION,
            may_stay=model.may_stay,
            skips_blocked=model.blocked_draws == "skip",
            imitates_together=model.imitation == "together",
        )


class Work(NamedTuple):
    turns: Shuffle
    inside: Ints
    places: Ints
    """The cells of `inside` between two rounds of moves."""
    floor: NDArray[np.uint16]
    """Per cell, the kind of who stands on it."""
    is_awkward: Bools
    """Per cell, whether `gains_around` does not hold for it."""
    distance: Singles
    options: Ints
    scores: Floats
    earned: Ints
    doubters: Ints
    """Those who might switch."""

    @classmethod
    def of(cls, state: State) -> "Work":
        people = state.crowd.cell.size
        return cls(
            turns=Shuffle.of(people),
            inside=np.empty(people + 4, np.int32),
            places=np.empty(people + 1, np.int32),
            floor=kinds_on_floor(state),
            is_awkward=np.zeros(state.occupant.size, np.bool_),
            distance=state.grid.distance.astype(np.float32),
            options=np.empty(9, np.int32),
            scores=np.empty(9, np.float64),
            earned=np.empty(people, np.int32),
            doubters=np.empty(people, np.int32),
        )
