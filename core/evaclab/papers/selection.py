"""Which papers there are, and the part of them that `MODEL[/FIGURE]` means."""

from importlib import import_module
from typing import NamedTuple

from evaclab.errors import InputError, unknown_name
from evaclab.papers.experiment import Experiment
from evaclab.papers.paper import READINGS, Claim, Figure, Paper

PAPERS = ("group-game", "public-goods", "bayes-nash", "binding")


class Part(NamedTuple):
    paper: Paper
    figures: list[Figure]
    claims: list[Claim]

    @property
    def experiments(self) -> list[Experiment]:
        uses = [*(figure.uses for figure in self.figures), *(claim.uses for claim in self.claims)]
        return list(dict.fromkeys(experiment for each in uses for experiment in each))

    @property
    def has_readings(self) -> bool:
        return any(figure.number == READINGS for figure in self.figures)


def select(wanted: str | None) -> list[Part]:
    if wanted is None:
        return [part for name in PAPERS for part in select(name)]
    name, _, number = wanted.partition("/")
    if name not in PAPERS:
        raise unknown_name("paper", name, PAPERS)
    paper: Paper = import_module(f"evaclab.papers.{name.replace('-', '_')}").PAPER
    figures = [*paper.figures, paper.headline.figure]
    if not number:
        return [Part(paper, figures, list(paper.claims))]
    # Figure 4 stands for 4A and 4B too.
    chosen = [each for each in figures if number.upper() in (each.number.upper(), each.number.rstrip("ABCDE"))]
    if not chosen:
        raise InputError(f"{name} has no figure {number!r}. Choose from: {', '.join(each.number for each in figures)}.")
    numbers = {each.number for each in chosen}
    return [Part(paper, chosen, [claim for claim in paper.claims if numbers.intersection(claim.figures)])]
