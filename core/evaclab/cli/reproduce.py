"""`evaclab reproduce`: the papers' experiments, figures and claims."""

import time
from collections import Counter
from datetime import timedelta
from pathlib import Path

import click

from evaclab.cli.long_work import resumable, where_to_compute


@click.command()
@click.argument("wanted", metavar="[MODEL[/FIGURE]]", required=False)
@click.option("--quick", is_flag=True, help="Coarse grids and few runs: about a minute.")
@where_to_compute
def reproduce(wanted: str | None, quick: bool, out: Path, workers: int | None, scheduler: str | None) -> None:
    """Rerun the papers, and report which of their claims hold."""
    from evaclab.papers import reproduce as papers
    from evaclab.papers.selection import select
    from evaclab.studies.pools import open_pool

    started, parts = time.monotonic(), select(wanted)
    with resumable(out), open_pool(workers, scheduler) as pool:
        findings = papers.reproduce(parts, out, pool, quick=quick)
    for part in parts:
        name = part.paper.model.id
        verdicts = Counter(finding["verdict"] for finding in findings if finding["model"] == name)
        click.echo(
            f"{name}: {', '.join(f'{count} {verdict}' for verdict, count in verdicts.most_common()) or 'no claims'}"
        )
    taken = timedelta(seconds=round(time.monotonic() - started))
    click.echo(f"{'Quick look' if quick else 'Report'}, made in {taken}: {out / papers.REPORT}")
