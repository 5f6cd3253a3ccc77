"""Stationary couplings of rectangles and strips (docs/theory.md, "The fast sum").

Their spectra factor into functions of kx and of ky, so the double sum is a product of three matrices. Along
each axis a smooth window ends the sum, and what lies beyond it is a patch's reaction on itself: an integral.
"""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache

import numpy as np
from scipy.special import erfc

from metasweep.arrays import Array
from metasweep.fullwave.ewald import Pair
from metasweep.fullwave.split import Split, rounded_up
from metasweep.geometry.bessel import product_rule
from metasweep.geometry.patch import Patch
from metasweep.geometry.separable import SeparableBasis

_WINDOW = 44.0  # cut-off times gap: the window's kernel is down to about exp(−9) at the nearest edge
_HIGHEST_CUTOFF = 12_000.0  # times 1/dx; strips, with their single row, may go 20 times further


def narrowest_resolved(split: Split) -> float:
    return _WINDOW * min(split.lattice.dx, split.lattice.dy) / _highest_cutoff(split)


def _highest_cutoff(split: Split) -> float:
    return _HIGHEST_CUTOFF * (20 if split.one_row else 1)


def couplings(
    split: Split, bases: Mapping[Patch, SeparableBasis], pairs: Sequence[Pair]
) -> dict[Pair, tuple[Array, Array]]:
    """For each pair, the sums of F·X·Fᵀ weighted by cos and by sin of kx times the distance."""
    return {pair: _coupling(split, bases[pair[0]], bases[pair[1]], pair[2]) for pair in pairs}


def _coupling(split: Split, test: SeparableBasis, source: SeparableBasis, apart: int) -> tuple[Array, Array]:
    dx, dy = split.lattice.dx, split.lattice.dy
    gap_x = min(dx, apart * dx - test.half_x - source.half_x) if apart else dx
    cutoff_x = _cutoff(split, gap_x, dx)
    if test.half_y is None or source.half_y is None:
        cutoff_y = 0.0
    elif apart:
        # Rows decay across the gap along x, so nothing is left for an integral.
        cutoff_y = _cutoff(split, 3 * gap_x, dy)
    else:
        cutoff_y = _cutoff(split, dy - 2 * test.half_y, dy)

    kx, weights_x = _x_nodes(split, cutoff_x)
    ky, weights_y = _y_nodes(split, cutoff_y, windowed=not apart)
    tails_x = tails_y = None
    if apart:
        kernels = _shared_kernels(split, cutoff_x, cutoff_y)
    else:
        beyond_x, tails_x = _tail(test.top, test.half_x, cutoff_x, split.window_end)
        all_ky = ky
        if test.half_y is not None:
            beyond_y, tails_y = _tail(test.top, test.half_y, cutoff_y, split.near_limit)
            all_ky = np.append(ky, beyond_y)
        kernels = _kernels(split, np.append(kx, beyond_x), all_ky)

    along_x = test.x_factors(kx), source.x_factors(kx)
    along_y = test.y_factors(ky), source.y_factors(ky)
    wave = weights_x * np.exp(1j * kx * apart * dx)

    def reaction(kernel: Array, x_rows: tuple[Array, Array], y_rows: tuple[Array, Array]) -> Array:
        """Σ over both axes for the given rows of the factor tables, as [(cos, sin), test, source]."""
        (a, a_at), (b, b_at), (c, c_at), (d, d_at) = (
            np.unique(rows, return_inverse=True) for rows in (*x_rows, *y_rows)
        )
        like = np.equal.outer(_parity(test, a), _parity(source, b))
        x_products = along_x[0][a, None] * along_x[1][b] * np.where(like[..., None], wave.real, wave.imag)
        y_products = along_y[0][c, None] * along_y[1][d] * weights_y
        if tails_x is not None:
            x_products = np.concatenate([x_products, tails_x[np.ix_(a, b)] * like[..., None]], axis=2)
        if tails_y is not None:
            even = np.equal.outer(_parity(test, c), _parity(source, d))
            y_products = np.concatenate([y_products, tails_y[np.ix_(c, d)] * even[..., None]], axis=2)
        table = np.linalg.multi_dot(
            [x_products.reshape(a.size * b.size, -1), kernel, y_products.reshape(c.size * d.size, -1).T]
        ).reshape(a.size, b.size, c.size, d.size)
        values, by_cos = table[a_at[:, None], b_at, c_at[:, None], d_at], like[a_at[:, None], b_at]
        return np.stack([values * by_cos, values * ~by_cos])

    of_charges, of_currents = kernels
    sums = reaction(of_charges, (test.charge_x, source.charge_x), (test.charge_y, source.charge_y))
    sums *= np.outer(test.charge_scale, source.charge_scale)
    for direction in (0, 1):
        rows, columns = (
            np.flatnonzero(test.direction == direction),
            np.flatnonzero(source.direction == direction),
        )
        if rows.size and columns.size:
            x_rows = test.current_x[rows], source.current_x[columns]
            y_rows = test.current_y[rows], source.current_y[columns]
            sums[:, rows[:, None], columns] += reaction(of_currents, x_rows, y_rows)
    return sums[0], sums[1]


def _parity(basis: SeparableBasis, rows: Array) -> Array:
    """J_n has the parity of n, and J_n/x the other."""
    return (rows % (basis.top + 1) + rows // (basis.top + 1)) % 2


def _cutoff(split: Split, gap: float, cell: float) -> float:
    span = _WINDOW * (1.4 if split.one_row else 1) / min(gap, 0.8 * cell)
    return rounded_up(min(span, _highest_cutoff(split) / cell), 1 / cell)


def _window(k: Array, span: float, start: float) -> Array:
    return erfc((np.abs(k) - start - span / 2) * (7.4 / span)) / 2


@lru_cache(maxsize=64)
def _x_nodes(split: Split, span: float) -> tuple[Array, Array]:
    length = (2 * split.reach + 1) * split.lattice.dx
    kx = np.arange(0.5, (split.window_end + span) * length / (2 * math.pi)) * (2 * math.pi / length)
    return kx, 2 / length * _window(kx, span, split.window_end)


@lru_cache(maxsize=64)
def _y_nodes(split: Split, span: float, *, windowed: bool) -> tuple[Array, Array]:
    if not span:
        return np.array([split.ky]), np.array([1 / split.lattice.dy])
    _, ky, repeats = split.rows(split.near_limit + span)
    return ky, repeats / split.lattice.dy * (_window(ky, span, split.near_limit) if windowed else 1)


def _tail(top: int, half_width: float, span: float, start: float) -> tuple[Array, Array]:
    """Nodes and product weights of ∫ (1 − window) dk/2π over both signs of k."""
    x, products = product_rule(top, half=False)
    first = int(np.searchsorted(x, start * half_width))
    k = x[first:] / half_width
    return k, products[:, :, first:] * ((1 - _window(k, span, start)) / (math.pi * half_width))


def _kernels(split: Split, kx: Array, ky: Array) -> tuple[Array, Array]:
    """The Green's function as X_TE·I + (X_TM − X_TE)·kkᵀ/kt²: the kernels of charges and of currents."""
    tm, te = split.stationary_reactances(kx[:, None], ky)
    return (tm - te) / np.add.outer(kx * kx, ky * ky), te


@lru_cache(maxsize=16)
def _shared_kernels(split: Split, span_x: float, span_y: float) -> tuple[Array, Array]:
    return _kernels(split, _x_nodes(split, span_x)[0], _y_nodes(split, span_y, windowed=False)[0])
