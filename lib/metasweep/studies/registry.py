"""The kinds of study. Each module has a `KIND`."""

from importlib import import_module

from metasweep.studies.kind import Kind

KINDS = {
    "modulated": "metasweep.studies.modulated.kind",
    "reflection": "metasweep.studies.reflection.kind",
    "dispersion": "metasweep.studies.dispersion.kind",
    "antenna": "metasweep.studies.antenna.kind",
    "impedance_strip": "metasweep.studies.impedance_strip.kind",
    "nonlocal_reflector": "metasweep.studies.nonlocal_reflector.kind",
}


def kind_named(name: str) -> Kind:
    kind: Kind = import_module(KINDS[name]).KIND
    return kind
