"""How far the sizes of an outline can go while it keeps the least gap, within itself and to its neighbours."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np

from metasweep.arrays import Array
from metasweep.geometry.clearance import narrowest_gap
from metasweep.geometry.lattice import Lattice
from metasweep.geometry.outlines.named import NAMED
from metasweep.geometry.outlines.outline import Outline
from metasweep.geometry.outlines.polygon import Polygon


def last_that(holds: Callable[[float], bool], good: float, bad: float, steps: int = 22) -> float:
    for _ in range(steps):
        middle = (good + bad) / 2
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return good


def if_open(outline: Outline, sizes: Mapping[str, float], min_gap: float) -> Polygon | None:
    """The patch, if these sizes make one that keeps the least gap within itself, and has no stub of an arm."""
    if outline.room_beyond_least(sizes) < min_gap / 2 * (1 - 1e-6):
        return None
    try:
        patch = outline.made(sizes)
    except ValueError:
        return None
    return patch if patch.inner_gap >= min_gap * (1 - 1e-6) else None


def fits(patch: Polygon, lattice: Lattice, min_gap: float) -> bool:
    within = 2 * patch.half_widths[0] < lattice.dx and 2 * patch.half_widths[1] < lattice.dy
    return within and narrowest_gap([patch], lattice) >= min_gap


@lru_cache(maxsize=64)
def limits(outline: Outline, lattice: Lattice, min_gap: float) -> tuple[float, float]:
    """Of the one size that is left out."""
    return (_of_an_inner_size if outline.size else _of_the_outer_size)(replace(outline, etch=0.0), lattice, min_gap)


def spread_sizes(outline: Outline, lattice: Lattice, min_gap: float, count: int) -> Array:
    """Rising, and closer together where a gap closes."""
    smallest, largest = limits(outline, lattice, min_gap)
    if outline.size:
        return smallest + (largest - smallest) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2
    return largest - (largest - max(smallest, 0.25 * largest)) * np.linspace(1, 0, count) ** 1.5


def _of_the_outer_size(outline: Outline, lattice: Lattice, min_gap: float) -> tuple[float, float]:
    (name,), longest = outline.left_out, outline.across * max(lattice.dx, lattice.dy) / 2

    def is_apart(size: float) -> bool:
        return fits(outline.made({name: size}), lattice, min_gap)

    def is_open(size: float) -> bool:
        return bool(if_open(outline, {name: size}, min_gap))

    least = NAMED[outline.shape].least(*outline.fixed) if outline.shape in NAMED else 0.0
    start = max(1.1 * outline.across * least, 0.005 * outline.across * min(lattice.dx, lattice.dy))
    if not is_apart(start):
        raise ValueError(f"no {outline.shape} with these sizes fits in the cell and keeps the least gap")
    largest = last_that(is_apart, start, 1.5 * longest)
    if not is_open(0.98 * largest):
        gap = outline.patch(0.98 * largest).inner_gap
        raise ValueError(f"the gap of {gap * 1e3:.4g} mm within the {outline.shape} is narrower than the least gap")
    return start if is_open(start) else last_that(is_open, 0.98 * largest, start), largest


def _of_an_inner_size(outline: Outline, lattice: Lattice, min_gap: float) -> tuple[float, float]:
    """The longest range in which no trace is narrower than the least gap either, and no edge half as short."""
    (name,) = outline.left_out

    def holds(size: float) -> bool:
        patch = if_open(outline, {name: size}, min_gap)
        if patch is None or patch.drawing.shortest_edge * patch.axes[0] < min_gap / 2:
            return False
        return size >= min_gap and patch.least_width >= min([min_gap, *filter(None, outline.fixed)]) * 0.999

    tried = np.linspace(0, 2 * outline.size / outline.across, 49)
    good = [size for size in range(tried.size) if holds(tried.item(size))]
    run = max(np.split(good, 1 + np.flatnonzero(np.diff(good) > 1)), key=len)
    if len(run) < 2:
        raise ValueError(f"no {name} makes a {outline.shape} with these sizes that keeps the least gap")
    ends = [
        last_that(holds, tried.item(end), tried.item(end) + side * tried.item(1))
        for end, side in ((run[0], -1), (run[-1], 1))
    ]
    if not all(fits(outline.made({name: size}), lattice, min_gap) for size in ends):
        raise ValueError(f"a {outline.shape} of this size comes closer to its neighbours than that")
    return ends[0], ends[1]
