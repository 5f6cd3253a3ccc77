"""Susceptance against size, and its inverse."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import PchipInterpolator, make_interp_spline

from metasweep.arrays import Array
from metasweep.errors import SolveError
from metasweep.media.constants import ETA

_FINE = 4000


class Unreachable(SolveError):
    """No cell has the impedance that was asked for."""


@dataclass(frozen=True, eq=False)
class Curve:
    """A table fine enough for linear interpolation, in order of rising susceptance B = −1/X."""

    size: Array
    susceptance: Array
    branch: str = ""  # in words, if the cell resonates within its range

    @classmethod
    def through_samples(cls, size: Array, susceptance: Array) -> "Curve":
        """For monotonic data that may be noisy, which a shape-preserving interpolant keeps monotonic."""
        fine = np.union1d(np.linspace(size[0], size[-1], _FINE), size)
        values = PchipInterpolator(size, susceptance)(fine)
        return cls(fine, values) if values[-1] > values[0] else cls(fine[::-1], values[::-1])

    @classmethod
    def from_empty_cell(cls, size: Array, susceptance: Array, touching: float, power: int) -> "Curve":
        """For solved cells from size 0 up. The susceptance grows first as size**power, and last as the logarithm
        of the gap, so it is nearly straight in the variables that undo both."""
        rising = np.flatnonzero(~(np.diff(susceptance) > 0))
        count = rising[0] + 1 if rising.size else size.size
        if count < 6:
            raise SolveError("the cell's susceptance does not rise with its size; is it near resonance?")
        size, susceptance = size[:count], susceptance[:count]
        u = -np.log1p(-size / touching)
        spline = make_interp_spline(u, (susceptance - susceptance[0]) ** (1 / power), k=5)
        fine = np.linspace(0, u[-1], _FINE)
        values = susceptance[0] + np.maximum(spline(fine), 0) ** power
        if (np.diff(values) < 0).any():  # a resonance just beyond the last size makes the spline ring
            return cls.through_samples(size, susceptance)
        return cls(np.minimum(-touching * np.expm1(-fine), size[-1]), values)

    @classmethod
    def of_one_branch(cls, size: Array, susceptance: Array, wanted: Array | None = None) -> "Curve":
        """The susceptance moves one way with the size, and back only through a resonance, or after a turning point.
        Either starts another branch."""
        known = np.isfinite(susceptance)
        way = -1 if np.sign(np.diff(susceptance[known])).sum() < 0 else 1
        size, susceptance = way * size[known][::way], susceptance[known][::way]
        runs = np.split(np.arange(size.size), 1 + np.flatnonzero(np.diff(susceptance) <= 0))
        poles = np.cumsum(np.append(False, (susceptance[:-1] > 0) & (susceptance[1:] < 0)))
        curves = []
        for run in (run for run in runs if run.size >= 3):
            # The phase of the sheet's reflection stays smooth up to a resonance.
            phase, fine = np.arctan(susceptance[run] * ETA / 4), np.linspace(size[run[0]], size[run[-1]], _FINE)
            values = make_interp_spline(size[run], phase, k=min(3, run.size - 1))(fine)
            if (np.diff(values) <= 0).any():
                values = PchipInterpolator(size[run], phase)(fine)
            side = f"above resonance {poles[run[0]]}" if poles[run[0]] else "below the first resonance"
            low, high = np.sort(way * fine[[0, -1]]) * 1e3
            words = f"{side if poles.any() else 'on one side of a turning point'}, sizes {low:.4g} to {high:.4g} mm"
            curves.append(cls(way * fine, np.tan(values) * 4 / ETA, words * (len(runs) > 1)))
        if not curves:
            raise SolveError(
                "the cell's susceptance is not monotonic over any range of its size; is it near resonance?"
            )
        return curves[0] if wanted is None else max(curves, key=lambda curve: curve.reaches(wanted).sum())

    def size_for(self, susceptance: Array | float) -> Array:
        """The nearest end, for a value beyond the curve."""
        return np.asarray(np.interp(susceptance, self.susceptance, self.size))

    def reaches(self, susceptance: Array | float) -> Array:
        return np.asarray((self.susceptance[0] <= susceptance) & (susceptance <= self.susceptance[-1]))

    def reach(self) -> str:
        """The range of reactance, in words."""
        return self._range() + f" ({self.branch})" * bool(self.branch)

    def _range(self) -> str:
        low, high = self.susceptance[[0, -1]]
        if low < 0 < high:
            return f"{-1 / high:.5g} Ω and below, or {-1 / low:.5g} Ω and above"
        return f"{-1 / high:.5g} Ω and below" if low == 0 else f"{-1 / low:.5g} to {-1 / high:.5g} Ω"
