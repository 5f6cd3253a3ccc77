"""From another solver's reflection sweep to a curve of sheet susceptance."""

import numpy as np

from metasweep.arrays import Array
from metasweep.media.constants import ETA
from metasweep.media.scattering import sheet_from_reflection
from metasweep.media.slab import Slab


def at_the_patches(reflection: Array, k: float, port_distance: float, reference_impedance: float | None) -> Array:
    """Move a normal-incidence reflection from its port down through the air to the plane of the patches."""
    if reference_impedance is not None:
        mismatch = (ETA - reference_impedance) / (ETA + reference_impedance)
        reflection = (reflection - mismatch) / (1 - mismatch * reflection)
    return reflection * np.exp(2j * k * port_distance)


def sheet_of(reflection: Array, slab: Slab, k: float) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return sheet_from_reflection(reflection, slab, k, 0.0)


def first_turn(susceptance: Array) -> int | None:
    """The first sample after which the curve turns back or stalls, so that it cannot be inverted."""
    steps = np.diff(susceptance.real)
    direction = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    against = np.flatnonzero(~(steps * direction > 0) | ~np.isfinite(steps))
    return int(against[0]) if against.size else None
