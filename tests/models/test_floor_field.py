import math

import numpy as np
import pytest

import evaclab as ev
from tests.support.checks import assert_same_state
from tests.support.samples import assert_mean_agrees, summaries
from tests.support.scenes import after_steps, assert_chance, drawn, places, unpadded

HURRIED = {"k_static": 100, "k_dynamic": 0}


def test_a_hurried_walker_takes_one_cell_a_step(backend):
    summary = ev.run(ev.FloorField(**HURRIED), room=drawn("P...E"), backend=backend).summary
    assert (summary["steps"], summary["person_steps"], summary["mean_exit_step"]) == (4, 4, 4)


def test_a_door_cell_passes_one_person_every_two_steps(backend):
    run = ev.run(ev.FloorField(**HURRIED), room=drawn("PEP", "#P#"), backend=backend)
    assert sorted(run.exit_steps) == [1, 3, 5]


def test_a_cell_vacated_in_this_step_is_not_free_yet(backend):
    assert places(after_steps(ev.FloorField(**HURRIED), drawn("PP..E"), backend)) == [(0, 0), (0, 2)]


def test_the_exit_pulls_by_its_weight(backend):
    # Back, stay and forward weigh 1/2, 1 and 2.
    model, room = ev.FloorField(k_static=math.log(2)), drawn(".P.E")
    assert_chance(lambda seed: places(after_steps(model, room, backend, seed=seed)) == [(0, 2)], 4 / 7)
    assert_chance(lambda seed: places(after_steps(model, room, backend, seed=seed)) == [(0, 0)], 1 / 7)


def test_the_trail_pulls_by_its_weight(backend):
    # Trails of 3, 1 and 1 make back, stay and forward weigh 4, 1 and 1.
    model, room = ev.FloorField(k_static=0, k_dynamic=math.log(2)), drawn(".P.E")
    trail = np.pad([[3.0, 1, 1, 0]], 1).ravel()
    assert_chance(lambda seed: places(after_steps(model, room, backend, seed=seed, trail=trail)) == [(0, 0)], 4 / 6)


@pytest.mark.parametrize(("friction", "chance"), [(0, 0.5), (0.4, 0.3), (1, 0)])
@pytest.mark.parametrize("rival", [0, 1])
def test_rivals_share_what_friction_leaves(backend, friction, chance, rival):
    model, room = ev.FloorField(**HURRIED, friction=friction), drawn("PEP")
    assert_chance(lambda seed: after_steps(model, room, backend, seed=seed).crowd.exit_step[rival], chance, runs=200)


def test_friction_spares_a_lone_claimant(backend):
    assert ev.run(ev.FloorField(**HURRIED, friction=1), room=drawn("P.E"), backend=backend).summary["steps"] == 2


def test_a_footprint_spreads_and_fades(backend):
    # 0.5 · 0.8 stays, and 0.5 · 0.2 / 4 goes to each side that is no wall.
    state = after_steps(ev.FloorField(**HURRIED, decay=0.5), drawn(".#..", ".P.E", "...."), backend)
    expected = [[0, 0, 0, 0], [0.025, 0.4, 0.025, 0], [0, 0.025, 0, 0]]
    np.testing.assert_allclose(unpadded(state, state.trail), expected, rtol=1e-6)


@pytest.mark.parametrize(("neighbourhood", "steps"), [("von-neumann", 4), ("moore", 2)])
def test_only_moore_walks_diagonally(backend, neighbourhood, steps):
    model = ev.FloorField(**HURRIED, neighbourhood=neighbourhood)
    assert ev.run(model, room=drawn("P..", "...", "..E"), backend=backend).summary["steps"] == steps


def test_nobody_squeezes_between_diagonal_walls(backend):
    # The exit is a diagonal step away, but the way round takes three.
    room = drawn("....", ".P#.", ".#E.", "####")
    assert ev.run(ev.FloorField(**HURRIED, neighbourhood="moore"), room=room, backend=backend).summary["steps"] == 3


@pytest.mark.parametrize(
    ("values", "shape", "steps"),
    [
        ({"people": 700}, (40, 40), 130),
        ({"people": 700, "neighbourhood": "moore", "k_static": 12, "friction": 0.2}, (40, 40), 130),
        ({"people": 700}, (230, 230), 5),
        # Two diagonal steps span a band exactly, and the contests' places are each used more than once.
        ({"people": 9000, "neighbourhood": "moore", "k_static": 0.5, "friction": 0.2}, (16, 1083), 6),
    ],
    ids=["close draws", "lopsided weights", "a room beyond the cache", "contests across the narrowest bands"],
)
def test_backends_agree_on_a_crowd_of_several_blocks(values, shape, steps):
    model, room = ev.FloorField(**values), ev.Room.rectangle(*shape, metric="straight")
    both = [ev.Simulation(model, room=room, backend=backend) for backend in ("numpy", "numba")]
    for simulation in both:
        simulation.step(steps)
    assert_same_state(*both)


def test_a_trail_is_wiped_before_it_fades_into_subnormal_numbers(backend):
    model = ev.FloorField(**HURRIED, friction=1, diffusion=0, decay=0.9)
    state = after_steps(model, drawn("PEP"), backend, steps=16, trail=np.pad([[1.0, 1e10, 0]], 1).ravel())
    np.testing.assert_allclose(unpadded(state, state.trail), [[0, 1e-6, 0]], rtol=1e-5)


@pytest.mark.parametrize(("friction", "steps"), [(0, 544), (0.3, 610)])
def test_the_own_room_empties_as_in_an_independent_implementation(friction, steps):
    runs = summaries(ev.FloorField(friction=friction), 200)
    assert set(runs["people"]) == {480}
    assert_mean_agrees(runs["steps"], steps, half_width=1)
