"""What must hold for every model."""

import json

import numpy as np

import evaclab as ev


def arrays(value, name="state"):
    """Every array in a state, by its path."""
    if hasattr(value, "_asdict"):
        for field, part in value._asdict().items():
            yield from arrays(part, f"{name}.{field}")
    else:
        yield name, np.asarray(value)


def assert_same_state(one, other):
    assert one.steps == other.steps
    for (name, ours), (_, theirs) in zip(arrays(one._state), arrays(other._state), strict=True):
        assert ours.dtype == theirs.dtype, name
        assert ours.tobytes() == theirs.tobytes(), f"{name} differs after step {one.steps}: {ours} and {theirs}"


def assert_sound(simulation, earlier_exit_steps):
    """Nobody is lost, doubled or inside a wall."""
    state, frame, exit_steps = simulation._state, simulation.frame, simulation.exit_steps
    grid, cell, inside = state.grid, state.crowd.cell, frame.inside
    assert cell.size == exit_steps.size == simulation.model.people
    changed = exit_steps != earlier_exit_steps
    assert (earlier_exit_steps[changed] == 0).all()
    assert (exit_steps[changed] == simulation.steps).all()
    assert grid.is_exit[cell[~inside]].all()
    assert not grid.is_exit[cell[inside]].any()
    assert np.isfinite(grid.distance[cell]).all(), "somebody is in a wall or a sealed pocket"
    drawn_on = (np.floor(frame.y + 0.5) + 1) * grid.width + np.floor(frame.x + 0.5) + 1
    assert (drawn_on[inside] == cell[inside]).all()
    if simulation.model.one_to_a_cell:
        assert np.unique(cell[inside]).size == inside.sum()
        assert (state.occupant[cell[inside]] == np.flatnonzero(inside)).all()
        assert (state.occupant[~grid.is_exit] >= 0).sum() == inside.sum()
    for name, array in arrays(state):
        assert ".grid." in name or np.isfinite(array).all(), name


def check_backends_agree_and_stay_sound(case):
    reference, kernel = (ev.Simulation(**case, backend=backend) for backend in ("numpy", "numba"))
    exit_steps = reference.exit_steps
    while True:
        assert_same_state(reference, kernel)
        assert_sound(reference, exit_steps)
        if reference.finished:
            break
        exit_steps = reference.exit_steps
        reference.step()
        kernel.step()
    assert reference.summary == {**kernel.summary, "backend": "numpy"}
    json.dumps(reference.summary, allow_nan=False)


def check_stepping_equals_running(case, backend, stride):
    stepped, whole = ev.Simulation(**case, backend=backend), ev.Simulation(**case, backend=backend)
    while not stepped.finished:
        stepped.step(stride)
    whole.step(case["max_steps"])
    assert_same_state(stepped, whole)
    assert stepped.summary == ev.run(**case, backend=backend).summary
