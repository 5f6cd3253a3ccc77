"""Shapes that one size describes, which is what a scalar impedance profile is made of."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from metasweep.arrays import Array
from metasweep.geometry.ellipse import Disk
from metasweep.geometry.lattice import Lattice
from metasweep.geometry.outlines.named import OUTLINES
from metasweep.geometry.outlines.outline import Outline
from metasweep.geometry.patch import Patch
from metasweep.geometry.rectangle import Rectangle
from metasweep.geometry.strip import Strip


@dataclass(frozen=True)
class Family:
    size: str  # its name
    across: int  # the patch's extent, in sizes
    patch: Callable[[float], Patch]
    endless: bool = False  # along y
    outline: Outline | None = None  # of a meshed family, whose extent is not `across` times its size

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


def family_of(cell: Mapping[str, Any], etch: float = 0.0) -> Family:
    """From a task's inputs. Only an outline is etched here; the others are etched through their size."""
    if "outline" not in cell:
        return FAMILIES[cell["shape"]]
    outline = Outline.within(cell, etch)
    return Family(outline.left_out[0], 2 // outline.across, outline.patch, outline=outline)


def has_one_size(shape: str) -> bool:
    return shape in FAMILIES or shape in OUTLINES


def size_name(shape: str, holder: Any) -> str:
    """Of the size that is chosen. `holder` is the cell's inputs, a record or a point's results."""
    if "outline" in holder:
        return Outline.within(holder).left_out[0]
    return FAMILIES[shape].size if shape in FAMILIES else "size"
