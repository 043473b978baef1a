"""A run's progress and outcome, in words."""

import math
from html import escape

from evaclab import Simulation


def measures(simulation: Simulation) -> str:
    values = {"step": simulation.steps, **simulation.observations}
    items = (f"<span>{escape(name.replace('_', ' '))} <b>{_number(value)}</b></span>" for name, value in values.items())
    return f'<div class="items">{"".join(items)}</div>'


def outcome(simulation: Simulation) -> str:
    if not simulation.finished:
        return ""
    summary, steps = simulation.summary, simulation.steps
    fingerprint = f'<span class="note">Fingerprint <code>{summary["fingerprint"]}</code></span>'
    if simulation.status == "stalled":
        return (
            f'<div class="problem" role="status"><b>Stalled:</b> {summary["remaining"]:,} still inside '
            f"at the limit of {steps:,} steps. {fingerprint}</div>"
        )
    seconds = steps * simulation.model.step_seconds
    return f'<div role="status"><b>Evacuated</b> in {steps:,} steps ({seconds:,.0f} s). {fingerprint}</div>'


def problem(text: str) -> str:
    return f'<div class="problem" role="alert">{escape(text)}</div>' if text else ""


def _number(value: float) -> str:
    if math.isnan(value):
        return "–"
    return f"{value:,.2f}" if isinstance(value, float) else f"{value:,}"
