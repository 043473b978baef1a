import numpy as np
import pytest

import evaclab as ev
from evaclab.engine import backends
from tests.support.scenes import drawn

HURRIED = ev.FloorField(k_static=100, k_dynamic=0)
TWO_CORRIDORS = drawn("P.E###", "######", "P....E")


def test_the_summary_of_a_run_that_one_can_count(backend):
    run = ev.run(HURRIED, room=TWO_CORRIDORS, seed=9, backend=backend)
    assert len(run.summary.pop("fingerprint")) == 12
    assert run.summary == {
        "model": "floor-field",
        "revision": 1,
        "seed": 9,
        "backend": backend,
        "status": "evacuated",
        "steps": 5,
        "remaining": 0,
        "person_steps": 7,
        "mean_exit_step": 3.5,
        "people": 2,
    }
    assert run.series["inside"].tolist() == [2, 2, 1, 1, 1, 0]


@pytest.mark.parametrize(
    ("limit", "expected"),
    [(1, ["stalled", 2, 2, None]), (4, ["stalled", 1, 6, 2]), (5, ["evacuated", 0, 7, 3.5])],
)
def test_the_step_limit(backend, limit, expected):
    summary = ev.run(HURRIED, room=TWO_CORRIDORS, backend=backend, max_steps=limit).summary
    assert summary["steps"] == limit
    assert [summary[key] for key in ("status", "remaining", "person_steps", "mean_exit_step")] == expected


def test_a_finished_simulation_stands_still(backend):
    simulation = ev.Simulation(HURRIED, room=TWO_CORRIDORS, backend=backend)
    assert simulation.status == "running"
    simulation.step(100)
    summary = simulation.summary
    simulation.step()
    assert simulation.summary == summary


def test_a_frame_is_in_the_rooms_cells_and_stays_as_it_was():
    simulation = ev.Simulation(HURRIED, room=drawn("###", "P.E"), backend="numpy")
    first = simulation.frame
    simulation.step(2)
    last = simulation.frame
    assert [(f.step, f.x[0], f.y[0], f.inside[0]) for f in (first, last)] == [(0, 0, 1, True), (2, 2, 1, False)]


def test_a_field_lies_on_the_rooms_cells_and_stays_as_it_was():
    model = ev.FloorField(k_static=100, diffusion=0, decay=0)
    simulation = ev.Simulation(model, room=drawn("###", "P.E"), backend="numpy")
    simulation.step()
    trail = simulation.fields["trail"]
    simulation.step()
    assert trail.tolist() == [[0, 0, 0], [1, 0, 0]]


def test_a_replay_gives_what_recording_gives():
    recorded, replayed = (ev.run(ev.GroupGame(people=40), record=record) for record in (True, False))
    assert recorded.summary == replayed.summary
    np.testing.assert_equal(recorded.series, replayed.series)
    np.testing.assert_equal([vars(frame) for frame in recorded.frames], [vars(frame) for frame in replayed.frames])
    assert len(replayed.frames) == replayed.summary["steps"] + 1
    assert replayed.series["cooperation"][-1] == replayed.summary["cooperation"]


def test_the_fingerprint_tells_seeds_and_strategies_apart():
    def fingerprint(seed, cooperators):
        return ev.run(ev.GroupGame(people=20, k_interaction=0, cooperators=cooperators), seed=seed).summary[
            "fingerprint"
        ]

    assert len({fingerprint(1, 0), fingerprint(1, 0), fingerprint(2, 0), fingerprint(1, 1)}) == 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": ev.FloorField}, "model must be a model such as"),
        ({"room": "hall.txt"}, "room must be a Room"),
        ({"seed": -1}, "seed must be a whole number"),
        ({"max_steps": 0}, "max_steps must be a whole number"),
        ({"backend": "nunba"}, "Did you mean 'numba'"),
        ({"model": ev.FloorField(people=3), "room": TWO_CORRIDORS}, "people is 3, but the room marks 2"),
    ],
)
def test_bad_arguments_are_input_errors(arguments, message):
    with pytest.raises(ev.InputError, match=message):
        ev.run(**{"model": HURRIED, **arguments})


def test_auto_is_numba_where_it_imports_and_numpy_elsewhere(monkeypatch):
    assert ev.Simulation(HURRIED).backend == "numba"
    monkeypatch.setattr(backends, "_numba_problem", lambda: "No module named 'numba'")
    assert ev.Simulation(HURRIED).backend == "numpy"
    with pytest.raises(ev.InputError, match="numba cannot be imported here"):
        ev.Simulation(HURRIED, backend="numba")
