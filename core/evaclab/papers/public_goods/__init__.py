"""Li et al. (2023): a public goods game in a room evacuation."""

from evaclab.models.public_goods.model import PublicGoods
from evaclab.papers.paper import Claim, Figure, Paper, declared
from evaclab.papers.public_goods import claims, figures, time_claims

PAPER = Paper(
    PublicGoods, declared(figures, Figure), [*declared(claims, Claim), *declared(time_claims, Claim)], claims.HEADLINE
)
