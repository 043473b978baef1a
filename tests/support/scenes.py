"""Tiny rooms, set up by hand."""

import numpy as np

import evaclab as ev
from evaclab.engine.backends import bind
from evaclab.engine.crowd import occupants
from evaclab.engine.draws import Draws
from evaclab.space.grid import coordinates


def after_steps(model, room, backend, *, seed=1, steps=1, **arrays):
    """The state after some steps. People are the room's P cells in reading order; `arrays` overwrite the start's."""
    model = model.fit(room)
    state = model.start(room, Draws(seed, 0))
    state.crowd.cell[:] = room.grid.places
    state.occupant[:] = occupants(state.grid, state.crowd)
    for name, values in arrays.items():
        getattr(state, name)[:] = values
    bind(backend, model, state, seed)(0, steps)
    return state


def places(state):
    return list(zip(*(axis.tolist() for axis in coordinates(state.grid, state.crowd.cell)), strict=True))


def unpadded(state, field):
    return field.reshape(-1, state.grid.width)[1:-1, 1:-1]


def assert_chance(happens, expected, runs=400):
    """Over seeds 1 to `runs`, within 3.5 standard errors."""
    share = np.mean([happens(seed) for seed in range(1, runs + 1)])
    assert abs(share - expected) <= 3.5 * np.sqrt(expected * (1 - expected) / runs)


def drawn(*rows, metric="walking"):
    return ev.Room.from_text("\n".join(rows), metric=metric)
