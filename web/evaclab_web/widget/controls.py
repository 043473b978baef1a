"""The widget's fixed parts, and where they go. What they do is in playground.py."""

import math
from typing import Any

import panel as pn

from evaclab.models import MODELS
from evaclab_web.widget import styles
from evaclab_web.widget.link import Link
from evaclab_web.widget.pacing import Metronome
from evaclab_web.widget.room_plot import RoomPlot

SPEEDS = (2.0, 5.0, 10.0, 20.0, 50.0, 200.0, math.inf)


class Controls:
    def __init__(self, link: Link) -> None:
        models = {model.title: model for model in (*MODELS.values(), type(link.model))}
        speeds = {
            "max" if math.isinf(speed) else f"{speed:g} steps/s": speed for speed in sorted({*SPEEDS, link.speed})
        }
        self.model = pn.widgets.Select(options=models, value=type(link.model), **_field("Model", 230))
        self.speed = pn.widgets.Select(options=speeds, value=link.speed, **_field("Speed", 124))
        self.seed = pn.widgets.TextInput(value=str(link.seed), **_field("Seed", 72))
        self.play, self.step, self.reset = _button("Play", "primary"), _button("Step"), _button("Reset")
        self.about, self.problem, self.measures, self.outcome, self.citation = (_text() for _ in range(5))
        self.parameters = pn.Column(sizing_mode="stretch_width", margin=0)

    def lay_out(self, plot: RoomPlot, metronome: Metronome) -> pn.Column:
        """The room beside its parameters where there is space for both, and above them elsewhere."""
        self.about.styles = {"flex": "1 1 300px", "align-self": "center"}
        transport = _wrapping(self.play, self.step, self.reset, self.speed, self.seed, gap="8px 12px")
        stage = _card(transport, self.measures, plot.picture, plot.legend, self.outcome, flex="999 1 480px")
        sidebar = _card(_text("<h2>Parameters</h2>"), self.parameters, flex="1 1 320px")
        # A long form scrolls by itself, so that the room and any message stay in view.
        sidebar.styles = sidebar.styles | {"gap": "0", "max-height": "max(420px, 100vh - 170px)", "overflow-y": "auto"}
        return pn.Column(
            _wrapping(self.model, self.about, gap="8px 16px"),
            self.problem,
            _wrapping(stage, sidebar, gap="12px", align_items="flex-start"),
            self.citation,
            metronome,
            sizing_mode="stretch_width",
            margin=0,
            styles=styles.FONT | {"gap": "12px", "min-width": "0"},
        )


def write(pane: pn.pane.HTML, markup: str) -> None:
    """Show `markup`, or take the pane out of the layout if there is none."""
    pane.param.update(object=markup, visible=bool(markup))


def _text(markup: str = "") -> pn.pane.HTML:
    return pn.pane.HTML(markup, stylesheets=[styles.TEXT], sizing_mode="stretch_width", margin=0, disable_math=True)


def _button(label: str, color: str = "default") -> pn.widgets.Button:
    return pn.widgets.Button(label=label, color=color, width=84, margin=0, stylesheets=[styles.BUTTON])


def _field(label: str, width: int) -> dict[str, Any]:
    sheet = f":host {{ --field-width: {width}px; }}"
    return {"label": label, "stylesheets": [styles.FIELD, sheet], "width": width + 52, "margin": 0, "align": "center"}


def _wrapping(*parts: pn.viewable.Viewable, gap: str, align_items: str = "center") -> pn.Row:
    # Not pn.FlexBox, which needs the binary package nh3.
    wrap = {"flex-wrap": "wrap", "gap": gap, "align-items": align_items, "min-width": "0"}
    return pn.Row(*parts, styles=wrap, sizing_mode="stretch_width", margin=0)


def _card(*parts: pn.viewable.Viewable, flex: str) -> pn.Column:
    return pn.Column(*parts, margin=0, styles=styles.CARD | {"flex": flex, "min-width": "0", "gap": "12px"})
