"""The paper's three experiments: one rule for everyone, mixtures of rules, and mixtures in crowds of many sizes."""

from collections.abc import Sequence

from evaclab.engine.parameters import Value
from evaclab.models.bayes_nash.model import BayesNash
from evaclab.papers.experiment import Experiment, Runs

OTHERS = {"RF": "random-follow", "SR": "shortest-route"}
CROWDS = [2000, 3000]

_PURE: dict[str, Sequence[Value]] = {"others": list(OTHERS.values()), "bne_share": [0, 1]}
_MIXED = _PURE | {"bne_share": [percent / 100 for percent in range(0, 101, 2)]}


def by_rule(runs: Runs) -> dict[str, Runs]:
    """The runs in which everyone has one rule. With all on BNE `others` is idle, so BNE has the runs of both."""
    without_bne = {name: runs.where(bne_share=0, others=rule) for name, rule in OTHERS.items()}
    return {"BNE": runs.where(bne_share=1), **without_bne}


PURE = Experiment("pure", BayesNash(), {"people": CROWDS, **_PURE}, runs=50, quick_runs=5)
MIXED = Experiment(
    "mixed",
    BayesNash(),
    {"people": CROWDS, **_MIXED},
    runs=50,
    quick_runs=1,
    quick_vary={"bne_share": [0, 0.2, 0.5, 0.8, 1]},
)
BY_CROWD = Experiment(
    "crowds",
    BayesNash(),
    {"people": range(1100, 3001, 100), **_MIXED},
    runs=30,
    quick_runs=1,
    quick_vary={"people": [1100, 1500, 2000, 2300, 3000], "bne_share": [0, 0.5, 1]},
)
HEADLINE_RUNS = Experiment("headline", BayesNash(), _PURE, runs=50, quick_runs=5)
