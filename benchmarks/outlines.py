"""Meshed patches, from nothing: each time includes making the mesh and its functions."""

import time

from common import duration, show

# isort: split
import numpy as np

import metasweep as ms
from cases import FREQUENCY, LATTICE, MM, SLAB
from drawings import PUBLISHED
from metasweep.geometry.outlines.outline import Outline


def run() -> None:
    ms.reflection(ms.Polygon([(0, 0), (MM / 2, 0), (0, MM / 2)]), LATTICE, SLAB, FREQUENCY)  # loads the libraries
    cross, lattice, slab, _, values = PUBLISHED["cross"]
    start = time.perf_counter()
    for ghz in np.linspace(1, 29, 100):
        ms.reflection(cross, lattice, slab, ghz * 1e9)
    sweep = time.perf_counter() - start
    worst = max(abs(ms.reflection(cross, lattice, slab, ghz * 1e9)[0, 0] - value) for ghz, value in values.items())

    beans = Outline("coffee_bean", (0.1 * MM,))
    radii = (0.52 + 0.05 * np.cos(np.arange(8) * np.pi / 4)).round(9) * MM
    start = time.perf_counter()
    mode = ms.fullwave_mode(map(beans.patch, radii.tolist()), LATTICE, SLAB, FREQUENCY)
    period = time.perf_counter() - start
    rows = [
        ("a cross at 100 frequencies", duration(sweep), f"{worst:.4f} in Γ, against rooftops"),
        (
            "a period of eight coffee beans, five different",
            duration(period),
            f"{mode.error / mode.beta:.0e} of kx, estimated",
        ),
    ]
    show("Outlines", ("converged, on one core", "time", "error"), rows)
