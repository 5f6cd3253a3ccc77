import math

import numpy as np
import pytest

from metasweep.homogenized.reflector.fields import normalized_pattern
from metasweep.homogenized.reflector.rational import RationalImpedance
from metasweep.synthesis.reflector.targets import flat_top, nearest_null, nulls, secant, tabulated


def pattern_of(*triplet):
    return normalized_pattern(RationalImpedance(*triplet), 2 * math.pi, 0.2)


def test_the_errors_of_table_i():
    assert flat_top(math.radians(60)).rms_error(pattern_of(-2.6, -0.84, -6.2)) == pytest.approx(0.361, abs=5e-4)
    assert secant(math.radians(40)).rms_error(pattern_of(0.76, -0.76, 0.65)) == pytest.approx(0.01635, abs=5e-6)
    notch = pattern_of(10.1, 3, -104)
    assert nulls([math.radians(20)]).rms_error(notch) == pytest.approx(0.395, abs=5e-4)
    assert math.degrees(nearest_null(notch, math.radians(20))) == pytest.approx(21.62, abs=5e-3)


@pytest.mark.parametrize("degrees", [[0, 10], [-10, 0], [10, 0]])
def test_a_table_is_scored_where_it_has_values(degrees):
    target = tabulated(np.radians(degrees), [1 - abs(angle) / 20 for angle in degrees])
    assert np.degrees(target.theta) == pytest.approx(np.arange(11))
    assert target.level == pytest.approx(1 - np.arange(11) / 20)


def test_a_table_above_one_is_normalized():
    assert tabulated([0, 1], [4, 2]).level[0] == 1


@pytest.mark.parametrize(
    ("attempt", "cause"),
    [
        (lambda: secant(math.pi / 2), "half_width"),
        (lambda: nulls([]), "at least one"),
        (lambda: nulls([2.0]), "90°"),
        (lambda: tabulated([0, 1], [0, -10]), "not dB"),
        (lambda: tabulated([-1, 1], [0.2, 1]), "even pattern"),
        (lambda: tabulated([0, 40], [1, 1]), "within 90°"),
    ],
)
def test_bad_input_names_its_cause(attempt, cause):
    with pytest.raises(ValueError, match=cause):
        attempt()
