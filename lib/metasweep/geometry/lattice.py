"""The rectangular lattice of cells."""

from dataclasses import dataclass

from metasweep.errors import require_positive


@dataclass(frozen=True, init=False)
class Lattice:
    """Cells of dx by dy metres; square if dy is left out."""

    dx: float
    dy: float

    def __init__(self, dx: float, dy: float | None = None) -> None:
        object.__setattr__(self, "dx", require_positive("dx", dx))
        object.__setattr__(self, "dy", require_positive("dy", dx if dy is None else dy))

    @property
    def area(self) -> float:
        return self.dx * self.dy
