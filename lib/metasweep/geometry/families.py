"""Shapes that one size describes, which is what a scalar impedance profile is made of."""

from collections.abc import Callable
from dataclasses import dataclass

from metasweep.arrays import Array
from metasweep.geometry.ellipse import Disk
from metasweep.geometry.lattice import Lattice
from metasweep.geometry.patch import Patch
from metasweep.geometry.rectangle import Rectangle
from metasweep.geometry.strip import Strip


@dataclass(frozen=True)
class Family:
    size: str  # its name
    across: int  # the patch's extent, in sizes
    patch: Callable[[float], Patch]
    endless: bool = False  # along y

    def room(self, lattice: Lattice) -> float:
        """The extent at which neighbours touch."""
        return lattice.dx if self.endless else min(lattice.dx, lattice.dy)

    def gap(self, size: Array, lattice: Lattice) -> Array:
        return self.room(lattice) - self.across * size


FAMILIES = {
    "disk": Family("radius", 2, Disk),
    "square": Family("width", 1, lambda width: Rectangle(width, width)),
    "strip": Family("width", 1, Strip, endless=True),
}


def size_name(shape: str) -> str:
    return FAMILIES[shape].size if shape in FAMILIES else "size"
