"""Tables with headers in plain words: a user's own, and the table.csv of a metasweep reflection study."""

import re
from dataclasses import replace

from metasweep.files.numerals import NUMERAL
from metasweep.files.solver_exports.columns import Result, curves_from_table
from metasweep.files.solver_exports.curves import Curve, Options, Part, listing, option
from metasweep.files.tables import Column, Table
from metasweep.files.text import shown
from metasweep.files.units import is_unit

_OWN_RESULT = re.compile(r"(phase|magnitude)_(t[me]_(?:fullwave|analytic))")
_OWN_UNDOTTED_SETTINGS = ("frequency", "theta", "phi")
_PARTS: dict[str, Part] = {
    "reactance": "reactance",
    "phase": "phase",
    "magnitude": "magnitude",
    "mag": "magnitude",
}
_REACTANCE_SYMBOL = re.compile(r"x_?(?:s|sheet|xx|yy|tm|te)?|im\(z_?s?\)", re.IGNORECASE)
_RESISTANCE = re.compile(r".*resistance.*|re\(z_?s?\)", re.IGNORECASE)


def _own_name(column: Column) -> str:
    return column.name.lower().replace(" ", "_")


def is_own_table(table: Table) -> bool:
    names = list(map(_own_name, table.columns))
    return "status" in names and any(map(_OWN_RESULT.fullmatch, names))


def read_own_table(table: Table, options: Options, notes: list[str]) -> list[Curve]:
    if not is_own_table(table):
        raise ValueError(
            f"{table.path} is not the table.csv of a reflection study, which has the columns "
            f"phase_tm_fullwave and status; change {option('format')}"
        )
    table = replace(table, columns=[Column(_own_name(column), column.unit) for column in table.columns])
    status = table.index("status")
    words = [row[status].lower().rstrip(".").partition(":")[0] for row in table.rows]
    solved = [number for number, word in enumerate(words) if word in ("ok", "warning")]
    if warned := words.count("warning"):
        notes.append(f"{warned} of the {len(words)} rows have a warning in their status.")
    if not solved:
        raise ValueError(f"{table.path} has no row with the status ok; the first has {shown(table.rows[0][status])}")
    if failed := len(table.rows) - len(solved):
        notes.append(f"{failed} of the {len(table.rows)} rows are left out because their status is not ok.")
    table = replace(table, rows=[table.rows[n] for n in solved], lines=[table.lines[n] for n in solved])

    results, variables = {}, []
    for index, column in enumerate(table.columns):
        if parts := _OWN_RESULT.fullmatch(column.name):
            unit = column.unit or ("rad" if parts[1] == "phase" else "linear")
            results[index] = Result(parts[2], _PARTS[parts[1]], unit)
        elif "." in column.name or column.name in _OWN_UNDOTTED_SETTINGS or options.names(column.name):
            variables.append(index)
    return curves_from_table(table, results, variables, options, in_si=True)


def read_plain_table(table: Table, options: Options, notes: list[str]) -> list[Curve]:
    table = replace(table, columns=[_split_unit_suffix(column, options) for column in table.columns])
    results, variables = {}, []
    for index, column in enumerate(table.columns):
        if options.names(column.name):
            variables.append(index)
        elif result := _result(column, options):
            results[index] = result
        elif not _is_resistance(column) and any(re.match(NUMERAL, row[index]) for row in table.rows):
            variables.append(index)
        else:
            notes.append(f"The column {shown(column.name)} of {table.path.name} is not used.")
    if not results:
        raise ValueError(
            f"{table.path} has no reactance or reflection phase among its columns "
            f"{listing(column.name for column in table.columns)}; name one 'reactance [ohm]' or "
            f"'phase [deg]', or set {option('trace')} to the column of sheet reactance"
        )
    return curves_from_table(table, results, variables, options)


def _split_unit_suffix(column: Column, options: Options) -> Column:
    """Read gap_um as a gap in um. Suffixes that are more often subscripts, as in w_in, stay in the name."""
    name, _, unit = column.name.rpartition("_")
    if column.unit or not name or unit == "in" or len(unit) < 2 or not (unit.lower() == "db" or is_unit(unit)):
        return column
    return Column(column.name if options.names(column.name) or options.trace == column.name else name, unit)


def _in_ohms(column: Column) -> bool:
    return bool(re.search(r"ohm|Ω|eta|η", column.unit or "", re.IGNORECASE))


def _is_resistance(column: Column) -> bool:
    return bool(_RESISTANCE.fullmatch(column.name)) or (column.name.lower() in ("r", "rs") and _in_ohms(column))


def _result(column: Column, options: Options) -> Result | None:
    words = re.split(r"[ _]+", column.name)
    if word := next((word for word in words if word.lower() in _PARTS), None):
        part = _PARTS[word.lower()]
        rest = "_".join(other for other in words if other != word and other.lower() != "reflection")
        return Result(column.name if part == "reactance" else rest or "reflection", part, column.unit)
    # A column x in mm is a size, not the reactance X.
    is_symbol = _REACTANCE_SYMBOL.fullmatch(column.name) and (
        _in_ohms(column) or (not column.unit and column.name != "x")
    )
    return Result(column.name, "reactance", column.unit) if is_symbol or column.name == options.trace else None
