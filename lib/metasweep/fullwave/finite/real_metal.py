"""Real metal on a whole board: thin patches that stand for it, and the loss in each patch's own block."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.polynomial import Polynomial

from metasweep.arrays import Array
from metasweep.errors import SolveError
from metasweep.fullwave.finite.groups import Grouped
from metasweep.fullwave.periodic.array import PatchArray
from metasweep.fullwave.periodic.ports import Ports
from metasweep.geometry.patch import Basis, BoundedPatch
from metasweep.geometry.placement import Placement
from metasweep.geometry.thickness import edge_shift, thickness_doubts
from metasweep.media.metal import Metal
from metasweep.media.stack import Medium
from metasweep.media.surface_wave import surface_wave

_LARGEST = 0.485  # of the pitch: the half-width of a patch that is solved in a uniform array


def thinned(placement: Placement, gaps: Array, slab: Medium, k: float, metal: Metal) -> tuple[Placement, list[str]]:
    """`gaps` is the narrowest around each patch."""
    narrow = np.array([(unit.least_width, unit.inner_gap) for unit in placement.units])[placement.shape]
    widths, slots = narrow.T * placement.axes[:, :2].min(axis=1)
    gaps = np.minimum(gaps, slots)
    shifts = edge_shift(metal.thickness, widths, gaps, slab)
    doubts = thickness_doubts(metal.thickness, float(widths.min()), float(gaps.min()), k, slab)
    if placement.meshed:  # stretching would widen a slot
        patches = [placement.patch(number).grown(shift) for number, shift in enumerate(shifts.tolist())]
        return Placement.holding(placement.cells, patches, placement.lattice), doubts
    return replace(placement, axes=placement.axes + np.outer(shifts, (1, 1, 0))), doubts


@dataclass(frozen=True, eq=False)
class Surface:
    """The metal's term in a patch's own block.

    The field along both faces of thick metal (`periodic.faces`) is not at hand on a finite board. Its loss is taken
    in proportion to that of the current, as a patch of that size has them under the board's typical TM wave.
    """

    impedance: complex
    stop: complex
    weights: dict[BoundedPatch, Polynomial]  # the logarithm of that proportion, against that of the size

    @classmethod
    def of(cls, placement: Grouped, slab: Medium, k: float, metal: Metal) -> "Surface":
        of_sum, of_difference = metal.face_impedances(k)
        weights: dict[BoundedPatch, Polynomial] = {}
        if of_difference.real > 1e-4 * of_sum.real:
            sizes = np.minimum(np.sqrt(placement.axes[:, :2].prod(axis=1)), _LARGEST * placement.pitch.min())

            def sheets(unit: BoundedPatch, size: float, kx: float) -> tuple[complex, complex]:
                """With and without the faces' loss."""
                patch, symmetry = unit.with_axes(size, size), "TM" if unit.is_mirrored else None
                array = PatchArray([patch], placement.lattice, slab.lossless, k, [4], symmetry, 0, metal)
                system = array.system(complex(kx), Ports(array.split, array.spacing, array.components, kx, kx))
                return system.sheet()[0][0, 0], replace(system, faces=None).sheet()[0][0, 0]

            typical = sheets(placement.groups[0].unit, float(np.median(sizes)), k)[1].real
            try:
                kx = min(surface_wave("TM", k, slab.lossless, lambda _: typical).real, 2 / placement.lattice.dx)
            except SolveError:
                kx = k
            logs = np.linspace(math.log(0.9 * sizes.min()), math.log(sizes.max()), 5)
            for unit in (group.unit for group in placement.groups):
                both, alone = np.imag([sheets(unit, size, kx) for size in np.exp(logs).tolist()]).T
                weights[unit] = Polynomial.fit(logs, np.log(np.maximum(both / alone, 1)), 3)
        return cls(of_sum, metal.edge_distance(k), weights)

    def block(self, unit: BoundedPatch, a: float, b: float, basis: Basis, along_a: Array | int = 0) -> Array:
        """`along_a` is 1 for each function with the symmetry of a current along a, −1 along b, and else 0."""
        weight = self.weights.get(unit)
        factor = 1.0 if weight is None else math.exp(weight(np.clip(math.log(a * b) / 2, *weight.domain)))
        # The faces' loss goes with the area and the field. At the same area and field, the current along an axis
        # goes as that axis over the other to the power 3/4, and its loss as the square of that; the longer edges
        # add about half a power more.
        roots = np.sqrt(1 + (factor - 1) * (b / a) ** (2 * along_a))
        return 1j * self.impedance * np.multiply.outer(roots, roots) * basis.overlap(self.stop)
