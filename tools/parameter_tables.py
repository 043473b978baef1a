"""Rewrite the parameter and preset tables in the manual from what the models declare."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from evaclab.engine.model import Model
from evaclab.models import MODELS

PAGES = Path(__file__).resolve().parents[1] / "site" / "docs" / "models"
_GENERATED = re.compile(r"(?<=<!-- parameters -->\n).*?(?=<!-- /parameters -->)", re.DOTALL)


def with_fresh_tables(page: str, model: type[Model[Any]]) -> str:
    parameters = [
        (f"`{name}`", each.symbol, f"{each.format(each.default)} {each.unit}".strip(), each.valid, each.help)
        for name, each in model.parameters().items()
    ]
    presets = [
        (
            f"`{name}`",
            ", ".join(f"`{key}={model.parameter(key).format(value)}`" for key, value in preset.values.items()),
            preset.about,
        )
        for name, preset in model.presets.items()
    ]
    tables = _table(("Parameter", "Symbol", "Default", "Valid", "Meaning"), parameters)
    tables += _table(("Preset", "Sets", "Meaning"), presets) if presets else ""
    fresh, places = _GENERATED.subn(lambda _: f"{tables}\n", page)
    if places != 1:
        raise ValueError(f"The page of {model.id} needs one pair of parameter markers.")
    return fresh


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] * len(head), *([cell.replace("|", r"\|") for cell in row] for row in rows)]
    return "\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


if __name__ == "__main__":
    for name, model_class in MODELS.items():
        path = PAGES / f"{name}.md"
        path.write_text(with_fresh_tables(path.read_text(encoding="utf-8"), model_class), encoding="utf-8")
