"""From all the curves of an export to those of one trace along one size."""

import difflib
import math
import re
from collections import defaultdict
from pathlib import Path

from metasweep.files.solver_exports.curves import Curve, Options, listing, option, same_variable
from metasweep.files.text import shown
from metasweep.files.units import parse_quantity, rounded, unit_scale

_OWN_DEFAULT_TRACE = "tm_fullwave"
_PORTS = re.compile(r"St? ?\((.+),(.+)\)|S(.+),(.+)|S([0-9])([0-9])")


def select_trace(curves: list[Curve], source: Path, trace: str | None) -> list[Curve]:
    names = {_trace_key(curve.trace): curve.trace for curve in curves}
    if trace is not None:
        chosen = [key for key in names if key == _trace_key(trace)]
        problem = f"has no trace {shown(trace)}"
    else:
        chosen = [key for key, name in names.items() if name == _OWN_DEFAULT_TRACE]
        chosen = chosen or [key for key, name in names.items() if not _is_transmission(name)]
        problem = "has several traces"
    if reflections := [name for name in names.values() if not _is_transmission(name)]:
        if len(chosen) != 1:
            raise ValueError(f"{source} {problem}; set {option('trace')} to one of {listing(reflections)}")
        if names[chosen[0]] in reflections:
            return [curve for curve in curves if _trace_key(curve.trace) == chosen[0]]
    raise ValueError(
        f"{source}: {shown(trace) if trace else listing(names.values())} is between two ports or modes; "
        "use the reflection of one mode into itself, such as S(1,1)"
    )


def _trace_key(name: str) -> str:
    return re.sub(r"[\s(),]", "", name).lower()


def _is_transmission(name: str) -> bool:
    parts = _PORTS.fullmatch(name)
    return parts is not None and len({port.strip() for port in parts.groups() if port}) > 1


def select_runs(curves: list[Curve], source: Path, options: Options) -> list[Curve]:
    """The curves whose variables have the values in `where`."""
    for wanted, value in options.where.items():
        name = _find_variable(curves, wanted, source, "where")
        matching = [curve for curve in curves if _has_value(curve, name, value, options)]
        if not matching:
            raise ValueError(
                f"{source} has no run with {name} = {value}; set {option('where')}.{wanted} to one of "
                f"{listing(curve.settings[name] for curve in curves if name in curve.settings)}"
            )
        curves = matching
    return curves


def _find_variable(curves: list[Curve], wanted: str, source: Path, asked_by: str) -> str:
    names = _variables(curves)
    matches = [wanted] if wanted in names else [name for name in names if same_variable(name, wanted)]
    if len(matches) == 1:
        return matches[0]
    if not names:
        raise _no_variables(source)
    close = matches or difflib.get_close_matches(wanted, names, n=1)
    hint = f"did you mean {listing(close)}?" if close else f"it has {listing(names)}"
    raise ValueError(f"{source} has no variable {shown(wanted)}, which {option(asked_by)} names; {hint}")


def _no_variables(source: Path) -> ValueError:
    return ValueError(
        f"{source} does not say which size each result belongs to; export it with its variables, "
        "or use a file per size with a name such as gap_0.5mm"
    )


def _variables(curves: list[Curve]) -> list[str]:
    return list(dict.fromkeys(name for curve in curves for name in curve.settings))


def _meaning(text: str | float) -> tuple[float, str] | str:
    """What two spellings of a variable's value have in common. An expression or a word stays text."""
    try:
        return parse_quantity(text)
    except ValueError:
        return str(text).strip()


def _has_value(curve: Curve, name: str, value: str | float, options: Options) -> bool:
    found, wanted = _meaning(curve.settings.get(name, "")), _meaning(value)
    if isinstance(found, str) or isinstance(wanted, str):
        return found == wanted
    number, unit = found
    if wanted[1] and not unit:
        if curve.settings_in_si:
            unit = wanted[1]
        elif options.size_unit:
            number, unit = number * unit_scale(options.size_unit)[0], "m"
    return wanted[1] in ("", unit) and math.isclose(number, wanted[0], rel_tol=1e-7)


def group_by_size(
    curves: list[Curve], source: Path, options: Options, notes: list[str]
) -> tuple[str, dict[float, list[Curve]]]:
    """The name of the size, and the curves at each of its values in metres, in rising order."""
    varying = [name for name in _variables(curves) if len(_distinct(curves, name)) > 1]
    if options.parameter is not None:
        parameter = _find_variable(curves, options.parameter, source, "parameter")
    elif len(varying) == 1:
        parameter = varying[0]
    elif varying:
        raise ValueError(
            f"{source} sweeps {listing(varying)}; set {option('parameter')} to the size, "
            f"and fix any that do not follow it in {option('where')}"
        )
    elif _variables(curves):
        raise ValueError(f"{source} holds one geometry only; export a sweep over the size of the patch")
    else:
        raise _no_variables(source)

    groups = defaultdict(list)
    for curve in curves:
        groups[_size(curve, parameter, options, notes)].append(curve)
    if len(groups) < 2:
        fix = (
            f"set {option('parameter')} to one that varies: {listing(varying)}" if varying else "export a sweep over it"
        )
        raise ValueError(f"{source} holds {parameter} = {curves[0].settings[parameter]} only; {fix}")
    for name in varying:
        if name == parameter:
            continue
        # A variable may follow the size, as a strip's width follows its gap, but not make a second axis.
        follows = all(len(_distinct(group, name)) == 1 for group in groups.values())
        if not follows or len(_distinct(curves, name)) < len(groups):
            raise ValueError(
                f"{source} varies {name} as well as {parameter}; set {option('where')}.{name} to one of "
                f"{listing(curve.settings.get(name, '') for curve in curves)}"
            )
        notes.append(f"{name} changes together with {parameter}.")
    return parameter, dict(sorted(groups.items()))


def _distinct(curves: list[Curve], name: str) -> set[tuple[float, str] | str]:
    # A file of magnitudes may leave out variables that the file of phases lists.
    return {_meaning(text) for text in {curve.settings[name] for curve in curves if name in curve.settings}}


def _size(curve: Curve, parameter: str, options: Options, notes: list[str]) -> float:
    text = curve.settings.get(parameter)
    if not text:
        raise ValueError(f"{curve.place()}: no value of {parameter} is given; add it, or remove this run")
    try:
        value, unit = parse_quantity(text)
    except ValueError as error:
        raise ValueError(f"{curve.place()}, {parameter}: {error}") from None
    if not unit and not curve.settings_in_si:
        if options.size_unit is None:
            raise ValueError(
                f"{curve.place()}: {parameter} = {text} has no unit; set {option('size_unit')}, such as mm"
            )
        value, unit = rounded(value * unit_scale(options.size_unit)[0]), "m"
    elif options.size_unit is not None:
        notes.append(f"{option('size_unit')} is not applied where the file gives the unit of {parameter}.")
    if unit not in ("", "m") or value < 0:
        raise ValueError(
            f"{curve.place()}: {parameter} = {text} is not a size; set {option('parameter')} to a length that is swept"
        )
    return value
