import math
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from metasweep.errors import SolveError
from metasweep.homogenized.reflector.fields import normalized_pattern
from metasweep.homogenized.reflector.mushroom import Board, Mushroom, decay_rates
from metasweep.homogenized.reflector.rational import RationalImpedance
from metasweep.media.constants import SPEED_OF_LIGHT
from metasweep.synthesis.reflector.bounds import Bounds
from metasweep.synthesis.reflector.design import best_rational, direct_search, nearest_cell
from metasweep.synthesis.reflector.objective import pattern_cost, surface_wave_cost
from metasweep.synthesis.reflector.targets import flat_top, nearest_null, nulls, secant, tabulated

WAVELENGTH = SPEED_OF_LIGHT / 10e9
BOARD, HEIGHT = Board(10e9, 0.13 * WAVELENGTH, 0.2e-3, 3.38, 1.524e-3), 0.2 * WAVELENGTH
SECANT = secant(math.radians(40))


def designed_pattern(target, seed):
    cell = direct_search(BOARD, HEIGHT, target, seed=seed)
    assert 0.1e-3 <= cell.gap <= 0.42 * BOARD.period and 0 <= cell.inductance <= 1e-9
    assert cell.surface_waves().size == 0
    return normalized_pattern(cell, BOARD.k, HEIGHT)


@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize(("target", "limit"), [(flat_top(math.radians(60)), 0.30), (SECANT, 0.010)])
def test_buildable_cells_beat_table_i(target, limit, seed):
    assert target.rms_error(designed_pattern(target, seed)) <= limit


@pytest.mark.parametrize("seed", [0, 1])
def test_a_buildable_cell_has_a_deep_null_in_a_strong_pattern(seed):
    angle = math.radians(20)
    pattern = designed_pattern(nulls([angle]), seed)
    assert math.degrees(nearest_null(pattern, angle)) == pytest.approx(20, abs=0.3)
    assert pattern(angle) < 10 ** (-30 / 20)
    assert (pattern(np.radians([0, 50])) > 0.8).all()


@pytest.mark.parametrize("target", [flat_top(0.8), secant(0.5), nulls([0.6])])
def test_on_another_board_no_cell_of_a_grid_is_better(target):
    board, height = Board(12e9, 3.6e-3, 0.15e-3, 2.2, 2e-3, loss_tangent=0.002), 6e-3
    bounds = Bounds.of(board)

    def cost(gap, inductances):
        misfit = pattern_cost(partial(board.fraction, gap, inductances), board.k * height, target)
        return misfit + surface_wave_cost(partial(board.lossless().fraction, gap, inductances), decay_rates(board, 200))

    loads = np.linspace(0, bounds.max_inductance, 150)[:, None]
    best = min(cost(gap, loads).min() for gap in np.linspace(bounds.min_gap, bounds.max_gap, 60))
    cell = direct_search(board, height, target)
    assert cost(cell.gap, np.array([[cell.inductance]]))[0] <= best + 1e-6


def test_the_search_recovers_a_cell_from_its_own_pattern():
    cell, theta = Mushroom(BOARD, 0.45e-3, 0.12e-9), np.radians(np.arange(91))
    found = direct_search(BOARD, HEIGHT, tabulated(theta, normalized_pattern(cell, BOARD.k, HEIGHT)(theta)))
    assert (found.gap / cell.gap, found.inductance / cell.inductance) == pytest.approx((1, 1), rel=1e-3)


def test_the_search_repeats_and_keeps_to_its_bounds():
    bounds = Bounds.of(BOARD, min_gap=0.9e-3, min_inductance=0.1e-9, max_inductance=0.1e-9)
    first, second = (direct_search(BOARD, HEIGHT, SECANT, bounds, seed=5) for _ in range(2))
    assert first == second
    assert first.gap >= 0.9e-3 and first.inductance == 0.1e-9


def test_a_spike_costs_more_than_its_samples_show():
    smooth, spiked = RationalImpedance(0.76), RationalImpedance(0.76, 3.9, 3.9001)
    costs = [pattern_cost(lambda g, s=s: s.fraction(g[None]), 1.2, SECANT)[0] for s in (smooth, spiked)]
    assert costs[1] > costs[0] + 0.1


def test_five_steps():
    wanted = best_rational(BOARD.k, HEIGHT, SECANT)
    assert wanted.surface_waves().size == 0
    assert SECANT.rms_error(normalized_pattern(wanted, BOARD.k, HEIGHT)) < 0.01635  # Table I's
    cell = Mushroom(BOARD, 0.6e-3, 0.1e-9)
    found = nearest_cell(BOARD, cell.rational("appendix"))
    assert (found.gap / cell.gap, found.inductance / cell.inductance) == pytest.approx((1, 1), rel=0.03)


def test_a_board_that_always_binds_a_wave_is_refused():
    with pytest.raises(SolveError, match="surface wave"):
        direct_search(replace(BOARD, frequency=3e9), 20e-3, SECANT)


@pytest.mark.parametrize(
    ("limits", "cause"),
    [
        ({"min_gap": 2e-3}, "exceeds max_gap"),
        ({"max_gap": 3.8e-3}, "via"),
        ({"min_inductance": 2e-9}, "exceeds"),
    ],
)
def test_impossible_bounds(limits, cause):
    with pytest.raises(ValueError, match=cause):
        Bounds.of(BOARD, **limits)
