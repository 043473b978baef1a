"""Person-steps a CPU second, measured in turns so that a busy spell of the machine falls on the baseline too."""

import itertools
import time
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from random import Random
from typing import Any, NamedTuple

import mesa_floor_field
from rich.console import Console
from rich.progress import track

import evaclab as ev


class Sample(NamedTuple):
    runs: int
    person_steps: int
    seconds: float

    @property
    def rate(self) -> float:
        return self.person_steps / self.seconds


Timed = Callable[[int], Sample]
"""From a seed to a measurement."""


def time_mesa(seed: int) -> Sample:
    room = mesa_floor_field.Room(seed)  # its set-up is not held against it
    start = time.process_time()
    return Sample(1, mesa_floor_field.evacuate(room), time.process_time() - start)


def time_plain_loop(evacuate: Callable[[Random], Iterator[int]], seed: int) -> Sample:
    start = time.process_time()
    return Sample(1, sum(evacuate(Random(seed))), time.process_time() - start)


def time_sweep(model: ev.Model[Any], backend: str, runs: int, seed: int) -> Sample:
    start = time.process_time()
    table = ev.sweep(model, {}, runs=runs, seed=seed, backend=backend, workers=1, progress=False)
    return Sample(runs, int(table["person_steps"].sum()), time.process_time() - start)


def runs_in(seconds: float, model: ev.Model[Any], backend: str) -> int:
    """About how many runs take that long. Also loads or compiles the kernel, which is never timed."""
    ev.run(model, backend=backend, max_steps=1)
    runs, start = 0, time.process_time()
    while not runs or time.process_time() - start < min(seconds, 0.2):
        runs += 1
        ev.run(model, backend=backend, seed=runs)
    return max(1, round(runs * seconds / max(time.process_time() - start, 1e-6)))


def sweep_of(seconds: float, model: ev.Model[Any], backend: str) -> Timed:
    return partial(time_sweep, model, backend, runs_in(seconds, model, backend))


def between(baseline: Timed, rows: Mapping[str, Timed], rounds: int) -> dict[str, tuple[list[Sample], list[Sample]]]:
    """Each row's samples, and the baseline's just before and after each, since a machine's speed wavers."""
    before, beside = baseline(0), {name: list[Sample]() for name in rows}

    def followed(name: str, seed: int) -> Sample:
        nonlocal before
        ours, after = rows[name](seed), baseline(seed)
        beside[name].append(Sample(2, before.person_steps + after.person_steps, before.seconds + after.seconds))
        before = after
        return ours

    samples = in_turns({name: partial(followed, name) for name in rows}, rounds)
    return {name: (samples[name], beside[name]) for name in rows}


def in_turns(rows: Mapping[str, Timed], rounds: int) -> dict[str, list[Sample]]:
    samples: dict[str, list[Sample]] = {name: [] for name in rows}
    turns, console = list(itertools.product(range(1, rounds + 1), rows)), Console(stderr=True)
    for seed, name in track(turns, "Timing", console=console, transient=True, auto_refresh=False):
        samples[name].append(rows[name](seed))
    return samples
