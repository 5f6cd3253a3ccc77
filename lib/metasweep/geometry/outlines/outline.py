"""A named outline or a user's drawing, with some of its sizes left for a study to choose."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import shapely

from metasweep.arrays import Array
from metasweep.geometry.ellipse import Disk
from metasweep.geometry.outlines.drawing import pieces_of
from metasweep.geometry.outlines.named import DRAWN, NAMED, OUTLINES, size_of
from metasweep.geometry.outlines.polygon import Polygon
from metasweep.geometry.patch import BoundedPatch

SEMI_AXES = ("semi_a", "semi_b")


@dataclass(frozen=True)
class Outline:
    """A size of zero is left out. `numbers` is how tasks and results hold it."""

    shape: str
    fixed: tuple[float, ...]  # the other sizes; for a drawing of unit width, each ring's count and coordinates
    angle: float = 0.0
    size: float = 0.0  # the outer one
    etch: float = 0.0

    @classmethod
    def drawn(cls, metal: Any, angle: float) -> tuple["Outline", float]:
        """Centred on its bounding box. Also returns its width as drawn, the larger side of that box."""
        low, high = np.reshape(metal.bounds, (2, 2))
        width = float((high - low).max())
        rings = [((ring - (low + high) / 2) / width).round(10) for piece in pieces_of(metal) for ring in piece]
        numbers = np.concatenate([np.append(len(ring), ring) for ring in rings])
        return cls(DRAWN, tuple(numbers.tolist()), angle), width

    @classmethod
    def within(cls, holder: Any, etch: float = 0.0) -> "Outline":
        """From a task's inputs, a record or a point's results."""
        number, angle, size, *fixed = map(float, holder["outline"])
        return cls(OUTLINES[int(number)], tuple(fixed), angle, size, etch)

    @property
    def numbers(self) -> list[float]:
        return [OUTLINES.index(self.shape), self.angle, self.size, *self.fixed]

    @property
    def sizes(self) -> dict[str, float]:
        """By name, the outer one first."""
        others = zip(NAMED[self.shape].others, self.fixed, strict=True) if self.shape in NAMED else ()
        return {size_of(self.shape): self.size, **dict(others)}

    @property
    def left_out(self) -> list[str]:
        return [name for name, value in self.sizes.items() if not value]

    @property
    def across(self) -> int:
        """The outer size, in half-extents."""
        return 1 if size_of(self.shape) == "radius" else 2

    def room_beyond_least(self, given: Mapping[str, float]) -> float:
        """By how much the shorter half-extent exceeds the least that the other sizes allow."""
        a, b, others = self._sizes(given)
        return min(a, b) - NAMED[self.shape].least(*others) if self.shape in NAMED else math.inf

    def _sizes(self, given: Mapping[str, float]) -> tuple[float, float, tuple[float, ...]]:
        outer, *others = (given.get(name, value) for name, value in self.sizes.items())
        a, b = (given.get(name, outer / self.across) for name in SEMI_AXES)
        return a, b, tuple(others) or self.fixed

    def with_others(self, size: float) -> "Outline":
        """With this for any that is left out, but for the outer one."""
        return replace(self, fixed=tuple(value or size for value in self.fixed)) if self.shape in NAMED else self

    def columns_among(self, names: Any) -> tuple[str, ...]:
        """Those of these names that say something of its patches. Two semi-axes stand for the outer size."""
        outer, *others = self.sizes
        return tuple(
            name for name in (*(SEMI_AXES if "semi_a" in names else [outer]), *others, "angle") if name in names
        )

    def made(self, given: Mapping[str, float]) -> Polygon:
        """With these in place of its own sizes and angle."""
        upright = _upright(self.shape, *self._sizes(given), self.etch)
        return upright.with_axes(*upright.axes[:2], given.get("angle", self.angle))

    def patch(self, size: float) -> BoundedPatch:
        """With the one size that is left out. An outer size of zero is an empty cell."""
        return self.made({self.left_out[0]: size}) if size or self.size else Disk(0)

    def patches(self, columns: Mapping[str, Any]) -> tuple[BoundedPatch, ...]:
        """One for each row."""
        names = self.columns_among(columns)
        rows = zip(*(np.asarray(columns[name]).tolist() for name in names), strict=True)
        return tuple(self.made(dict(zip(names, row, strict=True))) if row[0] or self.size else Disk(0) for row in rows)

    def of_a_tensor(self, a: Any, b: Any, angle: Any) -> dict[str, Any]:
        """The sizes that a tensor's two lengths stand for: the semi-axes or, where a second size is left out, the
        outer half-extent and what is left of it beside that size."""
        outer, *second = self.left_out
        if not second:
            return {"semi_a": a, "semi_b": b, "angle": angle}
        return {outer: self.across * a, second[0]: np.round(2 * (a - b), 12), "angle": angle}

    def chosen(self, axes: Array, *, tensor: bool) -> dict[str, Array]:
        """The columns for [patch, (a, b, angle)]. Where one size is chosen, that is a."""
        return self.of_a_tensor(*axes.T) if tensor else {self.left_out[0]: axes[:, 0]}

    def is_mirrored(self, half_extent: float) -> bool:
        """About its own x axis, at about this size."""
        return self._is_unchanged_by(((1, 0), (0, -1)), half_extent)

    def is_fourfold(self, half_extent: float) -> bool:
        return self._is_unchanged_by(((0, 1), (-1, 0)), half_extent)

    def _is_unchanged_by(self, matrix: Any, half_extent: float) -> bool:
        others = self.with_others(half_extent / 10).fixed
        half_extent = max(half_extent, 2 * NAMED[self.shape].least(*others) if self.shape in NAMED else 0)
        metal = _upright(self.shape, half_extent, half_extent, others, 0.0).metal
        return bool((metal ^ shapely.transform(metal, lambda points: points @ matrix)).area < 2e-3 * metal.area)


@lru_cache(maxsize=4096)
def _upright(shape: str, a: float, b: float, others: tuple[float, ...], etch: float) -> Polygon:
    if shape in NAMED:
        named = NAMED[shape]
        if min(others) <= 0:
            raise ValueError(f"the {named.others[int(np.argmin(others))]} of a {shape} must be above zero")
        if min(a, b) <= (least := named.least(*others)) * (1 + 1e-6):
            name, across = (f"a {named.size}", 1 + (named.size == "width")) if a == b else ("semi-axes", 1)
            raise ValueError(
                f"a {shape} with these sizes needs {name} above {across * least * 1e3:g} mm, "
                f"not {across * min(a, b) * 1e3:g} mm"
            )
        patch = Polygon.of(named.metal(a, b, *others))
    else:
        unit = _drawing(others)
        patch = unit.with_axes(2 * a * unit.axes[0], 2 * b * unit.axes[0])
    return patch.grown(-etch) if etch else patch


@lru_cache(maxsize=16)
def _drawing(numbers: Sequence[float]) -> Polygon:
    metal = shapely.Polygon()
    while numbers:
        end = 1 + 2 * int(numbers[0])
        metal, numbers = metal ^ shapely.Polygon(np.reshape(numbers[1:end], (-1, 2))), numbers[end:]
    return Polygon.of(metal)
