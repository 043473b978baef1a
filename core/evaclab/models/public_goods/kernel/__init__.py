"""The public goods model in numba: the stages of the reference, to the same bits.

The reference works out every game and every push anew in each step. Here the games are kept up to date as people
move, switch and leave; payoffs are added up only for those in a contest, and pushes only where they may sway a draw.
"""

from functools import partial
from typing import TYPE_CHECKING

from evaclab.engine.crowd import NOBODY
from evaclab.engine.jit import kernel, stage
from evaclab.engine.model import Advance
from evaclab.engine.stages import CELLS_IN_CACHE, at, drop_leavers, prefetch
from evaclab.models.public_goods.kernel.contests import settle_contests
from evaclab.models.public_goods.kernel.lures import note_trail, tread
from evaclab.models.public_goods.kernel.pushes import NOWHERE, begin_keeping, shift_pushes
from evaclab.models.public_goods.kernel.surroundings import enter_walls, stamp, strategy_on
from evaclab.models.public_goods.kernel.targets import choose_targets, weigh_steps
from evaclab.models.public_goods.kernel.work import Rules, Work
from evaclab.models.public_goods.state import CENSUS_STEPS, State

if TYPE_CHECKING:
    from evaclab.models.public_goods.model import PublicGoods

_MOVES_AHEAD = 8


def bind(state: State, model: "PublicGoods", seed: int) -> Advance:
    return partial(advance, state, Rules.of(model, seed), Work.of(state))


@kernel
def advance(state: State, rules: Rules, work: Work, step: int, until: int) -> int:
    inside = list_by_cell(state, work)
    while inside and step < until:
        if step == 0:
            enter_walls(work.around, work.stamps, state.grid, state.forces.walls)
            weigh_steps(state, rules, work)
            seat_everyone(state, work, inside)
            for cell in range(state.trail.size):
                if state.trail[cell]:  # only a staged run begins with one
                    note_trail(state, work, cell)
        step += 1
        claimed = choose_targets(state, rules, work, inside, step)
        switchers = settle_contests(state, rules, work, claimed, step)
        imitate_winners(state, work, switchers)
        clear_exits(state, work)
        if move(state, work, claimed, step):
            inside = drop_leavers(state.crowd, work.inside, inside)
        if begin_keeping(work.pushes, claimed, inside):
            add_all_pushes(state, work)
        for census in range(len(CENSUS_STEPS)):
            if step == CENSUS_STEPS[census]:
                take_census(state, work, inside, census)
    return step


@stage
def list_by_cell(state: State, work: Work) -> int:
    """List and count those inside. In this order one person's surroundings are still in cache for the next."""
    count = 0
    for cell in range(state.occupant.size):
        person = work.inside[at(count)] = state.occupant[at(cell)]
        count += (person != NOBODY) & (not state.grid.is_exit[at(cell)])
    return count


@stage
def seat_everyone(state: State, work: Work, inside: int) -> None:
    for index in range(inside):
        person = work.inside[at(index)]
        stamp(work.around, work.stamps, state.strategy[at(person)], state.crowd.cell[at(person)], 1)


@stage
def add_all_pushes(state: State, work: Work) -> None:
    for cell in range(state.occupant.size):
        if state.occupant[at(cell)] != NOBODY:
            shift_pushes(work.pushes, strategy_on(work.around, cell), NOWHERE, cell)


@stage
def shift_player(work: Work, strategy: int, old: int, new: int) -> None:
    """Update the surroundings and the pushes for somebody who goes from one cell to another. Either may be NOWHERE."""
    if old != NOWHERE:
        stamp(work.around, work.stamps, strategy, old, -1)
    if new != NOWHERE:
        stamp(work.around, work.stamps, strategy, new, 1)
    shift_pushes(work.pushes, strategy, old, new)


@stage
def imitate_winners(state: State, work: Work, switchers: int) -> None:
    for index in range(switchers):
        cell = work.switchers[at(index)]
        strategy = strategy_on(work.around, cell)
        state.strategy[at(state.occupant[at(cell)])] = 1 - strategy
        shift_player(work, strategy, cell, NOWHERE)
        shift_player(work, 1 - strategy, NOWHERE, cell)


@stage
def clear_exits(state: State, work: Work) -> None:
    for index in range(work.exits.size):
        cell = work.exits[at(index)]
        if state.occupant[at(cell)] != NOBODY:
            tread(state, work, cell)
            state.occupant[at(cell)] = NOBODY
            shift_player(work, strategy_on(work.around, cell), cell, NOWHERE)


@stage
def move(state: State, work: Work, claimed: int, step: int) -> int:
    """Move the winners, and count those of them who leave."""
    leavers = 0
    for index in range(claimed):
        if state.occupant.size > CELLS_IN_CACHE:
            fetch_for_move(state, work, work.winners[at(min(index + _MOVES_AHEAD, claimed - 1))])
        vacated, target = work.winners[at(index)], work.claimed[at(index)]
        shift_player(work, strategy_on(work.around, vacated), vacated, target)
        person = state.occupant[at(vacated)]
        tread(state, work, vacated)
        state.occupant[at(vacated)], state.occupant[at(target)] = NOBODY, person
        state.crowd.cell[at(person)] = target
        if state.grid.is_exit[at(target)]:
            state.crowd.exit_step[at(person)] = step
            leavers += 1
    return leavers


@stage
def fetch_for_move(state: State, work: Work, cell: int) -> None:
    for down in range(-3, 4):
        prefetch(work.around.words, cell + work.around.margin + down * state.grid.width)
    for down in range(-1, 2):
        prefetch(work.deepest, cell + down * state.grid.width)
        prefetch(state.occupant, cell + down * state.grid.width)
    prefetch(state.trail, cell)
    prefetch(state.grid.is_exit, cell)


@stage
def take_census(state: State, work: Work, inside: int, census: int) -> None:
    cooperators = pairs = like_pairs = 0
    for index in range(inside):
        person = work.inside[at(index)]
        cooperators += state.strategy[at(person)]
        for offset in (1, state.grid.width):
            other = state.occupant[at(state.crowd.cell[at(person)] + offset)]
            if other != NOBODY and state.crowd.exit_step[at(other)] == 0:
                pairs += 1
                like_pairs += state.strategy[at(other)] == state.strategy[at(person)]
    for field, count in enumerate((inside, cooperators, pairs, like_pairs)):
        state.censuses[census, field] = count
