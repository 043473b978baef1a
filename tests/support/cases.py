"""Random rooms, models and seeds, drawn from what each model declares."""

import numpy as np
from hypothesis import reject
from hypothesis import strategies as st

import evaclab as ev
from evaclab.space.cells import EXIT, FLOOR, START, WALL

seeds = st.integers(0, 2**63 - 1)


@st.composite
def rooms(draw):
    """Small rooms with obstacles, sealed pockets, exits anywhere, and at times a marked crowd."""
    shape = draw(st.integers(2, 12)), draw(st.integers(2, 12))
    rng = np.random.default_rng(draw(seeds))
    cells = np.where(rng.random(shape) < draw(st.sampled_from([0.15, 0, 0.35])), WALL, FLOOR)
    cells.flat[rng.choice(cells.size, draw(st.integers(1, 3)), replace=False)] = EXIT
    metric = draw(st.sampled_from(["walking", "straight"]))
    try:
        room = ev.Room(cells, metric=metric)
    except ev.InputError:
        reject()
    if draw(st.integers(0, 4)) < 4:
        return room
    places = room.grid.places
    rows, columns = np.divmod(rng.choice(places, (places.size + 1) // 2, replace=False), room.grid.width)
    cells[rows - 1, columns - 1] = START
    return ev.Room(cells, metric=metric)


def options(parameter):
    return (True, False) if parameter.kind is bool else parameter.choices


def values(parameter):
    if options(parameter):
        return st.sampled_from(options(parameter))
    if parameter.kind is int:
        return st.integers(parameter.low, min(parameter.high, parameter.low + 8))
    usual = parameter.low if parameter.allows_auto else parameter.default
    near = st.floats(parameter.low, min(parameter.high, max(2 * usual, parameter.low + 1)))
    return near | st.floats(parameter.low, parameter.high) | st.sampled_from([parameter.low, parameter.high])


@st.composite
def cases(draw, model_class, **fixed):
    """The keyword arguments of a valid Simulation. One in six is in the model's own room."""
    room = draw(rooms()) if draw(st.integers(0, 5)) < 5 else None
    chosen = dict(fixed)
    if "people" not in fixed and not (room and room.start_cells):
        most = room.grid.places.size if room else 60
        chosen["people"] = most - draw(st.integers(0, most - 1))  # the simplest case is a full room
    model = model_class(**chosen)
    for name, parameter in model_class.parameters().items():
        if name not in chosen and name != "people" and draw(st.booleans()):
            wanted = {**chosen, name: draw(values(parameter))}
            try:
                model_class(**wanted).fit(room or model_class(**wanted).own_room())
            except ev.InputError:
                continue  # valid alone, but not with the rest
            chosen, model = wanted, model_class(**wanted)
    try:
        model.fit(room or model.own_room())
    except ev.InputError:
        reject()
    return {"model": model, "room": room, "seed": draw(seeds), "max_steps": 40}


def readings(model_class):
    """The defaults, then each other choice of each parameter that offers some."""
    declared = model_class.parameters().values()
    return [{}, *({each.name: option} for each in declared for option in options(each) if option != each.default)]
