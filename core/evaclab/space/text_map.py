"""Text maps: one character a cell."""

import re
from textwrap import dedent
from typing import NamedTuple

import numpy as np

from evaclab.arrays import Bools, Bytes
from evaclab.errors import InputError
from evaclab.space.cells import EXIT, FLOOR, START, WALL, check_size
from evaclab.space.distance import walking_distance

_BLANK = 255
_CODES = {"#": WALL, ".": FLOOR, "E": EXIT, "e": EXIT, "_": EXIT, "P": START, "p": START, " ": _BLANK}
_STRANGER = re.compile(f"[^{re.escape(''.join(_CODES))}]")
_SIZE_LINE = re.compile(r"\s*([0-9]{1,9})\s+([0-9]{1,9})")
_LEGEND = "Use # for wall, . for floor, E for an exit and P for a person."


class _Line(NamedTuple):
    number: int
    text: str


def parse_text_map(text: str) -> Bytes:
    """The cell codes that a text map draws."""
    texts = text.lstrip("\ufeff").replace("\xa0", " ").removesuffix("\x1a").splitlines()
    lines = [_Line(number, line.rstrip()) for number, line in enumerate(texts, start=1) if line.strip()]
    first = next((index for index, line in enumerate(lines) if _is_drawing(line.text)), None)
    if first is None:
        raise InputError(f"There is no map in this text. {_LEGEND}")
    heading, drawing = lines[:first], lines[first:]
    if heading and not drawing[0].text.strip().strip("_"):
        raise InputError(f"Line {drawing[0].number} may underline the title or be exits. Delete it, or use E.")

    indent = len(drawing[0].text) - len(dedent("\n".join(line.text for line in drawing)).partition("\n")[0])
    shape = len(drawing), max(len(line.text) for line in drawing) - indent
    check_size(*shape)
    _check_heading(heading, shape)
    cells = np.full(shape, _BLANK, dtype=np.uint8)
    for row, line in enumerate(drawing):
        if stranger := _STRANGER.search(line.text, indent):
            place = f"Line {line.number}, column {stranger.start() + 1}"
            raise InputError(f"{place}: {stranger[0]!r} is not a map character. {_LEGEND}")
        cells[row, : len(line.text) - indent] = [_CODES[character] for character in line.text[indent:]]

    outside = _outside(cells == _BLANK)
    indoors = outside & _between(~outside)
    for faulty, problem in (
        (_beside((cells == FLOOR) | (cells == START)), "the floor ends in a blank. Close the gap with # or E"),
        (_beside(indoors) & ~indoors, "blank floor is open to the outside near here. Close the wall with # or E"),
    ):
        for row, column in np.argwhere(outside & faulty)[:1]:
            raise InputError(f"Line {drawing[row].number}, column {indent + column + 1}: {problem}.")
    cells[cells == _BLANK] = FLOOR
    cells[outside] = WALL
    return cells


def _is_drawing(text: str) -> bool:
    """A line that is mostly map characters is a row, so that a slip in the first row is not taken for a title."""
    if "#" not in text and re.search("[A-Z][a-z]{2}", text):  # a word, even one such as Deep
        return False
    marks = "".join(text.split())
    return 2 * len(_STRANGER.sub("", marks)) > len(marks)


def _check_heading(heading: list[_Line], shape: tuple[int, int]) -> None:
    for line in heading:
        if size := _SIZE_LINE.fullmatch(line.text):
            if (int(size[1]), int(size[2])) != shape:
                raise InputError(
                    f"Line {line.number} announces {size[1]} rows and {size[2]} columns, "
                    f"but the map has {shape[0]} and {shape[1]}. Correct or delete that line."
                )
        elif len(line.text.strip()) == shape[1] and not re.search(r"^(# )?[^#]*[a-z0-9][^#]*$", line.text.strip()):
            raise InputError(f"Line {line.number} is as wide as the map, but is not a row of it. {_LEGEND}")


def _outside(blank: Bools) -> Bools:
    """The blanks that connect to the map's edge."""
    if not blank.any():
        return blank
    margin = np.pad(np.zeros_like(blank), 1, constant_values=True)
    walk = walking_distance(np.pad(np.pad(blank, 1, constant_values=True), 1), np.pad(margin, 1))
    return np.isfinite(walk[2:-2, 2:-2])


def _beside(marked: Bools) -> Bools:
    padded = np.pad(marked, 1)
    return padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:]


def _between(solid: Bools) -> Bools:
    """The cells with something solid in each of the four directions."""
    ahead = [np.rot90(np.logical_or.accumulate(np.rot90(solid, turns)), -turns) for turns in range(4)]
    return ahead[0] & ahead[1] & ahead[2] & ahead[3]
