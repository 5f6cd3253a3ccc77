"""From a task's plain inputs to the objects that the solvers take."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from metasweep.engine.records import Record, Variable
from metasweep.geometry.ellipse import Disk, Ellipse
from metasweep.geometry.families import FAMILIES
from metasweep.geometry.lattice import Lattice
from metasweep.geometry.outlines.named import OTHER_SIZES
from metasweep.geometry.outlines.outline import Outline
from metasweep.geometry.patch import Patch
from metasweep.geometry.rectangle import Rectangle
from metasweep.geometry.strip import Strip

OUTLINE = {"outline": Variable("1", "a meshed cell's family and fixed sizes, or its drawing", ("outline_entry",))}
SIZE_NAMES = ("radius", "width", "size", "semi_a", "semi_b", *OTHER_SIZES, "angle")


def other_sizes(dims: tuple[str, ...]) -> dict[str, Variable]:
    return {name: Variable("m", f"{name} of an outline, where that is chosen", dims) for name in OTHER_SIZES}


def sizes_in(point: Any) -> dict[str, Any]:
    """What `period_patches` takes, from a point's results."""
    return {name: point[name] for name in (*SIZE_NAMES, "outline") if name in point}


def uniform_patch(cell: Mapping[str, Any]) -> tuple[Patch, Lattice]:
    """For a mesh, the patch is the hole."""
    shape, sizes, lattice = cell["shape"], cell["sizes"], Lattice(*cell["lattice"])
    if "outline" in cell:
        return Outline.within(cell).patch(*sizes), lattice
    if shape in ("square", "mesh"):
        width = sizes[0] if shape == "square" else lattice.dx - sizes[0]
        return Rectangle(width, width), lattice
    shapes: dict[str, type[Patch]] = {
        "strip": Strip,
        "disk": Disk,
        "rectangle": Rectangle,
        "ellipse": Ellipse,
    }
    return shapes[shape](*sizes), lattice


def has_analytic_model(cell: Mapping[str, Any]) -> bool:
    return cell["shape"] == "strip" or (cell["shape"] in ("square", "mesh") and len(set(cell["lattice"])) == 1)


def outline_record(cell: Mapping[str, Any]) -> Record:
    """What `period_patches` needs besides the sizes."""
    return {"outline": np.array(cell["outline"], float)} if "outline" in cell else {}


def period_patches(shape: str, cells: Mapping[str, Any], etch: float = 0.0) -> tuple[Patch, ...]:
    """The patches whose sizes a record holds, with `etch` taken off every edge."""
    if "outline" in cells:
        return Outline.within(cells, etch).patches(cells)
    if shape == "ellipse":
        sizes = zip(cells["semi_a"] - etch, cells["semi_b"] - etch, cells["angle"], strict=True)
        return tuple(Ellipse(float(a), float(b), float(angle)) if b > 0 else Disk(0) for a, b, angle in sizes)
    family = FAMILIES[shape]
    return tuple(
        family.patch(max(0.0, size - 2 * etch / family.across) if size else 0.0) for size in cells[family.size].tolist()
    )
