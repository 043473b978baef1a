"""Person-steps a CPU second on one core, for each model and backend, beside the Mesa baseline."""

import itertools
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import click
import mesa_floor_field
from rich import box
from rich.console import Console
from rich.progress import track
from rich.table import Column, Table

import evaclab as ev
from evaclab.engine.model import Model
from evaclab.models import MODELS

Timed = Callable[[int], tuple[int, float]]
"""From a seed to one run's person-steps and CPU seconds."""


def time_mesa(seed: int) -> tuple[int, float]:
    room = mesa_floor_field.Room(seed)  # its set-up is not held against it
    start = time.process_time()
    return mesa_floor_field.evacuate(room), time.process_time() - start


def time_evaclab(model: Model[Any], backend: str, seed: int) -> tuple[int, float]:
    start = time.process_time()
    summary = ev.run(model, seed=seed, backend=backend).summary
    return int(summary["person_steps"] or 0), time.process_time() - start


def rate(timed: Timed, first_seed: int, seconds: float) -> float:
    seeds, person_steps, spent = itertools.count(first_seed), 0, 0.0
    while spent < seconds:
        work, cost = timed(next(seeds))
        person_steps, spent = person_steps + work, spent + cost
    return person_steps / spent


@click.command(help=__doc__)
@click.option("--rounds", type=click.IntRange(1), default=5, show_default=True, help="The medians are over these.")
@click.option("--seconds", type=click.FloatRange(0.001), default=1.0, show_default=True, help="A row, each round.")
def main(rounds: int, seconds: float) -> None:
    baseline = ("floor field", "Mesa")
    rows: dict[tuple[str, str], Timed] = {baseline: time_mesa}
    for (name, model_class), backend in itertools.product(MODELS.items(), ("numpy", "numba")):
        ev.run(model_class(), backend=backend, max_steps=1)  # compiling is not timed
        rows[name, backend] = partial(time_evaclab, model_class(), backend)

    # Rows take turns, so that a busy spell of the machine falls on the baseline too.
    rates: dict[tuple[str, str], list[float]] = {row: [] for row in rows}
    turns = list(itertools.product(range(rounds), rows))
    for turn, row in track(turns, "Timing", console=Console(stderr=True), transient=True, auto_refresh=False):
        rates[row].append(rate(rows[row], 1 + turn * 100_000, seconds))

    numbers = (Column(name, justify="right") for name in ("Person-steps/s", "× Mesa", "Range"))
    table = Table("Model", "Backend", *numbers, box=box.SIMPLE_HEAD, show_edge=False)
    for row, measured in rates.items():
        ratios = [ours / mesa for ours, mesa in zip(measured, rates[baseline], strict=True)]
        spread = f"{min(ratios):.1f}–{max(ratios):.1f}"
        table.add_row(*row, f"{statistics.median(measured):,.0f}", f"{statistics.median(ratios):.1f}", spread)
    Console().print(table)


if __name__ == "__main__":
    main()
