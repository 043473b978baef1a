"""The models, by id."""

from collections.abc import Mapping
from typing import Any

from evaclab.engine.model import Model
from evaclab.errors import unknown_name
from evaclab.models.floor_field.model import FloorField
from evaclab.models.group_game.model import GroupGame

__all__ = ["MODELS", "FloorField", "GroupGame", "find_model"]

MODELS: Mapping[str, type[Model[Any]]] = {model.id: model for model in (FloorField, GroupGame)}


def find_model(name: str) -> type[Model[Any]]:
    if name not in MODELS:
        raise unknown_name("model", name, MODELS)
    return MODELS[name]
