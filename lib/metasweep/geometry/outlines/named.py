"""The named outlines. Each is drawn from its half-extents a and b, along x and y, and its other sizes."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import shapely

_SIDES = 192  # of a circle
_CIRCLE = np.exp(2j * math.pi * np.arange(_SIDES) / _SIDES) * (1 + (2 * math.pi / _SIDES) ** 2 / 12)  # with its area


def _oval(a: float, b: float) -> Any:
    return shapely.Polygon(np.stack([a * _CIRCLE.real, b * _CIRCLE.imag], axis=1))


def _bar(a: float, b: float, x: float = 0.0, y: float = 0.0) -> Any:
    return shapely.box(x - a, y - b, x + a, y + b)


def _ring(a: float, b: float, trace: float) -> Any:
    return _oval(a, b) - _oval(a - trace, b - trace)


def _cross(a: float, b: float, trace: float) -> Any:
    return _bar(a, trace / 2) | _bar(trace / 2, b)


def _jerusalem_cross(a: float, b: float, trace: float, cap: float) -> Any:
    x, y, thin, long = a - trace / 2, b - trace / 2, trace / 2, cap / 2
    caps = [bar for side in (1, -1) for bar in (_bar(thin, long, side * x), _bar(long, thin, 0, side * y))]
    return shapely.union_all([_cross(x, y, trace), *caps])


class Named(NamedTuple):
    size: str  # the outer one: radius, which is a, or width, which is twice a
    others: tuple[str, ...]
    metal: Callable[..., Any]  # a Shapely geometry, from a, b and the others
    least: Callable[..., float]  # a and b must exceed this function of the others


# Results store a family by its place here, so new ones go last.
NAMED = {
    "ring": Named("radius", ("trace",), _ring, lambda t: t),
    "square_loop": Named("width", ("trace",), lambda a, b, t: _bar(a, b) - _bar(a - t, b - t), lambda t: t),
    "cross": Named("width", ("trace",), _cross, lambda t: t / 2),
    "jerusalem_cross": Named("width", ("trace", "cap"), _jerusalem_cross, lambda t, cap: max(cap, t) / 2 + t),
    "split_ring": Named(
        "radius",
        ("trace", "slot"),
        lambda a, b, t, slot: _ring(a, b, t) - _bar(a, slot / 2, a),
        lambda t, slot: t + slot / 2,
    ),
    "coffee_bean": Named(
        "radius", ("slot",), lambda a, b, slot: _oval(a, b) - _bar(2 * a, slot / 2), lambda slot: slot / 2
    ),
}
DRAWN = "outline"
OUTLINES = (DRAWN, *NAMED)
OTHER_SIZES = tuple(dict.fromkeys(name for named in NAMED.values() for name in named.others))


def size_of(shape: str) -> str:
    return NAMED[shape].size if shape in NAMED else "width"
