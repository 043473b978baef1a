"""Paces a run by the page: a frame is computed only once the one before it is on screen."""

from collections.abc import Callable
from time import monotonic
from typing import ClassVar

import param
from panel.reactive import ReactiveHTML

from evaclab import Simulation

# Seconds of stepping after which a frame is drawn, and the controls are heard, however far behind the run is.
FRAME_BUDGET = 0.05
# A run that falls further behind than this, as in a hidden tab, does not race to catch up.
LONGEST_LAG = 0.1


class Pace:
    """Keeps the time at which the next step is due."""

    def __init__(self, speed: float, clock: Callable[[], float] = monotonic) -> None:
        self._interval = 1 / speed
        self._clock = clock
        self._due = clock()

    def advance(self, simulation: Simulation) -> float:
        """Take one step and any more that are due. Return the seconds until the next."""
        start = self._clock()
        self._due = max(self._due, start - LONGEST_LAG)
        while True:
            simulation.step()
            self._due += self._interval
            now = self._clock()
            if simulation.finished or self._due > now or now - start >= FRAME_BUDGET:
                return max(0.0, self._due - now)


class Metronome(ReactiveHTML):
    """An invisible element that answers each request at the page's next animation frame after a delay."""

    # A negative precedence keeps the name from the page. Sending text there needs nh3, which is binary.
    name = param.String(default="Metronome", precedence=-1)
    request = param.List(default=[0, 0], doc="A serial number, and the delay in milliseconds.")
    answer = param.Integer(default=0, doc="The serial number of the last request answered.")

    _template = '<span id="metronome"></span>'
    _scripts: ClassVar = {
        "render": "self.request()",
        "request": """
            const [serial, delay] = data.request
            const answer = () => requestAnimationFrame(() => { data.answer = serial })
            clearTimeout(state.timer)
            if (delay > 0) state.timer = setTimeout(answer, delay)
            else answer()
        """,
        "remove": "clearTimeout(state.timer)",
    }

    def __init__(self, on_beat: Callable[[], None]) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._on_beat = on_beat
        self.param.watch(self._answered, "answer")

    def beat_after(self, seconds: float) -> None:
        """Ask for one beat. It replaces any that is still to come."""
        self.request = [self.request[0] + 1, round(seconds * 1000)]

    def _answered(self, _: object) -> None:
        if self.answer == self.request[0]:
            self._on_beat()
