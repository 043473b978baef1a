"""What the commands that compute for long have in common."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click


def where_to_compute(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--scheduler", metavar="ADDRESS", help="Compute on this Dask scheduler's workers."),
        click.option("--workers", type=int, metavar="N", help="Processes to compute in.  [default: one a core]"),
        click.option("--out", required=True, metavar="DIR", type=click.Path(path_type=Path), help="Where results go."),
    ):
        command = option(command)
    return command


@contextmanager
def resumable(out: Path) -> Iterator[None]:
    """Tell a user whose work is cut short that it is not lost."""
    kept = f"Finished runs are kept in {out}, and the same command goes on from there."
    try:
        yield
    except KeyboardInterrupt:
        click.echo(f"Interrupted. {kept}", err=True)
        raise click.exceptions.Exit(130) from None
    except OSError as error:
        raise click.ClickException(f"{error}. {kept}") from None
