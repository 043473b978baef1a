"""Showing how far a sweep is, and how long it has left."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import timedelta

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeRemainingColumn

_SECONDS_BETWEEN_LINES = 30


@contextmanager
def show_progress(label: str, done: int, total: int, *, silent: bool = False) -> Iterator[Callable[[int], None]]:
    """Yields what to call with each number of newly finished runs: a bar in a terminal, a line at times in a log."""
    console = Console(stderr=True, markup=False, highlight=False, quiet=silent)
    interactive = not silent and (console.is_terminal or console.is_jupyter)
    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TextColumn("{task.completed:,}/{task.total:,} runs"),
        TimeRemainingColumn(elapsed_when_finished=True),
        console=console,
        refresh_per_second=4,
    )
    task = bar.add_task(label, total=total, completed=done)
    started = last_line = time.monotonic()

    def advance(count: int) -> None:
        nonlocal last_line
        bar.advance(task, count)
        now, reached = time.monotonic(), int(bar.tasks[0].completed)
        if not interactive and (reached == total or now - last_line > _SECONDS_BETWEEN_LINES):
            left = timedelta(seconds=round((now - started) / (reached - done) * (total - reached)))
            console.print(f"{label}: {reached:,}/{total:,} runs, {left} left", soft_wrap=True)
            last_line = now

    with bar if interactive else nullcontext():
        yield advance
