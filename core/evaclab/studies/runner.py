"""Computing the runs that a store lacks."""

import itertools
import json
import time
from collections.abc import Callable, Iterator, Set
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any, NamedTuple

from evaclab.engine.backends import choose_backend
from evaclab.engine.model import Model
from evaclab.engine.run import Run
from evaclab.engine.simulation import Setting, simulate
from evaclab.errors import InputError
from evaclab.studies.pools import Pool
from evaclab.studies.store import Result, Store
from evaclab.studies.study import Plan, Point, Study

Probe = Callable[[Run], dict[str, Any]]
"""Takes from a run what its summary lacks, as values that JSON can hold."""

# Long enough to hide the cost of sending and storing a batch, and short enough to lose little.
_SECONDS_A_BATCH = 0.5
_LARGEST_BATCH = 1000
_SETTINGS_KEPT = 4096
_CELLS_A_GROUP = 20_000


class _Job(NamedTuple):
    point: Point
    replicate: int
    setting: Setting
    seed: int


class Batch(NamedTuple):
    results: list[Result]
    seconds: float


def complete(
    store: Store,
    model: type[Model[Any]],
    pool: Pool,
    advance: Callable[[int], None],
    *,
    backend: str = "auto",
    probe: Probe | None = None,
) -> None:
    """Run and store what is missing, telling `advance` of each number of runs stored."""
    study, done = store.study, store.size
    if done == study.size:
        return
    if pool.is_local:
        pool.submit(int)  # the workers start up meanwhile
        first = _setting(study, model, backend, next(study.points()))
        simulate(first, study.seed).step()  # compiles once here, not in every worker
    task = partial(run_batch, replace(study, vary={}), model, backend, probe)  # jobs bring their own values
    missing, unsent, batch_size = store.missing(), study.size - done, 1
    pending: set[Future[Batch]] = set()
    while unsent or pending:
        capacity = pool.capacity()
        while unsent and len(pending) < capacity:
            jobs = list(itertools.islice(missing, min(batch_size, unsent // capacity + 1)))
            pending.add(pool.submit(task, jobs))
            unsent -= len(jobs)
        finished, pending = wait(pending, timeout=5, return_when=FIRST_COMPLETED)
        for results, seconds in (future.result() for future in finished):
            store.add(results)
            advance(len(results))
            fitting = int(len(results) * _SECONDS_A_BATCH / max(seconds, 1e-6))
            batch_size = max(1, min(fitting, 2 * batch_size, _LARGEST_BATCH))


def run_batch(
    study: Study, model: type[Model[Any]], backend: str, probe: Probe | None, jobs: list[tuple[Point, int]]
) -> Batch:
    if model.revision != study.revision:
        raise InputError(
            f"A worker has revision {model.revision} of {model.id}, not {study.revision}. "
            "Install the same evaclab everywhere."
        )
    started, results, expected = time.perf_counter(), [], {*study.columns, "backend"}
    for group in _in_groups(study, model, backend, jobs):
        simulations = [simulate(job.setting, job.seed) for job in group]
        for simulation in simulations:
            simulation.step(simulation.max_steps)
        for job, outcome in zip(group, map(Run, simulations), strict=True):
            if outcome.summary.keys() != expected:
                _check_measures(study, simulate(job.setting, job.seed).summary.keys(), outcome.summary.keys())
            values = [outcome.summary[name] for name in study.columns]
            probed = None if probe is None else json.dumps(probe(outcome))
            results.append(Result(job.point, job.replicate, values, probed))
    return Batch(results, time.perf_counter() - started)


def _in_groups(
    study: Study, model: type[Model[Any]], backend: str, jobs: list[tuple[Point, int]]
) -> Iterator[list[_Job]]:
    """Small runs are set up together, then run, then measured: the code for each stays in the processor's caches."""
    group, cells = [], 0
    for point, replicate in jobs:
        setting = _setting(study, model, backend, point)
        group.append(_Job(point, replicate, setting, study.seed_of(point, replicate)))
        cells += setting.room.cells.size
        if cells >= _CELLS_A_GROUP or setting.backend == "numpy":
            yield group
            group, cells = [], 0
    yield group


def _check_measures(study: Study, at_start: Set[str], at_end: Set[str]) -> None:
    """A model may have gained a measure since the study began, but none may come and go."""
    if changing := (at_start ^ at_end) | (set(study.columns) - at_end):
        raise InputError(
            f"{study.model} gives the measure {min(changing)} only at times. "
            "Always give it, even before the first step, with None where it is undefined."
        )


def _setting(study: Study, model: type[Model[Any]], backend: str, point: Point) -> Setting:
    given, fitted = _models_in(model, study.room)(**study.fixed, **point.varied)
    room = given.own_room() if study.room is None else study.room.room()
    return Setting(fitted, room, choose_backend(backend, given), study.max_steps)


@lru_cache(maxsize=1)
def _models_in(model: type[Model[Any]], plan: Plan | None) -> Callable[..., tuple[Model[Any], Model[Any]]]:
    """From values to the model as given and as fitted. A worker keeps them, since checking outlasts a short run."""

    @lru_cache(maxsize=_SETTINGS_KEPT)
    def models(**values: Any) -> tuple[Model[Any], Model[Any]]:
        given = model(**values)
        return given, given.fit(given.own_room() if plan is None else plan.room())

    return models
