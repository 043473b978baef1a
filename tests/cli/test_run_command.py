import json
from pathlib import Path

import pytest

import evaclab as ev


def test_json_is_the_summary_of_the_papers_room_on_numba(evaclab):
    status, out, _ = evaclab("run group-game --set layout=clustered --seed 4 --json")
    summary = json.loads(out)
    assert status == 0
    assert summary == ev.run(ev.GroupGame(layout="clustered"), seed=4).summary
    assert (summary["people"], summary["backend"]) == (320, "numba")


def test_a_preset_is_its_settings(evaclab):
    assert evaclab("run floor-field --preset friction").out == evaclab("run floor-field --set friction=0.3").out


def test_a_run_in_ones_own_room_reads_well_and_reports_sealed_floor(evaclab):
    Path("hall.txt").write_text("P...E\n#####\n..###\n")
    status, out, err = evaclab("run floor-field --room hall.txt --set k_static=100 --backend numpy")
    assert status == 0
    assert out.splitlines()[:2] == [
        "floor-field, seed 1, on numpy",
        "evacuated: 1 person left in 4 steps (1.2 s at 0.3 s a step)",
    ]
    assert "no exit can be reached from 2 of the floor cells" in err


def test_a_run_that_reaches_its_limit_says_stalled(evaclab):
    status, out, _ = evaclab("run group-game --max-steps 10")
    assert status == 0
    assert out.splitlines()[1].startswith("stalled: ")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rnu", "Did you mean 'run'?"),
        ("run", "Missing argument 'MODEL'"),
        ("run group-gaem", "Did you mean 'group-game'?"),
        ("run group-game --preset clusterd", "Did you mean 'clustered'?"),
        ("run group-game --set wilingness=1", "Did you mean 'willingness'?"),
        ("run group-game --set willingness", "--set takes NAME=VALUE"),
        ("run group-game --set cooperators=2", "cooperators must be a number from 0 to 1, not 2."),
        ("run group-game --set noise=NaN", "not nan."),
        ("run group-game --set people=401", "401 people do not fit on the room's 400 usable floor cells"),
        ("run group-game --seed x", "'x' is not a valid integer"),
        ("run group-game --room closed.txt", "closed.txt: The room has no exit"),
        ("run group-game --room missing.txt", "missing.txt: The file cannot be read"),
    ],
)
def test_a_mistake_gets_one_message_and_status_2(evaclab, line, message):
    Path("closed.txt").write_text("###\n#.#\n###\n")
    status, out, err = evaclab(line)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
