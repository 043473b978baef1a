import math

import numpy as np
import pytest

import evaclab as ev


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"wilingness": 0.9}, "Unknown group-game parameter 'wilingness'. Did you mean 'willingness'?"),
        ({"layout": "clusterd"}, "Unknown layout 'clusterd'. Did you mean 'clustered'?"),
        ({"layout": "zzz"}, "Unknown layout 'zzz'. Choose from: random, clustered."),
        ({"layout": 1}, "layout must be random or clustered, not 1."),
        ({"cooperators": 1.5}, "cooperators must be a number from 0 to 1, not 1.5."),
        ({"cooperators": math.nan}, "cooperators must be a number from 0 to 1, not nan."),
        ({"cooperators": True}, "cooperators must be a number from 0 to 1, not True."),
        ({"cooperators": "auto"}, "cooperators must be a number from 0 to 1, not 'auto'."),
        ({"groups": 2.5}, "groups must be a whole number from 0 to 1,000, not 2.5."),
        ({"people": math.inf}, "people must be a whole number from 1 to 4,000,000 or auto, not inf."),
        ({"may_stay": 1}, "may_stay must be true or false, not 1."),
    ],
)
def test_a_bad_value_is_named_with_the_valid_ones(values, message):
    with pytest.raises(ev.InputError) as error:
        ev.GroupGame(**values)
    assert str(error.value) == message


def test_values_become_plain_python_ones_of_the_declared_kind():
    model = ev.GroupGame(people=np.float64(100), k_exit=np.int32(1), may_stay=np.False_)
    assert [type(value) for value in (model.people, model.k_exit, model.may_stay)] == [int, float, bool]


def test_text_is_read_leniently_and_wins_over_a_preset():
    texts = {"people": " 1e2 ", "may_stay": "No", "layout": "Random", "group_size": "AUTO"}
    expected = ev.GroupGame(people=100, may_stay=False, willingness=0.9, k_interaction=0.5)
    assert ev.GroupGame.from_text(texts, "close-knit") == expected


@pytest.mark.parametrize("value", [0.1 + 0.2, 1e-7, 3.0])
def test_a_number_survives_being_written_down(value):
    willingness = ev.GroupGame.parameter("willingness")
    assert willingness.parse(willingness.format(value)) == value
