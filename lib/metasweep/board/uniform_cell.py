"""The settings of one cell of a uniform array, which reflection and dispersion studies share."""

import math
from typing import Any

from metasweep.board.basis import Basis
from metasweep.board.cell_inputs import has_analytic_model, uniform_patch
from metasweep.board.outline_settings import OutlinedCell, UniformShape
from metasweep.engine.quantities import Size
from metasweep.engine.settings import Group
from metasweep.files.units import rounded
from metasweep.geometry.clearance import require_apart
from metasweep.geometry.outlines.named import size_of

_SIZES = {
    "square": ("gap", "width"),
    "strip": ("gap", "width"),
    "mesh": ("gap", "width"),
    "disk": ("gap", "radius"),
    "rectangle": ("width_x", "width_y"),
    "ellipse": ("semi_a", "semi_b"),
}


class UniformCell(OutlinedCell):
    shape: UniformShape
    """The patch, or for a mesh the grid of strips."""
    gap: Size | None = None
    """Between neighbouring squares, strips or disks, or the strips of a mesh. Give this or the size."""
    width: Size | None = None
    """Of a square, a strip, the strips of a mesh, a loop or a cross. An outline is scaled to it."""
    radius: Size | None = None
    """Of a disk, a ring or a coffee bean."""
    width_x: Size | None = None
    """A rectangle's side along x."""
    width_y: Size | None = None
    """A rectangle's side along y."""
    semi_a: Size | None = None
    """An ellipse's first semi-axis."""
    semi_b: Size | None = None
    """An ellipse's second semi-axis."""

    def inputs(self) -> dict[str, Any]:
        """The shape, the lattice, and the sizes that `uniform_patch` takes."""
        inputs = self._of_an_outline() if self.is_outline else self._of_a_plain_shape()
        try:
            patch, lattice = uniform_patch(inputs)
            require_apart([patch], lattice)
        except ValueError as error:
            raise ValueError(f"cell: {error}") from None
        return inputs

    def _of_an_outline(self) -> dict[str, Any]:
        name = size_of(self.shape)
        self.refuse_unused(*sorted({other for names in _SIZES.values() for other in names} - {name}))
        outline, as_drawn = self.outline()
        if missing := outline.left_out[1:]:
            raise ValueError(f"cell.{missing[0]}: is missing; a {self.shape} needs {' and '.join(outline.sizes)}")
        if not (size := getattr(self, name) or as_drawn):
            raise ValueError(f"cell.{name}: is missing; a {self.shape} needs it")
        lattice = [self.period, self.period_y or self.period]
        return {"shape": self.shape, "lattice": lattice, "sizes": [size], "outline": outline.numbers}

    def _of_a_plain_shape(self) -> dict[str, Any]:
        names = _SIZES[self.shape]
        given = {name: value for name, value in vars(self).items() if value is not None}
        allowed = {"shape", "period", "period_y", *names, *["angle"] * (self.shape == "ellipse")}
        if extra := sorted(given.keys() - allowed):
            raise ValueError(f"cell.{extra[0]}: does not apply to a {self.shape}, which takes {' and '.join(names)}")
        sizes = [given[name] for name in names if name in given]
        if names[0] == "gap":
            if len(sizes) != 1:
                raise ValueError(f"cell: a {self.shape} needs either {names[0]} or {names[1]}")
            across = 2 if self.shape == "disk" else 1
            size = sizes[0] if self.gap is None else rounded((self.period - self.gap) / across)
            if not 0 < size * across < self.period:
                name = names[self.gap is None]
                raise ValueError(
                    f"cell.{name}: {given[name] * 1e3:g} mm does not fit in the period of {self.period * 1e3:g} mm"
                )
            sizes = [size]
        elif len(sizes) != 2:
            raise ValueError(f"cell: a {self.shape} needs both {names[0]} and {names[1]}")
        if self.shape == "mesh" and self.period_y not in (None, self.period):
            raise ValueError("cell.period_y: a mesh must have a square lattice")
        return {
            "shape": self.shape,
            "lattice": [self.period, self.period_y or self.period],
            "sizes": sizes + [self.angle or 0.0] * (self.shape == "ellipse"),
        }

    def seconds(self) -> float:
        """A rough cost of one converged solve."""
        if self.is_outline:
            return 0.05
        gap = self.gap or (self.period - self.width if self.width else 0.1 * self.period)
        return 0.006 * math.sqrt(max(1.0, 0.1 * self.period / abs(gap))) ** (3 if self.shape == "disk" else 1)


class UniformSolver(Group):
    basis: Basis = "converged"
    """The full wave's basis: converged, minimal (two functions a patch), or a fixed order from 1 to 25."""
    fullwave: bool = True
    """Whether to solve the full wave; false solves the analytic model alone."""
    analytic: bool = True
    """Whether to solve the analytic model, where the cell has one; false also drops its warnings."""

    def methods(self, cell: dict[str, Any], *, has_fullwave: bool) -> dict[str, Any]:
        """The task's inputs that say what is solved: `analytic`, and the full wave's `basis` or None."""
        fullwave, analytic = self.fullwave and has_fullwave, self.analytic and has_analytic_model(cell)
        if not (fullwave or analytic):
            if self.analytic:
                raise ValueError("solver.fullwave: this cell has no analytic model, so nothing would be solved")
            cause = "unavailable for this mesh" if self.fullwave else "off too"
            raise ValueError(f"solver.analytic: the full wave is {cause}, so nothing would be solved")
        return {"analytic": analytic, "basis": self.basis if fullwave else None}
