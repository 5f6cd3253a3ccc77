"""Write Touchstone files, with the geometry in a comment block as HFSS writes it."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import skrf
from numpy.typing import ArrayLike

from metasweep.errors import require_positive

_DIGITS = "{:.12g}"


def write_touchstone(
    path: Path,
    frequency: ArrayLike,
    matrix: ArrayLike,
    reference_impedance: float,
    parameters: Mapping[str, str],
    comments: Sequence[str] = (),
) -> None:
    """Write S-parameters `matrix[frequency, n, n]` at `frequency` (Hz). Equal input gives equal bytes."""
    frequency = np.atleast_1d(np.asarray(frequency, dtype=float))
    matrix = np.asarray(matrix, dtype=complex)
    if matrix.ndim != 3 or matrix.shape != (len(frequency), matrix.shape[1], matrix.shape[1]) or not matrix.size:
        raise ValueError(
            f"{path}: expected a square matrix at each of {len(frequency)} frequencies, not {matrix.shape}"
        )
    if not (np.isfinite(matrix).all() and np.isfinite(frequency).all()):
        raise ValueError(f"{path}: Touchstone cannot hold values that are not finite; leave those frequencies out")
    # Readers take a 2-port's rows for noise data from the point where the frequency falls.
    rising, order = np.unique(frequency, return_index=True)
    if len(rising) < len(frequency):
        raise ValueError(f"{path}: a frequency is given twice; Touchstone holds each once")
    impedance = require_positive("reference_impedance", reference_impedance)

    # The marker keeps a comment that starts like "Port Impedance" or "gap = 1" from being read as data.
    header = [f" - {line}" for comment in comments for line in comment.splitlines()]
    header += ["", " Variables:"]
    for name, value in parameters.items():
        if not re.fullmatch(r"\$?[^\W\d][\w.]*", name):
            raise ValueError(f"{path}: {name!r} cannot name a parameter; use letters, digits, _ and .")
        header.append(f"        {name} = {' '.join(value.split())}")
    network = skrf.Network(
        frequency=skrf.Frequency.from_f(rising, unit="Hz"),
        s=matrix[order] + 0.0,  # no negative zeros
        z0=impedance,
        name="cell",
        comments="\n".join([*header, ""]),
    )
    text = network.write_touchstone(
        return_string=True,
        skrf_comment=False,
        format_spec_freq=_DIGITS,
        format_spec_A=_DIGITS,
        format_spec_B=_DIGITS,
    )
    path.write_text(str(text), encoding="utf-8", newline="\n")
