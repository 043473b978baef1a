"""The lure of the trail, k_w·u/λ (eq. 6), and two bounds on it that count only the nearest people's pushes."""

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.directions import around, greatest, in_mask
from evaclab.engine.jit import stage
from evaclab.engine.lanes import Lanes
from evaclab.engine.stages import at
from evaclab.models.public_goods.kernel.pushes import pushes_on
from evaclab.models.public_goods.kernel.surroundings import pushes_in, stands_on, strategy_on, word_at
from evaclab.models.public_goods.kernel.work import LANES, Rules, Work
from evaclab.models.public_goods.state import LEAST_REPULSION, State
from evaclab.models.strategies import COOPERATE, DEFECT

_LEAST_ROUGH_REPULSION = 1e-30
_OWN_COLUMNS = np.array([-1, -1, -1, 0], dtype=np.int32)


@stage
def lure_on(state: State, rules: Rules, work: Work, strategy: int, cell: int, own_push: int) -> float:
    """k_w·u/λ for somebody whose own push on `cell` is `own_push`."""
    if state.trail[at(cell)] == 0:
        return 0.0
    from_defectors, from_cooperators = pushes_on(work.pushes, work.around, cell)
    from_cooperators -= own_push * strategy
    from_defectors -= own_push * (1 - strategy)
    discount = rules.discount if strategy else 1.0
    felt = state.forces.unit * (discount * from_cooperators + from_defectors) + state.forces.walls[at(cell)]
    lure: float = rules.k_dynamic * (state.trail[at(cell)] / max(felt, LEAST_REPULSION))
    return min(lure, rules.greatest_lure)


@stage
def tread(state: State, work: Work, cell: int) -> None:
    """Deepen the trail on a cell that somebody leaves."""
    state.trail[at(cell)] += 1
    note_trail(state, work, cell)


@stage
def note_trail(state: State, work: Work, cell: int) -> None:
    """Keep `work.deepest` up to date."""
    depth = lanes.load(_OWN_COLUMNS, 0, 4) & state.trail[at(cell)]
    for down in range(-1, 2):
        start = cell + down * state.grid.width - 1
        lanes.store(work.deepest, start, max(lanes.load(work.deepest, start, 4), depth))


@stage
def quick_bounds(rules: Rules, work: Work, first: int) -> Lanes:
    """On all lures around a chooser, from their own cell alone. For those from `first` on who fill the lanes."""
    words = lanes.gather(work.around.words, work.choosers.cells, first, work.around.margin, LANES)
    trails = lanes.gather(work.deepest, work.choosers.cells, first, 0, LANES)
    discounts = lanes.where(stands_on(words, COOPERATE), np.float32(rules.discount), 1)
    return _bounds(rules, trails, words, discounts, work.stamps.coarse_force * work.stamps.least_share)


@stage
def close_bound(state: State, rules: Rules, work: Work, here: int, free: int) -> float:
    """On the lures of somebody's own cell and the free ones beside it."""
    strategy, width, force = strategy_on(work.around, here), state.grid.width, work.stamps.coarse_force
    discounts = lanes.filled(np.float32(rules.discount if strategy else 1.0), LANES)
    others = around(work.around.words, here + work.around.margin, width)
    others -= lanes.load(work.stamps.on_neighbours, 8 * strategy, 8)
    beside = _bounds(rules, around(state.trail, here, width), others, discounts, force)
    trail, word = lanes.filled(state.trail[at(here)], LANES), lanes.filled(at(word_at(work.around, here)), LANES)
    return float(greatest(max(lanes.where(in_mask(free), beside, 0), _bounds(rules, trail, word, discounts, force))))


@stage
def _bounds(rules: Rules, trails: Lanes, words: Lanes, discounts: Lanes, force: float) -> Lanes:
    """Where λ is too small for 32 bits, they are so large as to leave every draw in doubt."""
    from_cooperators = _as_singles(pushes_in(words, COOPERATE)) * discounts
    pushes = from_cooperators + _as_singles(pushes_in(words, DEFECT))
    lures = rules.rough_k_dynamic * lanes.convert(trails, np.float32) / max(_LEAST_ROUGH_REPULSION, pushes * force)
    return min(lures, rules.greatest_lure)


@stage
def _as_singles(pushes: Lanes) -> Lanes:
    return lanes.convert(lanes.reinterpret(pushes, np.int32), np.float32)  # signed ones convert sooner
