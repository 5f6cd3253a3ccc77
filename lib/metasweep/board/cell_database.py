"""From the inputs that describe a cell to the solvers behind its database."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from metasweep.arrays import Array
from metasweep.board.stack_inputs import board_of
from metasweep.geometry.families import family_of
from metasweep.geometry.lattice import Lattice
from metasweep.geometry.outlines.outline import Outline
from metasweep.media.constants import wavenumber
from metasweep.media.metal import Metal
from metasweep.media.stack import Medium
from metasweep.synthesis.cells import SolvedCells
from metasweep.synthesis.ellipses import EllipseCells
from metasweep.synthesis.losses import SheetLoss
from metasweep.synthesis.outline_tensors import OutlineCells


def _medium(cell: Mapping[str, Any]) -> tuple[Lattice, Medium, float]:
    return Lattice(*cell["lattice"]), board_of(cell["substrate"])[0], wavenumber(cell["frequency"])


def solved_cells(cell: Mapping[str, Any]) -> SolvedCells:
    family, polarization = family_of(cell, cell.get("etch", 0.0)), cell.get("polarization", "TM")
    return SolvedCells(
        family, *_medium(cell), cell["min_gap"], cell["basis"], polarization, board_of(cell["substrate"])[1]
    )


def ellipse_cells(cell: Mapping[str, Any], kx: float) -> EllipseCells:
    given = (*_medium(cell), complex(kx), cell["min_gap"], cell["basis"], board_of(cell["substrate"])[1])
    if "outline" not in cell:
        return EllipseCells(*given)
    return OutlineCells(*given, outline=Outline.within(cell), rough_table=not cell.get("the_result"))


def imported_samples(cell: Mapping[str, Any]) -> tuple[Array, Array]:
    """Sizes and sheet susceptances."""
    size, real, imaginary = np.array(cell["imported"])
    return size, real + 1j * imaginary


def sheet_loss(cell: Mapping[str, Any], slab: Medium, metal: Metal, kx: float, strongest: float) -> SheetLoss:
    """Of cells up to the susceptance `strongest`, on this board. Cells with one size stand in for a tensor's."""
    if "imported" not in cell:
        if cell["shape"] == "ellipse" and "outline" in cell:
            cell = {**cell, "outline": Outline.within(cell).with_others(2 * cell["min_gap"]).numbers}
        cells = solved_cells({**cell, "shape": "disk"} if cell["shape"] == "ellipse" else cell)
        return SheetLoss.of_cells(replace(cells, slab=slab, metal=metal), kx, strongest)
    loss = SheetLoss.of_samples(imported_samples(cell)[1])
    if not metal.is_lossless:
        return loss
    # The file does not tell the causes apart, so without a lossy metal it gets no more than the dielectrics explain.
    return replace(loss, ratio=np.minimum(loss.ratio, slab.highest_loss_tangent))
