"""Wang, Ge and Comber (2023): people who expect crowding, in a tunnel."""

from evaclab.models.bayes_nash.model import BayesNash
from evaclab.papers.bayes_nash import claims, figures
from evaclab.papers.paper import Claim, Figure, Paper, declared

PAPER = Paper(
    BayesNash,
    declared(figures, Figure),
    declared(claims, Claim),
    claims.HEADLINE,
    caveat="The default follows what is known of the authors' program where that differs from their text. "
    "The text alone does not give their times.",
)
