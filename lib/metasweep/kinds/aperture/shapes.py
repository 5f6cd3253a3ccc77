"""The shapes of an aperture's patches, as tables hold them: a shape's number, and a column for each size."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from metasweep.arrays import Array
from metasweep.geometry.ellipse import Disk, Ellipse
from metasweep.geometry.lattice import Lattice
from metasweep.geometry.outlines.named import OTHER_SIZES
from metasweep.geometry.outlines.outline import Outline
from metasweep.geometry.patch import BoundedPatch
from metasweep.geometry.placement import Placement
from metasweep.geometry.rectangle import Rectangle


class Shape(NamedTuple):
    sizes: tuple[str, ...]
    across: int  # each size, in half-widths
    patch: Callable[..., BoundedPatch]  # of the sizes, and of the angle if it turns
    turns: bool = True

    @property
    def columns(self) -> tuple[str, ...]:
        return (*self.sizes, "angle") if self.turns else self.sizes

    @property
    def unit(self) -> BoundedPatch:
        return self.patch(*[1.0] * len(self.sizes)).with_axes(1.0, 1.0)

    def sizes_of(self, axes: Array) -> dict[str, Array]:
        """From [patch, (a, b, angle)]."""
        sizes = {name: self.across * axes[:, n] for n, name in enumerate(self.sizes)}
        return sizes | ({"angle": axes[:, 2]} if self.turns else {})


SHAPES = {
    "disk": Shape(("radius",), 1, Disk, turns=False),
    "ellipse": Shape(("semi_a", "semi_b"), 1, Ellipse),
    "square": Shape(("width",), 2, lambda width, angle=0.0: Rectangle(width, width, angle)),
    "rectangle": Shape(("width_x", "width_y"), 2, Rectangle),
}
OUTLINED = len(SHAPES)  # the number of the study's own outline
COLUMNS = (*dict.fromkeys(name for shape in SHAPES.values() for name in shape.sizes), *OTHER_SIZES, "angle")


def columns_by_shape(outline: Outline | None, names: Any) -> dict[str, tuple[str, ...]]:
    """In the order of the shapes' numbers. An outline has those of its own that are among `names`."""
    own = {outline.shape: outline.columns_among(names)} if outline else {}
    return {name: shape.columns for name, shape in SHAPES.items()} | own


def outline_in(holder: Any, etch: float = 0.0) -> Outline | None:
    return Outline.within(holder, etch) if "outline" in holder else None


def patches_of(table: Mapping[str, Any], etch: float = 0.0) -> dict[tuple[int, int], BoundedPatch]:
    """`table` has the columns `i`, `j`, `shape` and the sizes. `etch` is taken off every edge, and may leave none."""
    columns = {name: np.asarray(values).tolist() for name, values in table.items()}
    shapes, outline, patches = list(SHAPES.values()), outline_in(table, etch), dict[tuple[int, int], BoundedPatch]()
    own = outline.columns_among(table) if outline else ()
    for row, (i, j, number) in enumerate(zip(columns["i"], columns["j"], columns["shape"], strict=True)):
        if outline and number == OUTLINED:
            patches[int(i), int(j)] = outline.made({name: columns[name][row] for name in own})
            continue
        shape = shapes[int(number)]
        sizes = [columns[name][row] - etch * shape.across for name in shape.sizes]
        if min(sizes) > 0:
            patches[int(i), int(j)] = shape.patch(*sizes, *([columns["angle"][row]] if shape.turns else []))
    return patches


def placement_of(table: Mapping[str, Any], lattice: Lattice, etch: float = 0.0) -> Placement:
    return Placement.of(patches_of(table, etch), lattice)


def table_in(record: Any) -> dict[str, Array]:
    """The table that a board's record, or a point of its results, holds."""
    count = record["patch_i"].size
    names = [name for name in ("i", "j", "shape", *COLUMNS) if f"patch_{name}" in record]
    # A column loses its last rows if they are blank.
    return {
        name: np.pad(values := record[f"patch_{name}"], (0, count - values.size), constant_values=math.nan)
        for name in names
    } | ({"outline": record["outline"]} if "outline" in record else {})
