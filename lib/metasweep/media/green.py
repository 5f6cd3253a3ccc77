"""Spectral Green's functions of the slab, and the branch rule (docs/theory.md, "Green's functions").

Admittances are written Y = jB and impedances G = jX = j/B, with p = j·kz. Every formula is then real for an
evanescent harmonic over a lossless slab.
"""

import numpy as np

from metasweep.arrays import Array
from metasweep.media.constants import ETA
from metasweep.media.slab import Slab

POLARIZATIONS = ("TM", "TE")
# A harmonic exactly on a light line is moved off it by this share of k²; every result is continuous there.
_OFF_THE_LINE = 1e-24


def is_fast(kx: Array, ky: Array | float, k: float) -> Array:
    return kx.real**2 + ky**2 < k * k


def decay_rate(kt2: Array, k: float, fast: Array | bool) -> Array:
    """p = j·kz by the branch rule: a slow harmonic decays (Re p > 0), a fast one is outgoing (Im p > 0)."""
    p = np.sqrt(kt2 - complex(k * k, -_OFF_THE_LINE * k * k))
    return np.negative(p, out=p, where=fast & (p.imag < 0))


def air_susceptance(polarization: str, p: Array, k: float) -> Array:
    return (k / ETA) / p if polarization == "TM" else p * (-1 / (ETA * k))


def _slab_line(polarization: str, kt2: Array, k: float, slab: Slab) -> tuple[Array, Array]:
    """The slab as a line: its characteristic susceptance B₁, and tanh(qh)."""
    q2 = kt2 - slab.permittivity * k * k
    q2 += _OFF_THE_LINE * k * k
    q = np.sqrt(q2)
    own = (slab.permittivity * k / ETA) / q if polarization == "TM" else q * (-1 / (ETA * k))
    return own, np.tanh(q * slab.thickness)


def slab_susceptance(polarization: str, kt2: Array, p: Array, k: float, slab: Slab) -> Array:
    """Looking down from z = 0. Pass a complex kt2 unless every harmonic is evanescent in the slab."""
    own, tanh = _slab_line(polarization, kt2, k, slab)
    if slab.grounded:
        return own / tanh
    below = air_susceptance(polarization, p, k)
    return own * (below + own * tanh) / (own + below * tanh)


def total_susceptance(polarization: str, kt2: Array, p: Array, k: float, slab: Slab) -> Array:
    """Above and below in parallel, as a current sheet at z = 0 sees them."""
    return air_susceptance(polarization, p, k) + slab_susceptance(polarization, kt2, p, k, slab)


def evanescent_reactances(kt: Array, k: float, slab: Slab) -> tuple[Array, Array]:
    """X = G/j for TM and TE, at real kt beyond √εr·k."""
    kt2 = kt * kt
    p = np.sqrt(kt2 - k * k)
    return 1 / total_susceptance("TM", kt2, p, k, slab), 1 / total_susceptance("TE", kt2, p, k, slab)


def slab_transfer(polarization: str, kt2: Array, p: Array, k: float, slab: Slab) -> Array:
    """Tangential E at the lower face of the slab, over that at z = 0."""
    if slab.grounded:
        return np.zeros_like(p)
    own, tanh = _slab_line(polarization, kt2, k, slab)
    q = np.sqrt(kt2 - slab.permittivity * k * k)
    return 1 / (np.cosh(q * slab.thickness) * (1 + air_susceptance(polarization, p, k) * tanh / own))
