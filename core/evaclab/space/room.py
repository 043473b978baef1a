"""Rooms: walls, floor and exits on a square grid."""

import logging
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from itertools import product
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Any, Literal, Self, get_args

import numpy as np

from evaclab.arrays import Bytes
from evaclab.errors import InputError, unknown_name
from evaclab.files.text import read_text
from evaclab.space.cells import EXIT, FLOOR, START, WALL, check_size
from evaclab.space.grid import Grid, build_grid, coordinates
from evaclab.space.text_map import parse_text_map

Metric = Literal["walking", "straight"]


@dataclass(frozen=True, eq=False, repr=False)
class Room:
    """An unchangeable floor plan. Its edge counts as a wall.

    `cells` is a table of codes: 0 floor, 1 a person's start, 2 wall, 3 exit. `metric` is how people
    judge the distance to an exit: `walking` round obstacles, or in a `straight` line as in the papers.
    """

    cells: Bytes
    _: KW_ONLY
    metric: Metric = "walking"
    grid: Grid = field(init=False)

    def __post_init__(self) -> None:
        if self.metric not in get_args(Metric):
            raise unknown_name("metric", self.metric, get_args(Metric))
        object.__setattr__(self, "cells", _checked_cells(self.cells))
        object.__setattr__(self, "grid", build_grid(self.cells, straight=self.metric == "straight"))
        _check_way_out(self.grid)

    @classmethod
    def rectangle(
        cls,
        rows: int,
        columns: int,
        *,
        exits: Iterable[tuple[int, int]] | None = None,
        metric: Metric = "walking",
    ) -> Self:
        """`rows` × `columns` cells of floor inside a wall.

        `exits` are (row, column) cells of that wall, counted from the first floor cell: the top wall is
        row -1 and the right wall is column `columns`. The default is two cells in the middle of the top wall.
        """
        if not all(isinstance(size, Integral) and size >= 1 for size in (rows, columns)):
            raise InputError(f"Rows and columns must be whole numbers from 1, not {rows!r} and {columns!r}.")
        check_size(rows + 2, columns + 2)
        cells = np.pad(np.full((rows, columns), FLOOR, dtype=np.uint8), 1, constant_values=WALL)
        if exits is None:
            exits = [(-1, max(columns // 2 - 1, 0)), (-1, columns // 2)]
        wall = {*product((-1, rows), range(columns)), *product(range(rows), (-1, columns))}
        for place in exits:
            if not isinstance(place, Iterable) or tuple(place) not in wall:
                raise InputError(
                    f"The exit {place!r} is not a (row, column) in the wall. "
                    f"Use row -1 or {rows}, or column -1 or {columns}, and no corner."
                )
            cells[int(place[0]) + 1, int(place[1]) + 1] = EXIT
        return cls(cells, metric=metric)

    @classmethod
    def from_text(cls, text: str, *, metric: Metric = "walking") -> Self:
        """Read a text map: `#` wall, `.` floor, `E` exit, `P` a person's start."""
        return cls(parse_text_map(text), metric=metric)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        """Read a text map from a file."""
        try:
            room = cls.from_text(read_text(Path(path)))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if sealed := room.unreachable_cells:
            message = f"{path}: no exit can be reached from {sealed:,} of the floor cells. Nobody starts there."
            logging.getLogger("evaclab").warning("Warning: %s", message)
        return room

    @property
    def start_cells(self) -> int:
        """How many people the plan itself places."""
        return int(np.count_nonzero(self.cells == START))

    @property
    def unreachable_cells(self) -> int:
        """How many floor cells have no way to an exit. Nobody is placed there."""
        return int(np.count_nonzero(~self.grid.is_wall & np.isinf(self.grid.distance)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Room) and self.metric == other.metric and np.array_equal(self.cells, other.cells)

    def __hash__(self) -> int:
        return hash((self.cells.shape, self.cells.tobytes(), self.metric))

    def __repr__(self) -> str:
        rows, columns = self.cells.shape
        return f"<Room of {rows} × {columns} cells, {self.metric} distance>"

    def __getstate__(self) -> dict[str, Any]:
        return {"cells": self.cells, "metric": self.metric}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Unpickled arrays would be writeable, which numba compiles for anew.
        vars(self).update(state)
        self.__post_init__()


def _checked_cells(table: Bytes) -> Bytes:
    codes = np.asarray(table)
    if codes.ndim != 2 or not np.isin(codes, (FLOOR, START, WALL, EXIT)).all():
        raise InputError("A room is a table of 0 (floor), 1 (person), 2 (wall) and 3 (exit).")
    check_size(*codes.shape)
    if not (codes == EXIT).any():
        raise InputError("The room has no exit. Give it at least one: in a text map, an E.")
    cells = codes.astype(np.uint8, order="C")
    cells.flags.writeable = False
    return cells


def _check_way_out(grid: Grid) -> None:
    if not grid.places.size:
        raise InputError("No floor in the room leads to an exit. Put an exit beside a floor cell.")
    rows, columns = coordinates(grid, grid.places[np.isinf(grid.distance[grid.places])])
    if rows.size:
        raise InputError(
            f"The person in row {rows[0] + 1}, column {columns[0] + 1} of the map cannot reach an exit. "
            "Open a way, or remove them."
        )
