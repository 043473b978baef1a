import pytest

from evaclab.models import MODELS


def test_all_models_are_listed(evaclab):
    out = evaclab("models").out
    assert all(name in out for name in MODELS)


@pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)
def test_a_model_is_described_whole(evaclab, model):
    status, out, _ = evaclab(f"models {model.id}")
    assert status == 0
    assert all(name in out and each.help in out for name, each in model.parameters().items())
    assert all(name in out for name in model.presets)
