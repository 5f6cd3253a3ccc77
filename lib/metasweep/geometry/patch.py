"""What a patch shape must provide. Unless it is `meshed`, a shape is convex and symmetric about its centre."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import ClassVar, Self

from metasweep.arrays import Array

# Maps real kt to a pair of spectral weights, for the TM and the TE component.
Kernel = Callable[[Array], tuple[Array, Array]]
FILM = -1e6j  # the `stop` of a current that is bounded at the edges


class Basis(ABC):
    """Currents on one patch. Their spectra F(k) = ∫ J exp(+jk·r) are real for real k.

    `parity` is +1 where F(−k) = F(k) and −1 where it changes sign; even functions come first. `level` is the
    lowest order that contains each function, so a lower order is a subset. Each function is `scale` times that
    of the shape with unit half-widths, stretched so that its charge stays the same.
    """

    parity: Array
    level: Array
    scale: Array | float
    endless = False  # along y
    meshed = False  # if so, the currents are real instead, and the spectra complex

    @abstractmethod
    def spectra(self, kx: Array, ky: Array, kt: Array) -> Array:
        """[function, (TM, TE), node]: the components along ŝ = k/kt and along ẑ × ŝ."""

    def tests(self, kx: Array, ky: Array, kt: Array) -> Array:
        """The spectra's conjugates at real k, continued to complex k."""
        return self.spectra(kx, ky, kt)

    @abstractmethod
    def current(self, x: Array, y: Array) -> Array:
        """[function, (x, y), point] at points inside the patch, measured from its centre."""

    def divergence(self, x: Array, y: Array) -> Array:
        """[function, point]: that of `current`. Only whole antennas need it."""
        raise NotImplementedError

    def self_reaction(self, kernel: Kernel) -> Array:
        """∫∫ F·kernel·Fᵀ d²k/(2π)² over the whole plane. A strip has none."""
        raise NotImplementedError

    @abstractmethod
    def overlap(self, stop: complex) -> Array:
        """∫∫ F·Fᵀ d²k/(2π)², which is ∫ J·J over the patch: what a surface impedance multiplies.

        Where a current is singular along an edge, the integral ends the distance `stop` short of it. A film's
        current is not singular, and its `stop` is long; see `bessel.edge_logarithm`. A strip's is per unit length.
        """


class Patch(ABC):
    # Relative error of the sheet reactance that the converged basis aims for, and the highest order it tries.
    tolerance: ClassVar[float]
    highest_order: ClassVar[int]
    # Beyond this ηB the cell is near resonance, and the tolerance is on the reactance against η over this.
    resonant_susceptance: ClassVar[float] = 10.0
    meshed: ClassVar[bool] = False

    @property
    @abstractmethod
    def half_widths(self) -> tuple[float, float]:
        """Half the extent along x and along y."""

    @property
    def is_mirrored(self) -> bool:
        """Symmetric under y → −y, so that TM and TE waves along x do not mix."""
        return True

    @property
    def is_empty(self) -> bool:
        return min(self.half_widths) == 0

    @property
    @abstractmethod
    def least_width(self) -> float:
        """Across the metal, where it is narrowest."""

    @property
    def inner_gap(self) -> float:
        """Across the narrowest slot or hole within the patch."""
        return math.inf

    def suited_to(self, *, film: bool, layer: float) -> Self:
        """The same metal, whose basis also serves a resistive film, or a touching layer of this thickness."""
        return self

    def pieces(self, height: float) -> list[list[Array]]:
        """For each piece of metal its outer ring, then its holes, each as `outline`."""
        return [[self.outline(height)]]

    @abstractmethod
    def grown(self, by: float) -> "Patch":
        """With every edge moved outward."""

    @abstractmethod
    def support(self, ux: Array, uy: Array) -> Array:
        """The largest u·r over the patch, for unit vectors u."""

    @abstractmethod
    def outline(self, height: float) -> Array:
        """[vertex, (x, y)] for drawing. `height` cuts a patch that has no end."""

    @abstractmethod
    def basis(self, order: int, symmetry: str | None) -> Basis:
        """Order 0 is the minimal basis. `symmetry` keeps the functions of a "TM" or "TE" wave along x."""

    @abstractmethod
    def likely_order(self, gap: float) -> int:
        """Where the search for a converged order starts, given the gap to the nearest neighbour."""

    def remaining_error(self, order: int) -> float:
        """The error left at `order`, as a multiple of the change since `order` − 2."""
        return 1.0


class BoundedPatch(Patch):
    """A unit shape, stretched along its own two axes and turned. Whole antennas are made of these."""

    @property
    @abstractmethod
    def axes(self) -> tuple[float, float, float]:
        """The half-widths along its own axes, and the angle from +x to the first."""

    @property
    def least_width(self) -> float:
        return 2 * min(self.axes[:2])

    def grown(self, by: float) -> "BoundedPatch":
        a, b, angle = self.axes
        return self.with_axes(a + by, b + by, angle)

    @abstractmethod
    def with_axes(self, half_a: float, half_b: float, angle: float = 0.0) -> "BoundedPatch":
        """The same shape with other `axes`."""

    def contains(self, u: Array, v: Array) -> Array:
        """Whether these points lie inside the unit shape. A meshed one needs neither this nor `cubature`."""
        raise NotImplementedError

    def cubature(self, degree: int) -> tuple[Array, Array]:
        """Points [(x, y), point] and weights on the unit shape. The rule is exact for a function of the basis up
        to this level times a polynomial of this degree, edge singularity and all."""
        raise NotImplementedError

    @staticmethod
    @abstractmethod
    def cubature_degree(closeness: Array) -> Array:
        """The degree that resolves a neighbour, given this patch's larger half-width over the gap to it."""
