"""Reading STUDY.toml."""

import math
import tomllib
from decimal import Decimal
from pathlib import Path
from typing import Any

from evaclab.engine.parameters import Value
from evaclab.errors import InputError, unknown_name
from evaclab.files.text import read_text
from evaclab.models import find_model
from evaclab.space.room import Room
from evaclab.studies.study import MAX_RUNS, Study, design

_KINDS = {
    "model": str,
    "preset": str,
    "room": str,
    "runs": int,
    "seed": int,
    "max_steps": int,
    "set": dict,
    "vary": dict,
}
_KIND_NAMES = {str: "a text in quotes", int: "a whole number", dict: "a table"}


def read_study(path: Path) -> Study:
    try:
        return _study(
            tomllib.loads(read_text(path).lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")), path.parent
        )
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: This is not valid TOML: {error}.") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _study(document: dict[str, Any], folder: Path) -> Study:
    for key, value in document.items():
        if key not in _KINDS:
            raise unknown_name("key", key, _KINDS)
        if not isinstance(value, _KINDS[key]):
            raise InputError(f"{key} must be {_KIND_NAMES[_KINDS[key]]}, not {value!r}.")
    fixed, vary = document.get("set", {}), document.get("vary", {})
    if misplaced := _KINDS.keys() & (fixed.keys() | vary.keys()):
        raise InputError(f"{min(misplaced)} is no parameter. Move it above the first [table].")
    if both := fixed.keys() & vary.keys():
        raise InputError(f"{min(both)} is in both [set] and [vary]. Keep one.")
    for key, example in (("model", '"group-game"'), ("runs", "50")):
        if key not in document:
            raise InputError(f"{key} is missing. Add a line such as {key} = {example} at the top.")

    model = find_model(document["model"])
    return design(
        model.from_preset(document["preset"], **fixed) if "preset" in document else model(**fixed),
        {name: _range(name, values) if isinstance(values, dict) else values for name, values in vary.items()},
        runs=document["runs"],
        seed=document.get("seed", 1),
        room=Room.load(folder / document["room"]) if "room" in document else None,
        max_steps=document.get("max_steps"),
    )


def _range(name: str, bounds: dict[str, Any]) -> list[Value]:
    finite = all(type(value) is int or (type(value) is float and math.isfinite(value)) for value in bounds.values())
    if bounds.keys() != {"from", "to", "step"} or not finite:
        raise InputError(f"The range of {name} needs three numbers, as in {{ from = 0, to = 1, step = 0.1 }}.")
    # In decimals, so that the third step of 0.1 is the 0.3 that a list would hold.
    start, end, step = (Decimal(str(bounds[key])) for key in ("from", "to", "step"))
    if step == 0 or (end - start) / step < 0:
        raise InputError(f"A step of {step} does not lead {name} from {start} to {end}.")
    count = int((end - start) / step) + 1
    if count > MAX_RUNS:
        raise InputError(f"The range of {name} has more values than the limit of {MAX_RUNS:,} runs. Raise its step.")
    return [float(start + index * step) for index in range(count)]
