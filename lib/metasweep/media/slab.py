"""The dielectric slab under the patches."""

from dataclasses import dataclass

from metasweep.errors import require_finite, require_positive


@dataclass(frozen=True)
class Slab:
    """A slab below the plane z = 0, on a ground plane or in free space.

    `Slab(eps_r=1, grounded=False)` is no slab at all: the patches stand free.
    """

    eps_r: float
    thickness: float = 0.0
    loss_tangent: float = 0.0
    grounded: bool = True

    def __post_init__(self) -> None:
        if require_finite("eps_r", self.eps_r) < 1:
            raise ValueError(f"eps_r must be at least 1, not {self.eps_r:g}")
        require_positive("loss_tangent", self.loss_tangent, or_zero=True)
        require_positive("thickness", self.thickness, or_zero=self.is_free_space)

    @property
    def is_free_space(self) -> bool:
        return not self.grounded and self.eps_r == 1 and self.loss_tangent == 0

    @property
    def permittivity(self) -> complex:
        """A float without loss, so that evanescent sums stay in real arithmetic."""
        return self.eps_r * (1 - 1j * self.loss_tangent) if self.loss_tangent else float(self.eps_r)
