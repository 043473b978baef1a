"""Who stands where, for followers to look up.

Cells are cut into patches, each with a list of its residents. With n people, a list begins at
`next_resident[n + 1 + patch]` and ends with n. Both ends then look like a person, so that joining and leaving a list
need no branch.
"""

import numpy as np

from evaclab.engine import lanes
from evaclab.engine.directions import packed
from evaclab.engine.jit import stage
from evaclab.engine.stages import at, count_bits
from evaclab.models.bayes_nash.kernel.work import PATCHES_AT_ONCE, SPLIT_ACROSS, SPLIT_DOWN, Rules, Work
from evaclab.models.bayes_nash.state import State


@stage
def list_residents(state: State, rules: Rules, work: Work, inside: int) -> None:
    for link in range(work.next_resident.size):
        work.next_resident[at(link)] = state.x.size
    for index in range(inside):
        add_resident(state, rules, work, at(work.roll.person[index]))


@stage
def add_resident(state: State, rules: Rules, work: Work, person: np.uint32) -> None:
    row, column = int((state.y[person] + 0.5) * SPLIT_DOWN), int((state.x[person] + 0.5) * SPLIT_ACROSS)
    head = at(state.x.size + 1 + row * rules.columns * SPLIT_ACROSS + column)
    after = at(work.next_resident[head])
    work.next_resident[head], work.next_resident[person] = person, after
    work.previous_resident[after], work.previous_resident[person] = person, head


@stage
def drop_resident(work: Work, person: np.uint32) -> None:
    before, after = at(work.previous_resident[person]), at(work.next_resident[person])
    work.next_resident[before], work.previous_resident[after] = after, before


@stage
def list_nearby(state: State, rules: Rules, work: Work, place: np.uint32) -> int:
    """List and count the residents of the box round a follower's view."""
    views, nearby, links, end, count = work.views, work.nearby, work.next_resident, state.x.size, 0
    left, right, top, bottom = views.left[place], views.right[place], views.top[place], views.bottom[place]
    width = rules.columns * SPLIT_ACROSS
    while left <= right:
        in_box, link = (2 << min(right - left, PATCHES_AT_ONCE - 1)) - 1, end + 1 + top * width + left
        for _ in range(bottom - top + 1):
            firsts = lanes.load(links, link, PATCHES_AT_ONCE)
            inhabited = lanes.to_mask(firsts != end) & in_box
            lanes.store(nearby, count, packed(firsts, inhabited))
            count, link = count + count_bits(inhabited), link + width
        left += PATCHES_AT_ONCE
    index, tail = np.uint64(0), np.uint64(count)
    while index < tail:  # one loop runs through all the lists: each resident brings in the next
        after = nearby[tail] = links[at(nearby[index])]
        index, tail = index + np.uint64(1), tail + np.uint64(after != end)
    return int(np.int64(tail))
