"""Read a unit cell's sweep from the files of another solver."""

import math
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from metasweep.errors import require_choice
from metasweep.files.solver_exports.assembly import assemble
from metasweep.files.solver_exports.cst import is_cst, read_cst
from metasweep.files.solver_exports.curves import Curve, Options, option, same_variable
from metasweep.files.solver_exports.folders import export_files, is_touchstone, variables_in_name
from metasweep.files.solver_exports.hfss import is_hfss, read_hfss
from metasweep.files.solver_exports.plain import is_own_table, read_own_table, read_plain_table
from metasweep.files.solver_exports.selection import group_by_size, select_runs, select_trace
from metasweep.files.solver_exports.sweep import CellSweep
from metasweep.files.tables import parse_table
from metasweep.files.text import read_text

FORMATS = ("auto", "hfss", "cst", "touchstone", "table", "metasweep")


def read_cell_sweep(
    path: Path,
    *,
    parameter: str | None = None,
    format: str = "auto",
    size_unit: str | None = None,
    magnitude: str | None = None,
    trace: str | None = None,
    where: Mapping[str, str | float] | None = None,
    frequency_unit: str | None = None,
    phase_unit: str | None = None,
    magnitude_file: Path | None = None,
    reference_impedance: float | None = None,
) -> CellSweep:
    """Read a file, or a folder of files, as one trace over the size `parameter` and over frequency.

    The options settle what the files leave open; where one is needed and missing, the ValueError names it.
    docs/file-formats.md describes them.
    """
    require_choice(option("format"), format, FORMATS)
    options = Options(
        parameter, size_unit, frequency_unit, phase_unit, magnitude, trace, where or {}, reference_impedance
    )
    files = export_files(path)
    if magnitude_file is not None and magnitude_file not in files:
        files.append(magnitude_file)
    notes: list[str] = []
    curves = []
    for file in files:
        found = _read_file(file, format, options, notes)
        curves += _with_variables_from_name(found, options) if file != path and file != magnitude_file else found
    if not curves:
        raise ValueError(f"{path} holds no values; export it again once the sweep is solved")

    curves = select_runs(select_trace(curves, path, trace), path, options)
    name, groups = group_by_size(curves, path, options, notes)
    frequency, values = assemble(groups, options, notes)
    is_reflection = np.iscomplexobj(values)
    return CellSweep(
        parameter=name,
        size=np.array(list(groups)),
        frequency=frequency,
        reflection=values if is_reflection else None,
        reactance=None if is_reflection else values,
        reference_impedance=(_shared_impedance(curves) or reference_impedance) if is_reflection else None,
        notes=tuple(dict.fromkeys(notes)),
        files=tuple(files),
    )


def _read_file(path: Path, format: str, options: Options, notes: list[str]) -> list[Curve]:
    text = read_text(path)
    auto = format == "auto"
    if format == "touchstone" or (auto and is_touchstone(path)):
        from metasweep.files.solver_exports.networks import read_touchstone  # scikit-rf is slow to import

        return read_touchstone(text, path, options, notes)
    if format == "cst" or (auto and is_cst(text)):
        return read_cst(text, path, options, notes)
    table = parse_table(text, path)
    if format == "hfss" or (auto and is_hfss(table)):
        return read_hfss(table, options)
    if format == "metasweep" or (auto and is_own_table(table)):
        return read_own_table(table, options, notes)
    return read_plain_table(table, options, notes)


def _with_variables_from_name(curves: list[Curve], options: Options) -> list[Curve]:
    """A file's name counts only for what its content does not say."""
    if not curves:
        return curves
    stated = {name for curve in curves for name in curve.settings}
    wanted = [name for name in (options.parameter, *options.where) if name]
    named = {
        name: value
        for name, value in variables_in_name(curves[0].path, wanted).items()
        if not stated or (options.names(name) and not any(same_variable(name, other) for other in stated))
    }
    return [replace(curve, settings={**curve.settings, **named}) for curve in curves]


def _shared_impedance(curves: list[Curve]) -> float | None:
    first = curves[0]
    for curve in curves:
        if not math.isclose(curve.reference_impedance or 0, first.reference_impedance or 0, rel_tol=1e-5):
            raise ValueError(
                f"{first.place()} and {curve.place()} are normalized to different impedances; "
                "export every size with the same one"
            )
    return first.reference_impedance
