"""Who gets a cell that several want, and which losers copy the winner (eq. 7, 8). People go by their cells here."""

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.directions import IN_DOUBT, ROUGHNESS, in_mask, luck_range, rough_exp, rough_pick
from evaclab.engine.jit import stage
from evaclab.engine.stages import at, fermi, key_for, lowest_bit, pick, uniform
from evaclab.models.public_goods.kernel.surroundings import game_in, strategy_on, word_at
from evaclab.models.public_goods.kernel.work import Rules, Work
from evaclab.models.public_goods.state import CONTEST, COPY, State


@stage
def settle_contests(state: State, rules: Rules, work: Work, claimed: int, step: int) -> int:
    """List the winners and the losers who will copy them, and count the latter."""
    contest_key, copy_key = key_for(rules.seed, step, CONTEST), key_for(rules.seed, step, COPY)
    switchers = 0
    for index in range(_list_contests(state, work, claimed)):
        claim = at(work.contested[index])
        cell = work.claimed[claim]
        rivals, work.claims[at(cell)] = int(np.int64(work.claims[at(cell)])), 0
        cooperators = _score_rivals(state, rules, work, cell, rivals)
        best = _draw_winner(rules, work, rivals, uniform(contest_key, cell))
        work.winners[claim] = cell - state.grid.offsets[at(best)]
        unlike = rivals & (cooperators ^ -(cooperators >> best & 1))
        while unlike:
            side = at(lowest_bit(unlike))
            loser = work.switchers[at(switchers)] = cell - state.grid.offsets[side]
            chance = fermi(rules.k_imitation * (work.earned[side] - work.earned[at(best)]))
            switchers += uniform(copy_key, state.occupant[at(loser)]) < chance
            unlike &= unlike - 1
    return switchers


@stage
def _list_contests(state: State, work: Work, claimed: int) -> int:
    """Give the unopposed their cells, and list and count the other claims."""
    contests = 0
    for claim in range(claimed):
        cell = work.claimed[claim]
        rivals = int(np.int64(work.claims[at(cell)]))
        is_contested = rivals & (rivals - 1) != 0
        work.winners[claim], work.contested[at(contests)] = cell - state.grid.offsets[at(lowest_bit(rivals))], claim
        work.claims[at(cell)] = rivals * is_contested
        contests += is_contested
    return contests


@stage
def _score_rivals(state: State, rules: Rules, work: Work, cell: int, rivals: int) -> int:
    """Fill `earned` and `rough_scores` for a mask of directions, and return the mask of those who cooperate."""
    cooperators, first = 0, at(lowest_bit(rivals))
    while rivals:
        side = lowest_bit(rivals)
        origin = cell - state.grid.offsets[at(side)]
        earned = work.earned[at(side)] = play_public_goods(work, origin)
        work.rough_scores[at(side)] = rules.k_contest * (earned - work.earned[first])
        cooperators |= strategy_on(work.around, origin) << side
        rivals &= rivals - 1
    return cooperators


@stage
def _draw_winner(rules: Rules, work: Work, rivals: int, luck: float) -> int:
    low, high = luck_range(luck, 2 * ROUGHNESS)
    best = rough_pick(lanes.where(in_mask(rivals), rough_exp(lanes.load(work.rough_scores, 0, 8)), 0), 0.0, low, high)
    if best != IN_DOUBT:
        return best
    for side in range(8):
        work.scores[side] = rules.k_contest * work.earned[side] if rivals >> side & 1 else -np.inf
    return pick(work.scores, work.earned.size, luck)


@stage
def play_public_goods(work: Work, cell: int) -> float:
    """R: what the person on a cell earns in their own game and in those of their four neighbours."""
    strategy, width = strategy_on(work.around, cell), work.around.width
    payoff = 0.0
    for offset in (0, -width, -1, 1, width):
        payoff += work.shares[at(strategy), at(game_in(word_at(work.around, cell + offset)))]
    return payoff
