"""Touchstone files, one per geometry, read through scikit-rf."""

import io
import math
import re
import warnings
from pathlib import Path

import numpy as np
from skrf.io.touchstone import Touchstone
from skrf.network import renormalize_s

from metasweep.files.solver_exports.curves import Curve, Options, assignments, option
from metasweep.files.text import clean, shown
from metasweep.media.constants import ETA

_HFSS_VARIABLE = re.compile(r"!\s*(\$?[^\W\d][\w.]*)\s*=\s*(.*\S)")
_CST_VARIABLES = re.compile(r"!\s*Parameters\s*=\s*\{(.*)\}")
_TRACE = re.compile(r"St?\(?(?:([1-9])([1-9])|([1-9][0-9]*),([1-9][0-9]*))\)?", re.IGNORECASE)
_NOT_RENORMALIZED = re.compile(r"!.*not (?:re)?normali[sz]ed", re.IGNORECASE)
# Below this, a reference is a circuit's (50 or 75 ohm) rather than a plane wave's.
_CIRCUIT_IMPEDANCE = 100.0


def read_touchstone(text: str, path: Path, options: Options, notes: list[str]) -> list[Curve]:
    lines = [line.strip() for line in clean(text).split("\n")]
    option_line = _option_line(lines, path)
    numbers, number_lines = _numbers(lines, path)
    words = lines[option_line].partition("!")[0].lstrip("#").upper().split()
    if options.magnitude == "dB" and "MA" in words:
        lines[option_line] = "# " + " ".join("DB" if word == "MA" else word for word in words)
    elif options.magnitude == "linear" and "DB" in words:
        raise ValueError(f"{path}, line {option_line + 1}: the file says dB; remove {option('magnitude')}")

    network = _parse(lines, path, number_lines)
    point_lines = number_lines.reshape(len(network.f), -1)[:, 0]
    if network.format == "ma":
        _refuse_negative_magnitudes(numbers.reshape(len(network.f), -1)[:, 1::2], point_lines, path)
    port = _port(options.trace, network.rank, path)
    matrix = network.s
    impedance = options.reference_impedance or _reference_impedance(network, port, lines, words, path, notes)
    others = np.delete(matrix[:, :, port], port, axis=1)
    if impedance and impedance < _CIRCUIT_IMPEDANCE and np.any(abs(others) > 1e-3):
        # The other modes were ended in 50 ohm as well, which no correction of this one trace would undo.
        matrix, impedance = renormalize_s(matrix, impedance, ETA), ETA
        notes.append("The ports are coupled, so the whole matrix was renormalized to the impedance of free space.")
    name = options.trace or "S11"
    return [
        Curve(
            path,
            point_lines,
            _variables(lines),
            name,
            "complex",
            None,
            network.f,
            matrix[:, port, port],
            impedance,
        )
    ]


def _option_line(lines: list[str], path: Path) -> int:
    for index, line in enumerate(lines):
        if line.startswith("#"):
            return index
    raise ValueError(f"{path} does not give its units; add Touchstone's option line, such as '# GHz S MA R 50'")


def _numbers(lines: list[str], path: Path) -> tuple[np.ndarray, np.ndarray]:
    """Every number of the data and its line, checked here because scikit-rf's errors do not say where."""
    keywords = [line.lower() for line in lines]
    start = next((index for index, line in enumerate(keywords) if line.startswith("[network data]")), 0)
    numbers, number_lines = [], []
    for number, line in enumerate(lines[start:], start + 1):
        for word in [] if line.startswith(("#", "[")) else line.partition("!")[0].split():
            try:
                value = float(word)
            except ValueError:
                value = math.nan
            if math.isnan(value) or value == math.inf:  # -inf is a zero in dB
                raise ValueError(
                    f"{path}, line {number}: {shown(word)} is not a number; Touchstone needs decimal points, "
                    "spaces between numbers and ! before a comment"
                )
            numbers.append(value)
            number_lines.append(number)
    if not numbers:
        raise ValueError(f"{path} holds no data; export it again")
    return np.array(numbers), np.array(number_lines)


def _parse(lines: list[str], path: Path, number_lines: np.ndarray) -> Touchstone:
    stream = io.StringIO("\n".join(lines) + "\n")
    stream.name = path.name
    try:
        with warnings.catch_warnings(action="ignore"):
            network = Touchstone(stream)
    except (ValueError, IndexError, KeyError, TypeError, AttributeError, MemoryError) as error:
        raise ValueError(
            f"{path} is not a complete Touchstone file ({shown(' '.join(str(error).split()))}); check its "
            f"option line, its end at line {number_lines[-1]}, and the number of ports in its extension"
        ) from None
    ports = network.rank
    per_point = (1 + 2 * ports**2, 1 + ports * (ports + 1))  # a full or a triangular matrix
    if len(number_lines) not in [len(network.f) * count for count in per_point]:
        raise ValueError(
            f"{path}, line {number_lines[-1]}: the numbers do not make a {ports}-port matrix at each of a "
            "rising series of frequencies; check the extension, or export the file again"
        )
    return network


def _refuse_negative_magnitudes(magnitudes: np.ndarray, lines: np.ndarray, path: Path) -> None:
    if len(points := np.flatnonzero((magnitudes < 0).any(axis=1))):
        raise ValueError(
            f"{path}, line {lines[points[0]]}: the magnitude {magnitudes[points[0]].min():g} is negative, "
            f"so it looks like dB; if it is, set {option('magnitude')} to dB"
        )


def _port(trace: str | None, ports: int, path: Path) -> int:
    parts = _TRACE.fullmatch((trace or "S11").replace(" ", ""))
    indices = {int(index) for index in parts.groups() if index} if parts else set()
    if len(indices) != 1 or max(indices) > ports:
        choices = ", ".join(f"S{n},{n}" if n > 9 else f"S{n}{n}" for n in range(1, ports + 1))
        raise ValueError(f"{path} has no reflection {shown(trace or '')}; set {option('trace')} to one of {choices}")
    return indices.pop() - 1


def _reference_impedance(
    network: Touchstone, port: int, lines: list[str], option_words: list[str], path: Path, notes: list[str]
) -> float | None:
    # HFSS writes "R 50" even on data that it then calls not renormalized, and CST writes "R 0".
    if any(map(_NOT_RENORMALIZED.match, lines)):
        return None
    if network.reference is not None:
        stated = float(np.real(network.reference[port]))
    elif "R" in option_words[:-1]:
        stated = float(np.broadcast_to(np.real(network.resistance), network.rank)[port])
    else:
        return None
    if stated <= 0:
        return None
    if network.has_hfss_port_impedances and not np.allclose(own := network.z0[:, port], stated, rtol=1e-3):
        raise ValueError(
            f"{path} gives a reference of {stated:g} ohm and a port impedance of {own[0].real:g} ohm; "
            f"set {option('reference_impedance')} to the one that its data is normalized to"
        )
    if stated < _CIRCUIT_IMPEDANCE:
        notes.append(
            f"The data is taken as renormalized to {stated:g} ohm, as the files say. If that is only a "
            f"label, set {option('reference_impedance')} to the port's impedance."
        )
    return stated


def _variables(lines: list[str]) -> dict[str, str]:
    variables: dict[str, str] = {}
    for line in lines:
        if parts := _CST_VARIABLES.match(line):
            variables |= assignments(parts[1])
        elif parts := _HFSS_VARIABLE.fullmatch(line):
            variables[parts[1]] = parts[2]
    variables.pop("Mesh Pass", None)
    return variables
