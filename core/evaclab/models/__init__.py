"""The models, by id."""

from collections.abc import Mapping
from typing import Any

from evaclab.engine.model import Model
from evaclab.errors import unknown_name
from evaclab.models.bayes_nash.model import BayesNash
from evaclab.models.binding.model import Binding
from evaclab.models.floor_field.model import FloorField
from evaclab.models.group_game.model import GroupGame
from evaclab.models.public_goods.model import PublicGoods

__all__ = ["MODELS", "BayesNash", "Binding", "FloorField", "GroupGame", "PublicGoods", "find_model"]

MODELS: Mapping[str, type[Model[Any]]] = {
    model.id: model for model in (FloorField, GroupGame, PublicGoods, BayesNash, Binding)
}


def find_model(name: str) -> type[Model[Any]]:
    if name not in MODELS:
        raise unknown_name("model", name, MODELS)
    return MODELS[name]
