"""What every format is first read into, and the user's answers to what a file leaves open."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from metasweep.errors import require_choice, require_positive
from metasweep.files.text import shown
from metasweep.files.units import unit_scale

Part = Literal["complex", "real", "imaginary", "magnitude", "phase", "reactance"]


@dataclass(frozen=True, eq=False)
class Curve:
    """One part of one trace of one run, over frequency.

    `settings` are the run's variables as the file spells them. `unit` is what the file says of the values:
    "deg", "rad", "dB", "linear", "ohm", or None. An empty cell is NaN.
    """

    path: Path
    lines: np.ndarray
    settings: Mapping[str, str]
    trace: str
    part: Part
    unit: str | None
    frequency: np.ndarray | None
    values: np.ndarray
    reference_impedance: float | None = None
    settings_in_si: bool = False

    def place(self, index: int = 0) -> str:
        return f"{self.path}, line {self.lines[index]}"


@dataclass(frozen=True)
class Options:
    parameter: str | None = None
    size_unit: str | None = None
    frequency_unit: str | None = None
    phase_unit: str | None = None
    magnitude: str | None = None
    trace: str | None = None
    where: Mapping[str, str | float] = field(default_factory=dict)
    reference_impedance: float | None = None

    def __post_init__(self) -> None:
        for name, unit, expected, example in (
            ("size_unit", self.size_unit, "m", "mm"),
            ("frequency_unit", self.frequency_unit, "Hz", "GHz"),
        ):
            try:
                fits = unit is None or unit_scale(unit)[1] == expected
            except ValueError as error:
                raise ValueError(f"{option(name)}: {error}") from None
            if not fits:
                raise ValueError(f"{option(name)} must be a unit such as {example}, not {unit!r}")
        if self.phase_unit is not None:
            require_choice(option("phase_unit"), self.phase_unit, ("deg", "rad"))
        if self.magnitude is not None:
            require_choice(option("magnitude"), self.magnitude, ("linear", "dB"))
        if self.reference_impedance is not None:
            require_positive(option("reference_impedance"), self.reference_impedance)

    def names(self, variable: str) -> bool:
        """Whether the user has asked for this variable, as the size or in `where`."""
        return any(same_variable(variable, name) for name in (self.parameter or "", *self.where))


def option(name: str) -> str:
    """An argument of `read_cell_sweep` as a config spells it."""
    return f"cell.database.{name}"


def same_variable(first: str, second: str) -> bool:
    return first.lstrip("$").lower() == second.lstrip("$").lower()


def assignments(text: str) -> dict[str, str]:
    """The variables in CST's `gap=0.5; h=1`. Commas separate them too, except within a number."""
    pairs = (item.partition("=") for item in re.split(r";|,(?![0-9])", text))
    return {name.strip(): value.strip() for name, equals, value in pairs if equals}


def listing(items: Iterable[str], most: int = 12) -> str:
    distinct = [shown(item) for item in dict.fromkeys(items)]
    rest = f" and {len(distinct) - most} more" if len(distinct) > most else ""
    return ", ".join(distinct[:most]) + rest
