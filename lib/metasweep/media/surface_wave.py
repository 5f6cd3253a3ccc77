"""The surface wave of a uniform sheet on the slab: where every modulated mode starts."""

import math
from collections.abc import Callable

import numpy as np

from metasweep.arrays import Array
from metasweep.errors import NoSurfaceWave, SolveError
from metasweep.media.green import total_susceptance
from metasweep.media.slab import Slab

# Points crowd toward both ends, where weakly and tightly bound waves hug the two light lines.
_INSIDE = np.sin(np.linspace(1e-3, math.pi / 2 - 1e-4, 96)) ** 2
_OUTSIDE = np.geomspace(1e-6, 1e3, 96)
_ZOOM = np.linspace(0, 1, 9)


def surface_wave(polarization: str, k: float, slab: Slab, sheet: Callable[[Array], Array | float]) -> complex:
    """kx of the fundamental wave, where B_above + B_slab + sheet(kx) = 0.

    That is the slowest wave that the slab guides or, if it guides none, the wave bound to the sheet alone.
    """

    def balance(p: Array, medium: Slab) -> Array:
        kt2 = p * p + complex(k * k)
        return total_susceptance(polarization, kt2, p, k, medium) + sheet(np.sqrt(kt2))

    lossless = Slab(slab.eps_r, slab.thickness, 0.0, slab.grounded) if slab.loss_tangent else slab
    edge = k * math.sqrt(slab.eps_r - 1)
    bracket = None
    if edge > 0:
        # A thick slab guides many waves; the slowest has less than one period of standing wave inside.
        standing = min(edge, 2 * math.pi / slab.thickness)
        inside = np.sqrt(edge**2 - standing**2 * (1 - _INSIDE**2))
        bracket = _slowest_zero(lambda p: balance(p, lossless).real, inside)
    bracket = bracket or _slowest_zero(lambda p: balance(p, lossless).real, edge + k * _OUTSIDE)
    if bracket is None:
        raise NoSurfaceWave(f"this surface guides no {polarization} surface wave at this frequency")

    p = complex(bracket)
    for _ in range(30):
        here, beside = balance(np.array([p, p * (1 + 1e-7)]), slab)
        step = here / (beside - here) * p * 1e-7
        p -= step
        if abs(step) < 1e-9 * abs(p) and p.real > 0:
            return complex(np.sqrt(p * p + k * k))
    raise SolveError(f"the {polarization} surface wave was lost when the slab's loss was added")


def _slowest_zero(balance: Callable[[Array], Array], p: Array) -> float | None:
    """The susceptance falls with p through a zero and jumps up through a pole, which tells them apart."""
    for zoomed in (False, True):
        if zoomed:
            p = p[0] + (p[1] - p[0]) * _ZOOM
        values = balance(p)
        falls = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0))
        if not falls.size:
            return None
        pair = slice(falls[-1], falls[-1] + 2)
        p, values = p[pair], values[pair]
    return float(p[0] + (p[1] - p[0]) * values[0] / (values[0] - values[1]))
