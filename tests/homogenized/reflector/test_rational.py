import numpy as np
import pytest

from metasweep.homogenized.reflector.rational import RationalImpedance
from metasweep.homogenized.reflector.surface import impedance


@pytest.mark.parametrize(
    ("triplet", "imaginary", "pair"),
    [
        ((-2.6, -0.84, -6.2), 0.59206j, 1.13529 - 0.11990j),
        ((0.76, -0.76, 0.65), 1.81229j, 0.96031 - 0.46184j),
        ((10.1, 3, -104), 0.19601j, 0.99431 + 0.04767j),
    ],
)
def test_the_poles_of_table_i(triplet, imaginary, pair):
    surface = RationalImpedance(*triplet)
    assert surface.poles() == pytest.approx([-pair.conjugate(), imaginary, pair], abs=1e-5)
    assert surface.surface_waves().size == 0


@pytest.mark.parametrize("seed", range(5))
def test_poles_solve_the_resonance_condition(seed):
    surface = RationalImpedance(*np.random.default_rng(seed).normal(0, 3, 3))
    xi = surface.poles()
    assert xi.size == 3
    assert impedance(surface, np.sqrt(1 - xi**2)) == pytest.approx(-xi, rel=1e-8)


@pytest.mark.parametrize("dispersion", [0.0, 0.2])
def test_a_local_surface_binds_a_wave_only_if_inductive(dispersion):
    assert RationalImpedance(0.75, dispersion, dispersion).surface_waves() == pytest.approx([1.25])
    assert RationalImpedance(-0.75, dispersion, dispersion).surface_waves().size == 0
