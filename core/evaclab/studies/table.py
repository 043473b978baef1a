"""A study's runs as a table."""

from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaclab.errors import unknown_name
from evaclab.studies.store import Store, reading
from evaclab.studies.study import Study


class Table:
    """The runs that a study's folder holds now, one row each, in the grid's order and then by replicate.

    `table["steps"]` is a numpy column, read from the folder when first asked for. An undefined measure is NaN.
    """

    def __init__(self, folder: str | PathLike[str]) -> None:
        self._folder = Path(folder).absolute()
        with reading(self._folder) as store:
            self._study, self._size = store.study, store.size
        self._read: dict[str, NDArray[Any]] = {}

    @property
    def columns(self) -> list[str]:
        return column_names(self._study)

    def __len__(self) -> int:
        return self._size

    def __iter__(self) -> Iterator[str]:
        return iter(self.columns)

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self.columns:
            raise unknown_name("column", name, self.columns)
        if name not in self._read:
            with reading(self._folder) as store:
                values = [value for (value,) in rows(store, self._study, [name], self._size)]
            self._read[name] = np.array(values, dtype=np.float64 if None in values else None)
            self._read[name].flags.writeable = False  # sorting one in place would part it from the others
        return self._read[name]

    def to_pandas(self) -> Any:
        """The table as a pandas DataFrame."""
        import pandas

        return pandas.DataFrame({name: self[name] for name in self})

    def __getstate__(self) -> dict[str, Any]:
        # A copy may outlive a temporary folder.
        return vars(self) | {"_read": {name: self[name] for name in self}}

    def __repr__(self) -> str:
        varied = ", ".join(self._study.vary) or "one setting"
        return f"<Table of {self._size:,} of {self._study.size:,} runs of {self._study.model}, over {varied}>"


def column_names(study: Study) -> list[str]:
    return list(dict.fromkeys([*study.vary, "replicate", "seed", *study.columns]))


def rows(store: Store, study: Study, names: Sequence[str], among_first: int) -> Iterator[list[Any]]:
    """A varied parameter that may be `auto` shows the value taken, as in a run's summary."""
    stored = ["replicate", *(name for name in names if name in study.columns)]
    flags = [name for name in stored if name in study.flags]
    for point in study.points():
        for values in store.select(point, stored, among_first):
            row = point.varied | dict(zip(stored, values, strict=True))
            row |= {name: bool(row[name]) for name in flags}  # SQLite returns them as 0 and 1
            yield [row[name] for name in names]
