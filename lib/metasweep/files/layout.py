"""Copper shapes as DXF and Gerber. Shapes are in metres and radians; the files are in millimetres.

The same shapes give the same bytes. Each writer imports its library itself, so that the shapes are cheap.
"""

import io
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from metasweep.errors import require_finite

COPPER_LAYER = "COPPER"
OUTLINE_LAYER = "OUTLINE"
# Gerber has no ellipse. The polygon that stands for one stays this close to it, in metres.
OVAL_TOLERANCE = 0.15e-6
_OUTLINE_PEN_MM = 0.05
# gerber-writer prints a smaller aperture with an exponent, which Gerber does not allow.
SMALLEST_SIZE = 1e-7

Point = tuple[float, float]


def _check(shape: "Shape", *sizes: str) -> None:
    for name, value in vars(shape).items():
        label = f"{type(shape).__name__}.{name}"
        if require_finite(label, value) < SMALLEST_SIZE and name in sizes:
            raise ValueError(f"{label} must be at least {SMALLEST_SIZE:g} m to be drawn, not {value:g}")


@dataclass(frozen=True)
class Circle:
    x: float
    y: float
    radius: float

    def __post_init__(self) -> None:
        _check(self, "radius")


@dataclass(frozen=True)
class Oval:
    """An ellipse centred at (x, y); `angle` runs counter-clockwise from +x to axis a."""

    x: float
    y: float
    semi_a: float
    semi_b: float
    angle: float

    def __post_init__(self) -> None:
        _check(self, "semi_a", "semi_b")


@dataclass(frozen=True)
class Box:
    """A rectangle centred at (x, y)."""

    x: float
    y: float
    width_x: float
    width_y: float

    def __post_init__(self) -> None:
        _check(self, "width_x", "width_y")


Shape = Circle | Oval | Box


def _mm(metres: float) -> float:
    """To the nanometre, which is Gerber's grid and hides a solver's last digits."""
    return round(float(metres) * 1e3, 6) + 0.0


def _corners(box: Box) -> list[Point]:
    signs = ((-1, -1), (1, -1), (1, 1), (-1, 1))
    return [(_mm(box.x + sx * box.width_x / 2), _mm(box.y + sy * box.width_y / 2)) for sx, sy in signs]


def write_dxf(path: Path, shapes: Iterable[Shape], outline: Box) -> None:
    """True circles, ellipses and closed polylines on the layer COPPER, and the board's edge on OUTLINE."""
    import ezdxf

    # The only way that ezdxf offers to leave out the time and random identifiers.
    previous = ezdxf.options.write_fixed_meta_data_for_testing
    ezdxf.options.write_fixed_meta_data_for_testing = True
    try:
        text = io.StringIO()
        _drawing(shapes, outline).write(text)
    finally:
        ezdxf.options.write_fixed_meta_data_for_testing = previous
    path.write_text(text.getvalue(), encoding="ascii", newline="\n")


def _drawing(shapes: Iterable[Shape], outline: Box) -> Any:
    from ezdxf import filemanagement, units, zoom

    drawing = filemanagement.new("R2000", units=units.MM)
    drawing.layers.add(COPPER_LAYER, color=30)
    drawing.layers.add(OUTLINE_LAYER, color=7)
    space = drawing.modelspace()
    copper = {"layer": COPPER_LAYER}
    for shape in shapes:
        centre = (_mm(shape.x), _mm(shape.y))
        if isinstance(shape, Circle):
            space.add_circle(centre, _mm(shape.radius), copper)
        elif isinstance(shape, Oval):
            # DXF describes an ellipse by its longer axis.
            minor, major = sorted((shape.semi_a, shape.semi_b))
            angle = shape.angle + (0 if shape.semi_a >= shape.semi_b else math.pi / 2)
            axis = (_mm(major * math.cos(angle)), _mm(major * math.sin(angle)))
            space.add_ellipse(centre, axis, round(minor / major, 9), dxfattribs=copper)
        else:
            space.add_lwpolyline(_corners(shape), close=True, dxfattribs=copper)
    corners = _corners(outline)
    space.add_lwpolyline(corners, close=True, dxfattribs={"layer": OUTLINE_LAYER})
    zoom.window(space, corners[0], corners[2])
    # Left to itself, ezdxf lists these in the order of a set, which changes from process to process.
    for name in sorted(drawing.entitydb.dxf_types_in_use()):
        drawing.classes.add_class(name)
    return drawing


def write_gerber(copper_path: Path, outline_path: Path, shapes: Iterable[Shape], outline: Box) -> None:
    """The top copper, with circles and boxes as flashes and ellipses as regions, and the board's profile."""
    import gerber_writer as gerber

    copper = gerber.DataLayer("Copper,L1,Top")
    for shape in shapes:
        centre = (_mm(shape.x), _mm(shape.y))
        if isinstance(shape, Circle):
            copper.add_pad(gerber.Circle(_mm(2 * shape.radius), "Conductor"), centre)
        elif isinstance(shape, Oval):
            copper.add_region(_closed(gerber.Path(), _polygon(shape)), "Conductor")
        else:
            copper.add_pad(gerber.Rectangle(_mm(shape.width_x), _mm(shape.width_y), "Conductor"), centre)
    profile = gerber.DataLayer("Profile,NP")
    profile.add_traces_path(_closed(gerber.Path(), _corners(outline)), _OUTLINE_PEN_MM, "Profile")
    for path, layer in ((copper_path, copper), (outline_path, profile)):
        undated = re.sub(r"G04 #@! TF\.CreationDate,.*\n", "", layer.dumps_gerber(), count=1)
        path.write_text(undated + "\n", encoding="ascii", newline="\n")


def _closed(contour: Any, points: list[Point]) -> Any:
    contour.moveto(points[0])
    for point in [*points[1:], points[0]]:
        contour.lineto(point)
    return contour


def _polygon(oval: Oval) -> list[Point]:
    """Corners outside the ellipse and sides inside it, in the proportion that keeps its area."""
    # With steps t in the parameter and a semi-axis a, the corners stand out by a t²/12 at most.
    largest_step = math.sqrt(12 * OVAL_TOLERANCE / max(oval.semi_a, oval.semi_b))
    count = 4 * max(4, math.ceil(math.pi / 2 / largest_step))
    step = 2 * math.pi / count
    growth = math.sqrt(step / math.sin(step))
    parameter = step * np.arange(count)
    offsets = growth * (oval.semi_a * np.cos(parameter) + 1j * oval.semi_b * np.sin(parameter))
    corners = np.round(1e3 * (complex(oval.x, oval.y) + offsets * np.exp(1j * oval.angle)), 6)
    return list(zip(corners.real.tolist(), corners.imag.tolist(), strict=True))
