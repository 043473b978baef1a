"""evaclab's speed beside its targets, as Markdown tables for site/docs/performance.md.

The PARTS are models, references, workers and start-up. Without any, all four run, in about seven minutes.
"""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from importlib.metadata import version
from pathlib import Path
from statistics import median
from typing import Any

import click
from peers import PEERS, PeerError, seconds_an_evacuation
from plain_loops import PLAIN_LOOPS
from rates import Sample, Timed, between, in_turns, runs_in, sweep_of, time_mesa, time_plain_loop

import evaclab as ev
from evaclab.models import MODELS

TIMES_MESA: dict[str, tuple[ev.Model[Any], int]] = {
    "floor-field": (ev.FloorField(), 400),
    "group-game": (ev.GroupGame(), 60),
    "public-goods": (ev.PublicGoods(), 100),
    "bayes-nash, shortest route": (ev.BayesNash(bne_share=0, others="shortest-route"), 140),
    "bayes-nash, random follow": (ev.BayesNash(bne_share=0, others="random-follow"), 40),
    "bayes-nash, BNE": (ev.BayesNash(), 110),
    "binding": (ev.Binding(), 45),
}
TRIALS_MINUTES, TRIALS_MESA = 50, 180_000
"""What untuned trial kernels were estimated to need for the four papers, and Mesa's rate on that machine."""

EVACLAB = [sys.executable, "-m", "evaclab"]
TRIVIAL_SCRIPT = "import numba\n\n@numba.njit(cache=True)\ndef one():\n    return 1\n\none()\n"

Rows = Iterator[list[str]]
"""A table's heads, and then its rows."""


def models(rounds: int, seconds: float) -> Rows:
    sweeps = {name: sweep_of(seconds, model, "numba") for name, (model, _) in TIMES_MESA.items()}
    samples = between(time_mesa, sweeps, rounds)
    mesa = [sample for _, theirs in samples.values() for sample in theirs]
    yield ["On numba", "Person-steps/s", "ms a run", "× Mesa", "Range", "Target"]
    yield ["Mesa floor field", rate(mesa), f"{1000 * seconds_a_run(mesa):,.0f}", "1", "", ""]
    for name, (_, target) in TIMES_MESA.items():
        ours, times = samples[name][0], ratios(*samples[name])
        figures = [f"{1000 * seconds_a_run(ours):.1f}", f"{median(times):.0f}", spread(times, 0)]
        yield [name, rate(ours), *figures, at_least(target, median(times))]


def references(rounds: int, seconds: float) -> Rows:
    sweeps = {name: sweep_of(seconds, MODELS[name](), "numpy") for name in PLAIN_LOOPS}
    yield ["On numpy", "Against", "Person-steps/s", "Ratio", "Range", "Target"]
    rivals: list[tuple[str, str, Timed, int]] = [("floor-field", "Mesa", time_mesa, 10)]
    rivals += [(name, "a plain loop", partial(time_plain_loop, loop), 1) for name, loop in PLAIN_LOOPS.items()]
    for name, rival, timed, target in rivals:
        ours, theirs = between(timed, {name: sweeps[name]}, rounds)[name]
        times = ratios(ours, theirs)
        yield [name, rival, rate(ours), f"{median(times):.2f}", spread(times, 2), at_least(target, median(times))]


def workers(rounds: int, seconds: float) -> Rows:
    """Long sweeps, since a worker takes a second to start, and so few of them."""
    model = ev.FloorField()
    runs = runs_in(45 * seconds, model, "numba")
    sweeps = [partial(ev.sweep, model, {}, runs=runs, workers=count, progress=False) for count in (1, 2)]
    one, two = zip(*([clocked(sweep) for sweep in sweeps] for _ in range(min(rounds, 3))), strict=True)
    gains = [alone / together for (alone, _), (together, _) in zip(one, two, strict=True)]

    def medians(timings: Iterable[tuple[float, float]]) -> list[str]:
        return [f"{median(column):.1f}" for column in zip(*timings, strict=True)]

    yield [f"{runs:,} floor field runs", "Seconds", "CPU seconds", "Speed-up", "Range", "Target"]
    yield ["One worker", *medians(one), "1", "", ""]
    yield ["Two workers", *medians(two), f"{median(gains):.2f}", spread(gains, 2), at_least(1.8, median(gains))]


def start_up(rounds: int, seconds: float) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        (script := Path(folder, "trivial.py")).write_text(TRIVIAL_SCRIPT)
        commands = [sys.executable, str(script)], [*EVACLAB, "run", "floor-field"]
        call = partial(subprocess.run, capture_output=True, check=True)
        _, *warm = ([clocked(partial(call, command))[0] for command in commands] for _ in range(1 + rounds))
    trivial, ours = (median(column) for column in zip(*warm, strict=True))
    times = median(run / script for script, run in warm)
    yield ["With a warm cache", "Seconds", "Ratio", "Target"]
    yield ["A script that calls one trivial numba function", f"{trivial:.2f}", "1", ""]
    yield ["`evaclab run floor-field`", f"{ours:.2f}", f"{times:.2f}", verdict("≤ 1.5", times <= 1.5)]


