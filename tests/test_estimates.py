import math

import numpy as np
import pytest

from evaclab.estimates import Estimate, mean_of, median_of


def test_a_mean_has_students_interval_and_leaves_out_what_is_undefined():
    # The standard error is 1/√3, and t is 4.303 for two degrees of freedom.
    mean = mean_of([1, 2, 3, math.nan])
    assert (mean.value, mean.runs) == (2, 3)
    assert mean.half_width == pytest.approx(4.303 / math.sqrt(3), abs=1e-3)
    assert math.isnan(mean_of([1]).low)


def test_a_medians_error_is_near_the_textbook_one():
    median = median_of(np.random.default_rng(1).normal(size=2000))
    assert median.error == pytest.approx(math.sqrt(math.pi / 2 / 2000), rel=0.3)


def test_errors_add_in_squares():
    one, other = Estimate(100, 3, 50, stalled=1), Estimate(50, 2, 20, stalled=2)
    assert one - 2 * other == Estimate(0, 5, 20, stalled=3)
    assert 1 - other == Estimate(-49, 2, 20, stalled=2)
    assert (one / other).value == 2
    assert (one / other).error == pytest.approx(2 * 0.05)  # 3% and 4% make 5%


@pytest.mark.parametrize(
    ("estimate", "text"),
    [
        (Estimate(217.26, 2.5, 400), "217 ± 5"),
        (Estimate(-0.1294, 0.01, 400), "−0.129 ± 0.020"),
        (Estimate(1, 0, 400), "1"),
        (mean_of([]), "undefined"),
    ],
)
def test_an_estimate_shows_the_digits_that_its_interval_supports(estimate, text):
    assert str(estimate) == text
