"""The second-order impedance z = jX(1 − Aγ²)/(1 − Bγ²)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from metasweep.errors import require_finite


@dataclass(frozen=True)
class RationalImpedance:
    X: float
    A: float = 0.0
    B: float = 0.0

    def __post_init__(self) -> None:
        for name in ("X", "A", "B"):
            require_finite(name, getattr(self, name))

    def fraction(self, gamma: ArrayLike) -> tuple[NDArray, NDArray]:
        a, b = self._reduced()
        square = np.asarray(gamma) ** 2
        return self.X * (1 - a * square), 1 - b * square

    def poles(self) -> NDArray:
        """The poles of the reflection coefficient, as ξ = √(1 − γ²), in order of their real parts."""
        a, b = self._reduced()
        # With ξ = −jt the cubic has real coefficients, so a surface wave's root is exactly imaginary.
        return np.sort_complex(-1j * np.roots([b, -self.X * a, b - 1, self.X * (1 - a)]))

    def surface_waves(self) -> NDArray:
        poles = self.poles()
        return np.sort(np.hypot(1, poles.imag[(poles.real == 0) & (poles.imag < 0)]))

    def _reduced(self) -> tuple[float, float]:
        """A and B, less a factor common to both sides of the fraction, which would pass for a pole."""
        return (0.0, 0.0) if self.X == 0 or self.A == self.B else (self.A, self.B)
