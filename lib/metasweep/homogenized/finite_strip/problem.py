"""A strip with its source, cast as the same two scalar equations in either polarization.

    axial field      = c·u/2   + (k/4) ∫ u H0(kR) dx′
    tangential field = v/(2c)  + (k/4) ∫ v H1(kR)/(kR) dx′

In TE, c = Z/η and the currents are (u, v) = (ηJz, Mx). In TM, c = η/Z and (u, v) = (Mz, −ηJx).
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from metasweep.homogenized.finite_strip.profiles import StripProfile
from metasweep.homogenized.finite_strip.sources import Source
from metasweep.media.constants import ETA


@dataclass(frozen=True)
class StripProblem:
    profile: StripProfile
    source: Source
    k: float
    polarization: str

    def fields(self, x: NDArray) -> tuple[NDArray, NDArray]:
        return self.source.fields(self.k, self.polarization, x)

    def coefficients(self, x: NDArray) -> tuple[NDArray, NDArray]:
        """c and 1/c. On a conductor one is infinite and its current vanishes; it is given as 0."""
        z = self.profile.impedance(x) / ETA
        y = np.divide(1, z, out=np.zeros_like(z), where=z != 0)
        return (z, y) if self.polarization == "TE" else (y, z)

    def carries(self, x: NDArray) -> tuple[NDArray, NDArray]:
        """Where each of the two currents can flow: a conductor carries no magnetic current."""
        magnetic = self.profile.impedance(x) != 0
        electric = np.ones_like(magnetic)
        return (electric, magnetic) if self.polarization == "TE" else (magnetic, electric)

    def surface_wavenumber(self, x: NDArray) -> NDArray:
        """kx of the surface wave that a uniform surface with the impedance at x binds, or else 0."""
        c, inverse = self.coefficients(x)
        return np.where(c.imag < 0, self.k * np.sqrt(1 - inverse**2), 0)
