"""Rewrite the parameter and preset tables in the manual from what the models declare."""

from typing import Any

from evaclab.engine.model import Model
from evaclab.models import MODELS
from manual import DOCS, table, with_block

PAGES = DOCS / "models"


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
    tables = table(("Parameter", "Symbol", "Default", "Valid", "Meaning"), parameters)
    tables += table(("Preset", "Sets", "Meaning"), presets) if presets else ""
    return with_block(page, "parameters", tables)


if __name__ == "__main__":
    for name, model_class in MODELS.items():
        path = PAGES / f"{name}.md"
        path.write_text(with_fresh_tables(path.read_text(encoding="utf-8"), model_class), encoding="utf-8")
