"""A laboratory for crowd evacuation with groups and games."""

from evaclab.engine.run import Run, run
from evaclab.engine.simulation import Simulation
from evaclab.errors import InputError
from evaclab.models import FloorField, GroupGame
from evaclab.space.room import Room

__all__ = ["FloorField", "GroupGame", "InputError", "Room", "Run", "Simulation", "run"]
