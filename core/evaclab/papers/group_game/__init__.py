"""Ma et al. (2022): groups and cooperation in a room evacuation."""

from evaclab.models.group_game.model import GroupGame
from evaclab.papers.group_game import claims, figures
from evaclab.papers.paper import Claim, Figure, Paper, declared

PAPER = Paper(GroupGame, declared(figures, Figure), declared(claims, Claim), claims.HEADLINE)
