"""A unit cell's response over size and frequency, whichever file it came from."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

# Exports round their frequencies, CST's to single precision.
SAME_FREQUENCY = 2e-7


@dataclass(frozen=True, eq=False)
class CellSweep:
    """Either `reflection` (at the port, not de-embedded) or `reactance` (ohm), as [size, frequency].

    `size` (m) and `frequency` (Hz) increase. If the file gives no frequency, it is None and the values have
    one column. `reference_impedance` is None if the reflection is relative to the incident wave itself, or
    if the file does not say.
    """

    parameter: str
    size: np.ndarray
    frequency: np.ndarray | None
    reflection: np.ndarray | None
    reactance: np.ndarray | None
    reference_impedance: float | None
    notes: tuple[str, ...]
    files: tuple[Path, ...]

    def at(self, frequency: float) -> tuple[np.ndarray, np.ndarray]:
        """The sizes and their reflection or reactance at one frequency, interpolated if need be."""
        values = self.reactance if self.reflection is None else self.reflection
        assert values is not None
        if self.frequency is None:
            return self.size, values[:, 0]
        source = self.files[0] if len(self.files) == 1 else self.files[0].parent
        low, high = self.frequency[[0, -1]]
        if not low * (1 - SAME_FREQUENCY) <= frequency <= high * (1 + SAME_FREQUENCY):
            held = f"only {gigahertz(low)}" if low == high else f"{gigahertz(low)} to {gigahertz(high)}"
            raise ValueError(
                f"{source} holds {held}, not {gigahertz(frequency)}; "
                "change the frequency, or export a sweep that includes it"
            )
        picked = np.array([resample(self.frequency, row, np.array([frequency]))[0] for row in values])
        if np.isnan(picked).any():
            size = self.size[np.isnan(picked)][0]
            above = np.searchsorted(self.frequency, frequency)
            change = "reactance changes sign" if self.reflection is None else "phase turns by more than 90°"
            raise ValueError(
                f"{source}: at {self.parameter} = {size * 1e3:g} mm the {change} between "
                f"{gigahertz(self.frequency[above - 1])} and {gigahertz(self.frequency[above])}, too fast "
                f"to interpolate; export the sweep at {gigahertz(frequency)}"
            )
        return self.size, picked


def gigahertz(frequency: float) -> str:
    return f"{frequency / 1e9:.9g} GHz"


def resample(frequency: np.ndarray, values: np.ndarray, wanted: np.ndarray) -> np.ndarray:
    """Values at frequencies within the range; NaN where the samples on either side are too far apart."""
    above = np.minimum(np.searchsorted(frequency, wanted * (1 - SAME_FREQUENCY)), len(frequency) - 1)
    result = values[above]
    between = frequency[above] > wanted * (1 + SAME_FREQUENCY)
    between &= above > 0
    above = above[between]
    first, second = values[above - 1], values[above]
    share = (wanted[between] - frequency[above - 1]) / (frequency[above] - frequency[above - 1])
    if np.iscomplexobj(values):
        # Magnitude and phase apart: a chord across the unit circle would invent loss.
        turn = np.angle(second * first.conj())
        magnitude = (1 - share) * abs(first) + share * abs(second)
        inside = magnitude * np.exp(1j * (np.angle(first) + share * turn))
        result[between] = np.where(abs(turn) <= np.pi / 2, inside, np.nan)
    else:
        # An inductive sheet has X proportional to frequency, a capacitive one 1/X.
        inside = (1 - share) * first + share * second
        capacitive = (first < 0) & (second < 0)
        inside[capacitive] = 1 / ((1 - share)[capacitive] / first[capacitive] + share[capacitive] / second[capacitive])
        result[between] = np.where(first * second >= 0, inside, np.nan)
    return result
