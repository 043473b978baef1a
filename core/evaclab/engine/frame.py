"""A picture of a run at one step."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from evaclab.arrays import Bools, Floats, Ints


class Trait(NamedTuple):
    """Something to colour people by: for each person, an index into `labels`."""

    values: Ints
    labels: tuple[str, ...]


@dataclass(frozen=True, kw_only=True, eq=False)
class Frame:
    """Everyone after `step` steps, with leavers as they left.

    Positions are in cells: `x` is the column of `Room.cells` and `y` the row, with cell centres at whole numbers.
    """

    step: int
    x: Floats
    y: Floats
    inside: Bools
    traits: Mapping[str, Trait]