def peers(rounds: int, seconds: float) -> Rows:
    rows = {f"evaclab on {backend}": sweep_of(seconds, ev.FloorField(), backend) for backend in ("numba", "numpy")}
    samples = in_turns({**rows, f"Mesa {version('mesa')}": time_mesa}, rounds)
    ours = seconds_a_run(samples["evaclab on numba"])

    def row(name: str, cost: float) -> list[str]:
        return [name, f"{cost:.3g}", f"{cost / ours:,.0f}"]

    yield ["480 people, one door", "CPU seconds an evacuation", "× evaclab"]
    yield from (row(name, seconds_a_run(each)) for name, each in samples.items())
    for peer in PEERS:
        name = f"{peer.name} {peer.version}"
        try:
            yield row(name, seconds_an_evacuation(peer))
        except PeerError as error:
            yield [name, f"failed: {error}", ""]


def reproduce(out: Path, rounds: int, seconds: float) -> Rows:
    for model in MODELS.values():
        ev.run(model(), backend="numba", max_steps=1)  # compiling is not timed
    mesa = [time_mesa(seed).rate for seed in range(rounds)]
    wall, cpu = clocked(partial(subprocess.run, [*EVACLAB, "reproduce", "--out", out], stdout=sys.stderr, check=True))
    mesa += [time_mesa(seed).rate for seed in range(rounds)]
    trials = TRIALS_MINUTES * TRIALS_MESA / median(mesa)
    share = cpu / 60 / trials
    yield ["All four papers", "Minutes", "CPU minutes", "Share", "Target"]
    yield [f"The trials, where Mesa does {median(mesa):,.0f}", "", f"{trials:.1f}", "100%", ""]
    yield ["`evaclab reproduce`", f"{wall / 60:.1f}", f"{cpu / 60:.1f}", f"{share:.0%}", verdict("≤ 40%", share <= 0.4)]


def clocked(work: Callable[[], object]) -> tuple[float, float]:
    """Seconds, and CPU seconds with those of all child processes, which Windows does not report."""
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    work()
    return time.perf_counter() - wall, sum(os.times()[:4]) - cpu


def rate(samples: Iterable[Sample]) -> str:
    return f"{float(f'{median(sample.rate for sample in samples):.3g}'):,.0f}"


def seconds_a_run(samples: Iterable[Sample]) -> float:
    return median(sample.seconds / sample.runs for sample in samples)


def ratios(ours: Iterable[Sample], theirs: Iterable[Sample]) -> list[float]:
    return [one.rate / other.rate for one, other in zip(ours, theirs, strict=True)]


def spread(values: Sequence[float], digits: int) -> str:
    return f"{min(values):.{digits}f}–{max(values):.{digits}f}"


def at_least(target: float, measured: float) -> str:
    return verdict(f"≥ {target}", measured >= target)


def verdict(target: str, met: bool) -> str:
    return f"{target}, {'met' if met else 'missed'}"


def markdown(rows: Rows) -> str:
    heads, *body = table = list(rows)
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    rule = ["-" * first, *(":".rjust(width, "-") for width in widths)]
    lines = ([name.ljust(first), *map(str.rjust, cells, widths)] for name, *cells in (heads, rule, *body))
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


PARTS = {"models": models, "references": references, "workers": workers, "start-up": start_up}


@click.command(help=__doc__)
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)), metavar="[PARTS]...")
@click.option("--peers", "with_peers", is_flag=True, help="Also install and time FloorFieldModel and JuPedSim.")
@click.option("--reproduce", "out", type=Path, metavar="DIR", help="Also time a full reproduction into a new folder.")
@click.option("--rounds", type=click.IntRange(1), default=5, show_default=True, help="The medians are over these.")
@click.option("--seconds", type=click.FloatRange(0.001), default=1.0, show_default=True, help="A row, each round.")
def main(parts: tuple[str, ...], with_peers: bool, out: Path | None, rounds: int, seconds: float) -> None:
    if out and out.exists():
        raise click.UsageError(f"{out} exists, and runs found there would not be timed. Name a new folder.")
    chosen: list[Callable[[int, float], Rows]] = [PARTS[name] for name in parts or PARTS]
    if with_peers:
        chosen.append(peers)
    if out:
        chosen.append(partial(reproduce, out))
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "numba", "Mesa"))
    click.echo(f"Python {platform.python_version()}, {libraries}; {os.cpu_count()} cores, {platform.machine()}")
    for part in chosen:
        click.echo(f"\n{markdown(part(rounds, seconds))}")


if __name__ == "__main__":
    main()
