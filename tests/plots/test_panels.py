import numpy as np
import pytest

import evaclab as ev
from evaclab.estimates import Estimate
from evaclab.plots.panels import Chart, Curves, Map, Series, Shading, Snapshot, csv_rows
from evaclab.plots.style import typeset


def test_the_csv_holds_what_each_kind_of_panel_draws():
    exact = Estimate(2.0, 0.0, 10, stalled=1)
    simulation = ev.Simulation(ev.GroupGame(cooperators=1), room=ev.Room.from_text("PE"), backend="numpy")
    panels = [
        Curves("a", "x", "time", [Series("pairs", [0.5], [exact])]),
        Map("", "x", "y", "share", [1, 2], [3], [[None, exact]]),
        Snapshot("c", simulation.room, simulation.frame, "strategy", Shading("trail", np.array([[4.0, 0.0]]))),
    ]
    assert list(csv_rows(Chart(panels))) == [
        ["a: time", "pairs", 0.5, None, 2, 2, 2, 10, 1],
        ["share", "", 2, 3, 2, 2, 2, 10, 1],
        ["c", "cooperator", 0, 0, None, None, None, None, None],
        ["c", "trail", 0, 0, 4, None, None, None, None],
        ["c", "trail", 1, 0, 0, None, None, None, None],
    ]


@pytest.mark.parametrize(
    ("label", "expected"), [("k_B = 1", r"k$_\mathrm{B}$ = 1"), ("k_exit", "k_exit"), ("wait_for", "wait_for")]
)
def test_symbols_get_subscripts_and_parameter_names_do_not(label, expected):
    assert typeset(label) == expected
