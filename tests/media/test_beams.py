import math

import numpy as np
import pytest

from metasweep.media.beams import (
    first_radiating,
    leaky_wave_pattern,
    main_beam,
    sidelobe_level,
)

K = 2 * math.pi


def test_the_floquet_mode_on_ten_wavelengths():
    pattern = leaky_wave_pattern(first_radiating(K * (1.3585056 - 0.0136285j), K, 1), K, 10)
    assert np.degrees(main_beam(pattern, 10)) == pytest.approx([21.008, 5.563], abs=1e-3)


def test_a_uniform_aperture_has_the_textbook_width_and_sidelobe():
    pattern = leaky_wave_pattern(0, K, 50)
    beam = main_beam(pattern, 50)
    assert sidelobe_level(np.abs(pattern(np.linspace(-1, 1, 20_001)))) == pytest.approx(-13.26, abs=0.01)
    assert beam.angle == pytest.approx(0, abs=1e-8)
    assert beam.width == pytest.approx(0.88589 / 50, rel=1e-4)


def test_the_radiating_harmonic_depends_on_the_period():
    assert first_radiating(2.5 * K, K, 1) == pytest.approx(0.5 * K)
    assert first_radiating(1.3 * K, K, 0.3) is None
    assert first_radiating(1.3 * K, K, None) is None


def test_an_endfire_beam_is_followed_past_the_horizon():
    beam = main_beam(leaky_wave_pattern(K, K, 20), 20)
    assert beam.angle == pytest.approx(math.pi / 2, abs=1e-3)
    assert beam.width == pytest.approx(2 * math.acos(1 - 0.88589 / 40), rel=1e-4)


def test_of_two_equal_beams_the_forward_one_is_taken():
    assert main_beam(lambda theta: np.exp(-100 * (np.abs(theta) - 0.4) ** 2), 3).angle == pytest.approx(0.4)


def test_a_pattern_that_never_falls_to_half_power_has_no_width():
    assert math.isnan(main_beam(lambda theta: 10 + np.cos(theta), 1).width)
