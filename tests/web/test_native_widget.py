"""The widget on the native backend, driven through its Panel components."""

from dataclasses import replace

import numpy as np
import panel as pn
import pytest
from bokeh.models import ColumnDataSource

import evaclab as ev
from evaclab.engine.frame import Trait
from evaclab.models import MODELS
from evaclab_web import playground
from evaclab_web.widget.pacing import Metronome
from evaclab_web.widget.playground import open_link
from evaclab_web.widget.room_plot import RoomPlot


def control(widget, label):
    return next(part for part in widget.__panel__().select(pn.widgets.Widget) if part.label == label)


def press(widget, label):
    control(widget, label).clicks += 1


def text(widget):
    return " ".join(pane.object for pane in widget.__panel__().select(pn.pane.HTML) if pane.visible)


def beat(widget):
    """Answer as the page does once it has drawn a frame."""
    (metronome,) = widget.__panel__().select(Metronome)
    metronome.answer = metronome.request[0]


def play_to_the_end(widget):
    control(widget, "Speed").value = float("inf")
    press(widget, "Play")
    for _ in range(10_000):
        beat(widget)
        if widget.status.state != "running":
            break


@pytest.mark.parametrize("model", MODELS.values())
def test_every_parameter_has_a_field_with_its_value(model):
    widget = playground(model())
    for name, parameter in model.parameters().items():
        assert parameter.parse(control(widget, name.replace("_", " ")).value) == parameter.default


def test_it_plays_the_model_and_seed_it_was_given():
    model = ev.GroupGame(people=60, cooperators=0.337)
    widget = playground(model, seed=3)
    press(widget, "Reset")  # which reads the model back from the fields
    play_to_the_end(widget)
    assert widget.status.fingerprint == ev.run(model, seed=3).summary["fingerprint"]
    assert "Evacuated" in text(widget)
    press(widget, "Replay")
    assert widget.status == ("running", 0, None)


def test_a_stalled_run_says_so(monkeypatch):
    monkeypatch.setattr(ev.FloorField, "max_steps", 3)
    widget = playground(ev.FloorField())
    play_to_the_end(widget)
    assert widget.status[:2] == ("finished", 3)
    assert "Stalled" in text(widget)
    assert "Evacuated" not in text(widget)


def test_a_beat_that_arrives_after_pause_takes_no_step():
    widget = playground()
    press(widget, "Play")
    press(widget, "Pause")
    beat(widget)
    assert widget.status == ("ready", 0, None)


@pytest.mark.parametrize(
    ("label", "value", "message"),
    [("people", "9999", "9,999"), ("decay", "nan", "decay must be"), ("Seed", "x", "seed must be")],
)
def test_a_bad_value_stops_the_run_and_reset_takes_it_back(label, value, message):
    widget = playground(ev.FloorField(people=20, decay=0.5), seed=4)
    before = control(widget, label).value
    press(widget, "Play")
    control(widget, label).value = value
    beat(widget)
    assert widget.status == ("error", 0, None)
    assert message in text(widget)
    assert control(widget, "Play").disabled
    press(widget, "Reset")
    assert (widget.status.state, control(widget, label).value) == ("ready", before)
    assert message not in text(widget)


def test_a_link_whose_crowd_does_not_fit_opens_that_models_defaults():
    widget = open_link("?model=group-game&people=401&autoplay=1")
    assert widget.status.state == "error"
    assert "401" in text(widget)
    assert (control(widget, "Model").value, control(widget, "people").value) == (ev.GroupGame, "auto")


def test_the_plot_puts_the_first_row_on_top_and_leaves_out_who_has_left():
    room = ev.Room.rectangle(2, 3, exits=[(-1, 0)])
    frame = ev.Simulation(ev.FloorField(people=2), room=room).frame
    labels = tuple(f"<b>{number}" for number in range(300))
    plot = RoomPlot()
    plot.show_room(room)
    plot.show_frame(
        replace(
            frame,
            x=np.array([1.25, 3.0]),
            y=np.array([1.0, 2.0]),
            inside=np.array([True, False]),
            traits={"team": Trait(np.array([299, 0]), labels)},
        )
    )
    data = {
        name: column for source in plot.picture.object.select(ColumnDataSource) for name, column in source.data.items()
    }
    assert data["image"][0].tolist() == [[1, 1, 1, 1, 1], [1, 0, 0, 0, 1], [1, 0, 0, 0, 1], [1, 2, 1, 1, 1]]
    assert [data[name].tolist() for name in ("x", "y", "colour")] == [[1.75], [2.5], [299 % 8]]
    assert "292 more" in plot.legend.object
    assert "<b>" not in plot.legend.object
