"""The speed baseline: an ordinary Mesa floor field, with 480 people on 40 × 40 cells."""

import math
from collections import defaultdict
from typing import Any

import mesa
import numpy as np
from mesa.discrete_space import CellAgent, OrthogonalVonNeumannGrid

PEOPLE, SIZE, DOOR = 480, 40, 2


class Pedestrian(CellAgent):  # type: ignore[misc]
    def choose(self) -> None:
        room = self.model
        options = [self.cell, *(cell for cell in self.cell.neighborhood if cell.is_empty)]
        weights = [
            math.exp(-room.k_static * room.static[cell.coordinate] + room.k_dynamic * room.dynamic[cell.coordinate])
            for cell in options
        ]
        target = self.random.choices(options, weights)[0]
        if target is not self.cell:
            room.claims[target].append(self)


class Room(mesa.Model):  # type: ignore[misc]
    def __init__(self, seed: int) -> None:
        super().__init__(seed=seed)
        self.k_static, self.k_dynamic, self.friction = 3.0, 1.0, 0.0
        self.grid = OrthogonalVonNeumannGrid((SIZE, SIZE), torus=False, capacity=1, random=self.random)
        self.exits = [self.grid[0, SIZE // 2 - DOOR // 2 + index] for index in range(DOOR)]
        x, y = np.indices((SIZE, SIZE))
        self.static = np.min([np.hypot(x, y - cell.coordinate[1]) for cell in self.exits], axis=0)
        self.dynamic = np.zeros((SIZE, SIZE))
        for cell in self.random.sample(list(self.grid.all_cells), PEOPLE):
            Pedestrian(self).cell = cell

    def step(self) -> None:
        self.claims: dict[Any, list[Pedestrian]] = defaultdict(list)
        self.agents.do("choose")
        for leaver in [agent for cell in self.exits for agent in cell.agents]:
            for rivals in self.claims.values():
                if leaver in rivals:
                    rivals.remove(leaver)
            leaver.remove()
        for cell, rivals in self.claims.items():
            if len(rivals) == 1 or (rivals and self.random.random() >= self.friction):
                winner = self.random.choice(rivals)
                self.dynamic[winner.cell.coordinate] += 1
                winner.cell = cell
        padded = np.pad(self.dynamic, 1)
        around = padded[2:, 1:-1] + padded[:-2, 1:-1] + padded[1:-1, 2:] + padded[1:-1, :-2]
        self.dynamic = 0.8 * (0.8 * self.dynamic + 0.05 * around)


def evacuate(room: Room) -> int:
    """Run to the end, and count the person-steps."""
    person_steps = 0
    while len(room.agents) and room.steps < 5000:
        person_steps += len(room.agents)
        room.step()
    return person_steps
