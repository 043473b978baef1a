"""`evaclab run`: one run, and its summary."""

import json
from collections.abc import Iterable

import click

from evaclab.engine.parameters import Value
from evaclab.engine.run import Run
from evaclab.engine.simulation import Simulation
from evaclab.errors import InputError
from evaclab.models import find_model
from evaclab.space.room import Room

_IN_THE_HEADING = ("model", "revision", "seed", "backend", "status", "steps", "remaining", "people")


@click.command()
@click.argument("model")
@click.option("--preset", metavar="NAME", help="Start from one of the model's presets.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Set a parameter; may be repeated.")
@click.option("--room", metavar="FILE", help="A text map: # wall, . floor, E exit, P person.  [default: the paper's]")
@click.option("--seed", type=int, default=1, show_default=True, metavar="N", help="One seed always gives one run.")
@click.option("--max-steps", type=int, metavar="N", help="The step limit.  [default: the model's]")
@click.option("--backend", default="auto", metavar="auto|numpy|numba", help="All give the same run.")
@click.option("--json", "as_json", is_flag=True, help="Print the summary as one JSON object.")
def run(
    model: str,
    preset: str | None,
    settings: tuple[str, ...],
    room: str | None,
    seed: int,
    max_steps: int | None,
    backend: str,
    as_json: bool,
) -> None:
    """Run a model once and print its summary."""
    chosen = find_model(model).from_text(_split(settings), preset)
    plan = None if room is None else Room.load(room)
    result = Run(Simulation(chosen, seed=seed, room=plan, backend=backend, max_steps=max_steps))
    click.echo(json.dumps(result.summary, allow_nan=False) if as_json else _readable(result))


def _split(settings: Iterable[str]) -> dict[str, str]:
    texts = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set takes NAME=VALUE, such as people=100, not {setting!r}.")
        texts[name.strip()] = text
    return texts


def _readable(result: Run) -> str:
    summary, people, pace = result.summary, result.exit_steps.size, result.model.step_seconds
    steps = int(summary["steps"] or 0)
    crowd = "1 person" if people == 1 else f"{people:,} people"
    time = f"{steps:,} step{'s' * (steps != 1)} ({steps * pace:,.1f} s at {pace:g} s a step)"
    if summary["status"] == "evacuated":
        outcome = f"evacuated: {crowd} left in {time}"
    else:
        outcome = f"stalled: {summary['remaining']:,} of {crowd} still inside at the limit of {time}"
    rows = {name: _plain(value) for name, value in summary.items() if name not in _IN_THE_HEADING}
    rows["fingerprint"] = rows.pop("fingerprint")
    width = max(map(len, rows))
    heading = f"{summary['model']}, seed {summary['seed']}, on {summary['backend']}"
    return "\n".join([heading, outcome, *(f"  {name:<{width}}  {text}" for name, text in rows.items())])


def _plain(value: Value | None) -> str:
    if value is None:
        return "undefined"
    if isinstance(value, str | bool):
        return str(value).lower()
    return f"{value:,.0f}" if isinstance(value, int) or abs(value) >= 1000 else f"{value:.4g}"
