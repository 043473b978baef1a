"""Writing the generated parts of the manual."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "site" / "docs"


def with_block(page: str, name: str, text: str) -> str:
    """The page with `text` between <!-- name --> and <!-- /name -->."""
    fresh, places = re.subn(f"(?s)(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)", lambda _: f"{text}\n", page)
    if places != 1:
        raise ValueError(f"The page needs one pair of {name} markers.")
    return fresh


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [head, ["---"] * len(head), *([cell.replace("|", r"\|") for cell in row] for row in rows)]
    return "\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)
