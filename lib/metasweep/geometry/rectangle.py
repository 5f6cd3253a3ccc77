"""Rectangular patches."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np

from metasweep.arrays import Array
from metasweep.errors import require_positive
from metasweep.geometry import bessel
from metasweep.geometry.patch import Basis, Patch
from metasweep.geometry.separable import Expansion, Function, SeparableBasis, chebyshev_profiles, expand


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
        return _RectangleBasis(*self.half_widths, max(order, 1) + 1, _expansion(order, symmetry))

    def likely_order(self, gap: float) -> int:
        return math.ceil(4.5 + 1.4 * math.sqrt(max(self.half_widths) / gap))

    def remaining_error(self, order: int) -> float:
        return max(1.0, order / 6)


@cache
def _expansion(order: int, symmetry: str | None) -> Expansion:
    functions = []
    for along in range(1, max(order, 1) + 1):
        for across in range(order + 1):
            parity, level = (-1) ** (along - 1 + across), max(along, across)
            # In a TM wave the charge is even in y.
            for direction, n, m in ((0, along, across), (1, across, along)):
                if symmetry != ("TM" if m % 2 else "TE"):
                    functions.append(Function(direction, n, m, parity, level))
    return expand(functions, max(order, 1) + 1, endless=False)


class _RectangleBasis(SeparableBasis):
    half_y: float

    def along_y(self, ky: Array) -> Array:
        return bessel.cylindrical(self.top, ky * self.half_y)[self.table_rows(1)]

    def profile_y(self, y: Array) -> Array:
        return chebyshev_profiles(self.top, y, self.half_y)[self.table_rows(1)]
