import cmath
import math

import pytest

from metasweep.homogenized.finite_strip.profiles import ModulatedProfile
from metasweep.homogenized.finite_strip.solver import solve_strip
from metasweep.homogenized.finite_strip.sources import LineSource, PlaneWave
from metasweep.homogenized.finite_strip.wave_fit import fit_guided_wave
from metasweep.media.constants import ETA, SPEED_OF_LIGHT

K = 2 * math.pi  # lengths are in wavelengths
FEED = LineSource("magnetic", -4.5, 0.1)


def fit(profile, source, **options):
    return fit_guided_wave(solve_strip(profile, source, SPEED_OF_LIGHT, **options), profile.period)


@pytest.mark.parametrize("source", [FEED, LineSource("electric", 4.2, 0.05), PlaneWave(0.3)])
def test_the_currents_carry_the_mode_of_the_infinite_surface(source):
    wave = fit(ModulatedProfile(10, -1.2 * ETA, 0.4, 1), source)
    assert abs(wave.kx / K - (1.3585056 - 0.0136285j)) <= wave.uncertainty / K < 1e-3


@pytest.mark.parametrize(("polarization", "mean", "beta"), [("TE", -1.2, 1.301708), ("TM", 1.2, 1.562050)])
def test_a_uniform_strip_carries_the_surface_wave(polarization, mean, beta):
    wave = fit(ModulatedProfile(10, mean * ETA), FEED, polarization=polarization)
    assert wave.kx / K == pytest.approx(beta, abs=1e-5)


def test_resistance_attenuates_the_surface_wave():
    wave = fit(ModulatedProfile(10, -1.2 * ETA, resistance=0.03 * ETA), FEED)
    assert wave.kx / K == pytest.approx(cmath.sqrt(1 - (0.03 - 1.2j) ** -2), abs=1e-5)


@pytest.mark.parametrize(
    "profile", [ModulatedProfile(10, 1.2 * ETA), ModulatedProfile(10, 0), ModulatedProfile(3, -1.2 * ETA)]
)
def test_nothing_is_fitted_without_a_wave_or_room_to_see_it(profile):
    assert cmath.isnan(fit(profile, FEED).kx)
