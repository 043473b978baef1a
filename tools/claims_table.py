"""Rewrite the manual's tables of claims from a full report: claims_table.py DIR."""

import json
import sys
from pathlib import Path

from evaclab.papers.findings import Finding
from evaclab.papers.selection import PAPERS
from manual import DOCS, table, with_block

_MARKS = {"holds": "✓", "fails": "✗", "undecided": "?"}


def claims_of(paper: str, findings: list[Finding]) -> str:
    rows = [
        (
            each["claim"],
            each["verdict"],
            "<br>".join(f"{_MARKS[test['outcome']]} {test['what']}: {test['measured']}" for test in each["tests"]),
            f"{each['runs']:,}",
        )
        for each in findings
        if each["model"] == paper
    ]
    return f"\n### [{paper}](models/{paper}.md)\n{table(('Claim', 'Verdict', 'Tests', 'Runs'), rows)}"


if __name__ == "__main__":
    found = json.loads((Path(sys.argv[1]) / "claims.json").read_text(encoding="utf-8"))
    if any(each["quick"] for each in found) or {each["model"] for each in found} != set(PAPERS):
        sys.exit("The manual takes its claims only from a full report on all papers.")
    page = DOCS / "claims.md"
    tables = "".join(claims_of(paper, found) for paper in PAPERS)
    page.write_text(with_block(page.read_text(encoding="utf-8"), "claims", tables), encoding="utf-8")
