"""Rooms: walls, floor and exits on a square grid."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from itertools import product
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, get_args

import numpy as np

from evaclab.arrays import Bytes
from evaclab.errors import InputError, unknown_name
from evaclab.space.cells import EXIT, FLOOR, START, WALL, Metric, check_size
from evaclab.space.formats.layout import Layout, checked_cell_size, checked_origin
from evaclab.space.formats.text_map import format_text_map, parse_text_map
from evaclab.space.grid import Grid, build_grid, coordinates

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Room:
    """An unchangeable floor plan. Its edge counts as a wall.

    `cells` is a table of codes: 0 floor, 1 a person's start, 2 wall, 3 exit. `metric` is how people
    judge the distance to an exit: `walking` round obstacles, or in a `straight` line as in the papers.
    """

    cells: Bytes
    _: KW_ONLY
    metric: Metric = "walking"
    cell_size: float | None = None
    """In metres. Where it is None, the model's applies."""
    origin: tuple[float, float] = (0.0, 0.0)
    """Where the lower left corner of `cells` lies in the plan, in metres. Row 0 is the top, and y points up."""
    grid: Grid = field(init=False)

    def __post_init__(self) -> None:
        if self.metric not in get_args(Metric):
            raise unknown_name("metric", self.metric, get_args(Metric))
        object.__setattr__(self, "cell_size", checked_cell_size(self.cell_size))
        object.__setattr__(self, "origin", checked_origin(self.origin))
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
    def from_text(cls, text: str, *, metric: Metric | None = None) -> Self:
        """Read a text map: `#` wall, `.` floor, `E` exit, `P` a person's start. `metric` overrides the map's own."""
        if not isinstance(text, str):
            raise InputError(f"from_text takes the map itself, not {text!r}. For a file, use Room.load.")
        layout = parse_text_map(text)
        return cls(layout.cells, metric=metric or layout.metric, cell_size=layout.cell_size, origin=layout.origin)

    @staticmethod
    def load(
        path: str | PathLike[str],
        *,
        exits: Iterable[Iterable[float]] = (),
        cell_size: float | None = None,
        pixels_per_metre: float | None = None,
    ) -> "Room":
        """Read a text map, a table (CSV, TSV, XLSX, NPY), a picture (PNG) or a walkable area (WKT).

        Each of `exits` is a segment or box (x0, y0, x1, y1) in the plan's metres. Pictures and areas are cut
        into cells of `cell_size` metres, by default 0.4, and a picture needs its scale in `pixels_per_metre`.
        """
        from evaclab.space.formats.loading import read_room  # which builds on this class

        return read_room(Path(path), exits=exits, cell_size=cell_size, pixels_per_metre=pixels_per_metre)

    def to_text(self) -> str:
        """The text map from which `from_text` makes this very room."""
        return format_text_map(Layout(self.cells, self.metric, self.cell_size, self.origin))

    def save(self, path: str | PathLike[str]) -> None:
        """Write a text map (`.txt`, `.map`) or the walkable area (`.wkt`), whole or not at all."""
        from evaclab.space.formats.saving import write_room

        write_room(self, Path(path))

    def plot(self) -> "Figure":
        """The room from above, as a matplotlib figure."""
        from evaclab.plots.plans import plan_figure  # matplotlib is slow to import

        return plan_figure(self)

    def _repr_png_(self) -> bytes:
        from evaclab.plots.plans import plan_png

        return plan_png(self)

    @property
    def start_cells(self) -> int:
        """How many people the plan itself places."""
        return int(np.count_nonzero(self.cells == START))

    @property
    def unreachable_cells(self) -> int:
        """How many floor cells have no way to an exit. Nobody is placed there."""
        return int(np.count_nonzero(~self.grid.is_wall & np.isinf(self.grid.distance)))

    @property
    def _settings(self) -> tuple[object, ...]:
        return self.metric, self.cell_size, self.origin

    def __eq__(self, other: object) -> bool:
        if other is self:  # asked several times a run
            return True
        return isinstance(other, Room) and self._settings == other._settings and np.array_equal(self.cells, other.cells)

    def __hash__(self) -> int:
        return hash((self.cells.shape, self.cells.tobytes(), self._settings))

    def __repr__(self) -> str:
        rows, columns = self.cells.shape
        size = f" of {self.cell_size:g} m" if self.cell_size else ""
        return f"<Room of {rows} × {columns} cells{size}, {self.metric} distance>"

    def __getstate__(self) -> dict[str, Any]:
        return {"cells": self.cells, "metric": self.metric, "cell_size": self.cell_size, "origin": self.origin}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Unpickled arrays would be writeable, which numba compiles for anew.
        vars(self).update(state)
        self.__post_init__()


def _checked_cells(table: Bytes) -> Bytes:
    try:
        codes = np.asarray(table)
    except ValueError:
        raise InputError("A room's rows must all have one length.") from None
    if codes.ndim != 2 or not np.isin(codes, (FLOOR, START, WALL, EXIT)).all():
        raise InputError("A room is a table of 0 (floor), 1 (person), 2 (wall) and 3 (exit).")
    check_size(*codes.shape)
    if not (codes == EXIT).any():
        raise InputError("The room has no exit. Give it at least one: an E in a text map, a 3 in a table.")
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
