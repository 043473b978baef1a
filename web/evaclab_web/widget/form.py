"""A field for each parameter that a model declares."""

import re
from collections.abc import Callable
from contextlib import suppress
from html import escape
from typing import Any

import panel as pn

from evaclab import InputError
from evaclab.engine.model import Model
from evaclab.engine.parameters import AUTO, Parameter
from evaclab_web.widget import styles


class Form:
    """Holds every value as text, so that it is checked by the same code as a link or a command line."""

    def __init__(self, model: Model[Any], on_change: Callable[[], None]) -> None:
        self._model = type(model)
        self._fields = {name: _Field(declared) for name, declared in model.parameters().items()}
        self.fill(model)
        for field in self._fields.values():
            field.entry.param.watch(lambda _: on_change(), "value")
        self.rows = [row for field in self._fields.values() for row in field.rows]

    def read(self) -> Model[Any]:
        return self._model.from_text({name: str(field.entry.value) for name, field in self._fields.items()})

    def fill(self, model: Model[Any]) -> None:
        for name, field in self._fields.items():
            field.entry.value = field.parameter.format(getattr(model, name))

    def show_taken(self, fitted: Model[Any]) -> None:
        """Say what each `auto` stands for in the present run."""
        for name, field in self._fields.items():
            taken = field.parameter.format(getattr(fitted, name)) if field.entry.value == AUTO else None
            field.note.object = _note(field.parameter, taken)


class _Field:
    def __init__(self, parameter: Parameter) -> None:
        self.parameter = parameter
        self.entry = _entry(parameter)
        self.note = pn.pane.HTML(
            _note(parameter, None), stylesheets=[styles.TEXT], margin=(2, 0, 0, 0), disable_math=True
        )
        self.rows: list[pn.viewable.Viewable] = [self.entry, self.note]
        # Other ranges say what is valid, which is far more than is useful to slide over.
        if parameter.kind is float and (parameter.low, parameter.high) == (0, 1):
            self.rows.append(self._slider())

    def _slider(self) -> pn.widgets.FloatSlider:
        slider = pn.widgets.FloatSlider(
            start=0, end=1, step=0.01, show_value=False, tooltips=False, sizing_mode="stretch_width", margin=(0, 6)
        )

        def typed() -> float | None:
            with suppress(InputError, ValueError):  # A mistake, or auto.
                return float(self.parameter.parse(str(self.entry.value)))
            return None

        def follow_entry(_: object) -> None:
            if (value := typed()) is not None:
                slider.value = value

        def follow_slider(_: object) -> None:
            if slider.value != typed():
                self.entry.value = self.parameter.format(round(slider.value or 0, 2))

        self.entry.param.watch(follow_entry, "value")
        slider.param.watch(follow_slider, "value")
        return slider


def _entry(parameter: Parameter) -> pn.widgets.Select | pn.widgets.TextInput:
    shared = {
        "label": parameter.name.replace("_", " "),
        "stylesheets": [styles.FIELD],
        "sizing_mode": "stretch_width",
        "margin": (12, 0, 0, 0),
    }
    choices = ("true", "false") if parameter.kind is bool else parameter.choices
    if choices:
        return pn.widgets.Select(options=[*choices, *[AUTO] * parameter.allows_auto], **shared)
    return pn.widgets.TextInput(placeholder=parameter.valid, **shared)


def _note(parameter: Parameter, taken: str | None) -> str:
    symbol = re.sub(r"_(\w+)", r"<sub>\1</sub>", escape(parameter.symbol))
    parts = [
        f"<i>{symbol}</i> ·" if symbol else "",
        escape(parameter.help),
        f"Unit: {escape(parameter.unit)}." if parameter.unit else "",
        f"Here: {escape(taken)}." if taken else "",
    ]
    return f'<div class="note">{" ".join(filter(None, parts))}</div>'
