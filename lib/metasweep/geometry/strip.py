"""Strips that run along y without end."""

import math
from dataclasses import dataclass

import numpy as np

from metasweep.arrays import Array
from metasweep.errors import require_positive
from metasweep.geometry.patch import Basis, Patch
from metasweep.geometry.separable import Function, SeparableBasis


@dataclass(frozen=True)
class Strip(Patch):
    """A strip along y without end."""

    width: float

    tolerance = 1e-6
    highest_order = 60

    def __post_init__(self) -> None:
        require_positive("width", self.width, or_zero=True)

    @property
    def half_widths(self) -> tuple[float, float]:
        return self.width / 2, math.inf

    def support(self, ux: Array, uy: Array) -> Array:
        return np.where(np.abs(uy) < 1e-12, self.width / 2, math.inf)

    def outline(self, height: float) -> Array:
        return np.array([[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]]) * (self.width / 2, height / 2)

    def basis(self, order: int, symmetry: str | None) -> Basis:
        return StripBasis(self.width / 2, order, symmetry)

    def likely_order(self, gap: float) -> int:
        return math.ceil(4 + 3.4 * math.sqrt(self.width / 2 / gap))


class StripBasis(SeparableBasis):
    """The current follows the incident phase along y, so it has spectrum in that row of harmonics alone."""

    def __init__(self, half_x: float, order: int, symmetry: str | None) -> None:
        top = max(order, 1)
        functions = []
        if symmetry != "TE":
            across = range(1, top + 1)
            functions += [Function(0, top + 1 + n, 0, n, 0, 1 / half_x, (-1) ** (n - 1), n) for n in across]
        if symmetry != "TM":
            functions += [Function(1, n, 0, n, 1, 1.0, (-1) ** n, n) for n in range(order + 1)]
        super().__init__(half_x, top, functions)
        self.half_y = None

    def y_factors(self, ky: Array) -> Array:
        return np.stack([np.ones_like(ky), ky])

    def y_profiles(self, y: Array) -> Array:
        return np.ones((1, y.size))
