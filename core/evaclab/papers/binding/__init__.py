"""Wang and Chen (2022): evacuation time against group size, when leaders wait for their followers."""

from evaclab.models.binding.model import Binding
from evaclab.papers.binding import claims, figures
from evaclab.papers.paper import Claim, Figure, Paper, declared

PAPER = Paper(
    Binding,
    declared(figures, Figure),
    declared(claims, Claim),
    claims.HEADLINE,
    caveat="The default was chosen from many readings because it gives the paper's headline. "
    "The waiting rule as printed almost never empties the room.",
)
