"""The settings of a cell that is a named outline or a user's drawing, which every kind of study shares."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import BeforeValidator

from metasweep.engine.quantities import Angle, FileName, InputFile, Offset, Size
from metasweep.engine.settings import Group
from metasweep.files.dxf_outline import read_outline
from metasweep.geometry.outlines.drawing import metal_of
from metasweep.geometry.outlines.named import DRAWN, NAMED, OTHER_SIZES, OUTLINES
from metasweep.geometry.outlines.outline import Outline

_OF_A_DRAWING = ("drawing", "layer", "vertices", "holes")
OF_AN_OUTLINE = (*OTHER_SIZES, *_OF_A_DRAWING)


def _as_rings(typed: Any) -> Any:
    """One ring may be written without the outer list."""
    is_ring = isinstance(typed, list) and typed and isinstance(typed[0], list) and typed[0]
    return [typed] if is_ring and not isinstance(typed[0][0], list) else typed


Rings = Annotated[list[list[tuple[Offset, Offset]]], BeforeValidator(_as_rings)]

if TYPE_CHECKING:
    UniformShape = str
    DesignedShape = str
    ApertureShape = str
else:
    UniformShape = Literal["square", "strip", "mesh", "disk", "rectangle", "ellipse", *NAMED, DRAWN]
    DesignedShape = Literal["disk", "square", "strip", "ellipse", *NAMED, DRAWN, "custom"]
    ApertureShape = Literal["disk", "square", "ellipse", "rectangle", *NAMED, DRAWN, "custom"]


class OutlinedCell(Group):
    shape: Any
    period: Size
    """The lattice along x."""
    period_y: Size | None = None
    """The lattice along y; the same as period if left out."""
    trace: Size | None = None
    """The width of the metal of a ring, loop, cross or split ring."""
    slot: Size | None = None
    """The width of the cut in a split ring or a coffee bean."""
    cap: Size | None = None
    """The length of the bars at the ends of a Jerusalem cross."""
    drawing: InputFile | None = None
    """For shape: outline, a DXF file of one patch."""
    layer: str | None = None
    """The layer of that file that holds the metal, if it has several."""
    vertices: Rings | None = None
    """In place of a drawing: the corners [x, y] of the patch, or a list of them for each piece."""
    holes: Rings | None = None
    """With vertices: the corners of a hole, or a list of them for each."""
    angle: Angle | None = None
    """By which an outline, or the ellipse of a uniform array, is turned from +x; 0 if left out."""

    @property
    def is_outline(self) -> bool:
        return self.shape in OUTLINES

    def refuse_unused(self, *others: str) -> None:
        """Refuses those settings of outlines, and of `others`, that this shape does not take."""
        own = _OF_A_DRAWING if self.shape == DRAWN else NAMED[self.shape].others if self.is_outline else ()
        for name in (*OF_AN_OUTLINE, *others):
            if getattr(self, name) is not None and name not in own:
                raise ValueError(f"cell.{name}: does not apply to shape: {self.shape or 'custom'}")

    def outline(self) -> tuple[Outline, float | None]:
        """With its outer size left out; and the width of a drawing as it is drawn."""
        self.refuse_unused()
        if self.shape == DRAWN:
            return Outline.drawn(self._metal(), self.angle or 0.0)
        others = tuple(getattr(self, name) or 0.0 for name in NAMED[self.shape].others)
        return Outline(self.shape, others, self.angle or 0.0), None

    def _metal(self) -> Any:
        if (self.drawing is None) == (self.vertices is None):
            raise ValueError("cell.drawing: shape: outline needs either this DXF file, or cell.vertices")
        for name, needs in (("holes", "vertices"), ("layer", "drawing")):
            if getattr(self, name) is not None and getattr(self, needs) is None:
                raise ValueError(f"cell.{name}: goes with cell.{needs}")
        try:
            if isinstance(self.drawing, FileName):
                return self.drawing.read(read_outline, layer=self.layer)
            return metal_of(self.vertices, self.holes or ())
        except ValueError as error:
            raise ValueError(f"cell.drawing: {error}" if self.drawing else f"cell.{error}") from None
