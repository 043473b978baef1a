"""Tells the user, on standard error, what a build is doing."""

from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn


def say(text: str) -> None:
    Console(stderr=True).print(text, markup=False, highlight=False, soft_wrap=True)


@contextmanager
def working(task: str) -> Iterator[None]:
    """Print the task for the log and, on a terminal, a running clock until it is done."""
    say(task)
    console = Console(stderr=True)
    if not console.is_terminal:
        yield
        return
    with Progress(
        SpinnerColumn(), TextColumn("working"), TimeElapsedColumn(), console=console, transient=True
    ) as clock:
        clock.add_task(task, total=None)
        yield
