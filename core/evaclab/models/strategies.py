"""Cooperating and defecting, for the models in which people play a game."""

import numpy as np

from evaclab.arrays import Bytes
from evaclab.engine.draws import Draws
from evaclab.engine.frame import Trait

DEFECT, COOPERATE = 0, 1


def deal_strategies(people: int, cooperators: float, draws: Draws, purpose: int) -> Bytes:
    """A random choice of exactly that share cooperates."""
    strategies = np.full(people, DEFECT, dtype=np.uint8)
    strategies[draws.chosen(purpose, people, round(cooperators * people))] = COOPERATE
    return strategies


def share_cooperating(strategies: Bytes) -> float:
    return int(np.count_nonzero(strategies)) / strategies.size


def strategy_trait(strategies: Bytes) -> Trait:
    return Trait(strategies.astype(np.int32), ("defector", "cooperator"))
