"""Rectangular patches."""

import math
from dataclasses import dataclass

import numpy as np

from metasweep.arrays import Array
from metasweep.errors import require_positive
from metasweep.geometry import bessel
from metasweep.geometry.patch import Basis, Patch
from metasweep.geometry.separable import Function, SeparableBasis, chebyshev_profiles


@dataclass(frozen=True)
class Rectangle(Patch):
    """A rectangle with its sides along the axes."""

    width_x: float
    width_y: float

    # The corners' singularity is not in the basis, so the error falls only as a power of the order.
    tolerance = 5e-4
    highest_order = 25

    def __post_init__(self) -> None:
        require_positive("width_x", self.width_x, or_zero=True)
        require_positive("width_y", self.width_y, or_zero=True)

    @property
    def half_widths(self) -> tuple[float, float]:
        return self.width_x / 2, self.width_y / 2

    def support(self, ux: Array, uy: Array) -> Array:
        return (np.abs(ux) * self.width_x + np.abs(uy) * self.width_y) / 2

    def outline(self, height: float) -> Array:
        return np.array([[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]]) * self.half_widths

    def basis(self, order: int, symmetry: str | None) -> Basis:
        return _RectangleBasis(*self.half_widths, order, symmetry)

    def likely_order(self, gap: float) -> int:
        return math.ceil(4.5 + 1.4 * math.sqrt(max(self.half_widths) / gap))

    def remaining_error(self, order: int) -> float:
        return max(1.0, order / 6)


class _RectangleBasis(SeparableBasis):
    def __init__(self, half_x: float, half_y: float, order: int, symmetry: str | None) -> None:
        top = max(order, 1)
        functions = []
        for n in range(1, top + 1):
            for m in range(order + 1):
                parity, level = (-1) ** (n - 1 + m), max(n, m)
                if symmetry != ("TM" if m % 2 else "TE"):
                    functions.append(Function(0, top + 1 + n, m, n, m, 1 / half_x, parity, level))
                if symmetry != ("TM" if n % 2 else "TE"):
                    functions.append(Function(1, m, top + 1 + n, m, n, 1 / half_y, parity, level))
        super().__init__(half_x, top, functions)
        self.half_y: float = half_y

    def y_factors(self, ky: Array) -> Array:
        return bessel.cylindrical(self.top, ky * self.half_y)

    def y_profiles(self, y: Array) -> Array:
        return chebyshev_profiles(self.top, y, self.half_y)
