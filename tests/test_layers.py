"""Imports run one way (docs/architecture.md)."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import metasweep

PACKAGE = Path(metasweep.__file__).parent
LAYERS = [
    ("arrays", "errors"),
    ("media",),
    ("geometry",),
    ("homogenized", "fullwave"),
    ("synthesis", "plane_wave"),
    ("files",),
    ("studies",),
    ("figures",),
    ("report",),
    ("pipeline",),
    ("cli",),
    ("__main__",),
]
RANK = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}
SOLVERS = {"homogenized", "fullwave", "synthesis", "plane_wave"}
FORBIDDEN = {
    "figures": SOLVERS,
    "report": SOLVERS,
    "pipeline": SOLVERS | {"media", "geometry"},
    "studies": {"matplotlib", "snakemake"},
}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = [alias.name for alias in node.names] if isinstance(node, ast.Import | ast.ImportFrom) else []
        for name in names:
            yield f"{node.module}.{name}" if isinstance(node, ast.ImportFrom) else name


@pytest.mark.parametrize("layer", RANK)
def test_imports_run_down(layer):
    for path in [*PACKAGE.glob(f"{layer}.py"), *(PACKAGE / layer).rglob("*.py")]:
        for name in imported(path):
            target = name.removeprefix("metasweep.").split(".")[0]
            assert target not in FORBIDDEN.get(layer, ()), f"{path} imports {name}"
            if name.startswith("metasweep.") and target in RANK and target != layer:
                assert RANK[target] < RANK[layer], f"{path} imports {name}"


def test_the_snakefile_loads_no_numerical_library():
    code = "import sys, metasweep.pipeline.snakefile; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "scipy", "xarray", "matplotlib", "pint", "pydantic"} & set(loaded)
