"""Bases whose spectra are a function of kx times a function of ky: those of rectangles and strips."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import special

from metasweep.arrays import Array
from metasweep.geometry import bessel
from metasweep.geometry.patch import Basis


class Function(NamedTuple):
    """Rows of the x and y factor tables whose product is the current's spectrum, and that of k·F."""

    direction: int  # 0 for a current along x, 1 for one along y
    current_x: int
    current_y: int
    charge_x: int
    charge_y: int
    charge_scale: float
    parity: int
    level: int


class SeparableBasis(Basis):
    """U_n(u)√(1 − u²) along the current, with spectrum J_{n+1}/x, and T_n(v)/√(1 − v²) across, with J_n."""

    half_y: float | None  # None if the patch has no end along y

    def __init__(self, half_x: float, top: int, functions: Sequence[Function]) -> None:
        self.half_x, self.top = half_x, top
        ordered = sorted(functions, key=lambda function: -function.parity)
        (
            self.direction,
            self.current_x,
            self.current_y,
            self.charge_x,
            self.charge_y,
            self.charge_scale,
            self.parity,
            self.level,
        ) = (np.array(column) for column in zip(*ordered, strict=True))

    def x_factors(self, kx: Array) -> Array:
        return bessel.cylindrical(self.top, kx * self.half_x)

    @abstractmethod
    def y_factors(self, ky: Array) -> Array: ...

    @abstractmethod
    def y_profiles(self, y: Array) -> Array:
        """The functions of y whose transforms are `y_factors`."""

    def spectra(self, kx: Array, ky: Array, kt: Array) -> Array:
        current = self.x_factors(kx)[self.current_x] * self.y_factors(ky)[self.current_y]
        components = np.array([[kx / kt, -ky / kt], [ky / kt, kx / kt]])
        return current[:, None] * components[self.direction]

    def current(self, x: Array, y: Array) -> Array:
        values = (
            chebyshev_profiles(self.top, x, self.half_x)[self.current_x] * self.y_profiles(y)[self.current_y]
        )
        return values[:, None] * np.eye(2)[self.direction, :, None]


def chebyshev_profiles(top: int, x: Array, half_width: float) -> Array:
    """The inverse transforms of the rows of `bessel.cylindrical`."""
    n, u = np.arange(top + 1)[:, None], x / half_width
    root = np.sqrt(1 - u * u)
    across = (-1j) ** n * special.eval_chebyt(n, u) / root
    along = (-1j) ** (n - 1.0) * special.eval_chebyu(n - 1, u) * root / np.maximum(n, 1)
    return np.concatenate([across, along]) / (np.pi * half_width)
