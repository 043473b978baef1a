import pytest

from evaclab.estimates import Estimate, mean_of
from evaclab.papers.verdicts import above, alike, near, verdict


def measured(value, runs=1000):
    return Estimate(value, 1, runs)  # an interval of about ± 2


@pytest.mark.parametrize(
    ("check", "full", "quick"),
    [
        (above("", measured(3), 0), "holds", "holds"),
        (above("", measured(1), 0), "fails", "undecided"),
        (above("", measured(-3), 0), "fails", "fails"),
        (above("", measured(2.5), measured(0)), "fails", "undecided"),
        (above("", measured(100, runs=4), 0), "undecided", "undecided"),
        (near("", measured(110), 100), "holds", "holds"),
        (near("", measured(114), 100), "holds", "undecided"),
        (near("", measured(116), 100), "fails", "undecided"),
        (near("", measured(80), 100), "fails", "fails"),
        (near("", mean_of([]), 100), "undecided", "undecided"),
        (alike("", measured(105), measured(100)), "holds", "holds"),
        (alike("", measured(50), measured(100)), "fails", "fails"),
    ],
)
def test_the_rule(check, full, quick):
    assert (check.outcome(quick=False), check.outcome(quick=True)) == (full, quick)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([9, 9], "reproduced"),
        ([9, -9], "partly"),
        ([9, 0, -9], "partly"),
        ([-9], "not reproduced"),
        ([9, 0], "undecided"),
        ([-9, 0], "undecided"),
    ],
)
def test_a_verdict_sums_up_its_tests(values, expected):
    assert verdict([above("", measured(value), 0) for value in values], quick=True) == expected
