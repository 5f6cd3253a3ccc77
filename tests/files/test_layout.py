import math
import os
import subprocess
import sys

import numpy as np
import pytest

from layout_readers import distance, gerber_objects, largest_distance, read_dxf, read_gerber
from metasweep.files.layout import Box, Circle, Oval, write_dxf, write_gerber

BOARD = Box(0.01, -0.002, 0.25, 0.21)


def random_shapes():
    rng = np.random.default_rng(6)
    shapes = [Oval(0, 0, 5e-4, 5e-4, 0.3), Oval(0, 0, 2e-4, 6e-4, 0.0), Box(0, 0, 1e-3, 0.03)]
    for _ in range(40):
        x, y = rng.uniform(-0.1, 0.1, 2)
        a, b = 10 ** rng.uniform(-4.5, -2, 2)
        shapes += [Circle(x, y, a), Oval(x, y, a, b, rng.uniform(-4, 4)), Box(x, y, a, b)]
    return shapes


def test_dxf_reads_back_within_a_micrometre(tmp_path):
    write_dxf(tmp_path / "my board.dxf", random_shapes(), BOARD)
    shapes, outline = read_dxf(tmp_path / "my board.dxf")
    assert largest_distance([*shapes, outline], [*random_shapes(), BOARD]) < 1e-8


def test_gerber_reads_back_within_a_micrometre(tmp_path):
    write_gerber(tmp_path / "top.gbr", tmp_path / "edge.gbr", random_shapes(), BOARD)
    shapes, outline = read_gerber(tmp_path / "top.gbr", tmp_path / "edge.gbr")
    assert largest_distance([*shapes, outline], [*random_shapes(), BOARD]) < 1e-8


@pytest.mark.parametrize("a, b", [(6e-4, 4e-4), (1e-4, 5e-3), (2e-5, 2e-5)])
def test_gerber_polygon_hugs_its_ellipse(tmp_path, a, b):
    write_gerber(tmp_path / "top.gbr", tmp_path / "edge.gbr", [Oval(0.02, 0.01, a, b, 0.7)], BOARD)
    (region,) = gerber_objects(tmp_path / "top.gbr")
    corners = np.array([complex(*point) for point in region.outline]) * 1e-3
    points = np.concatenate([corners, (corners + np.roll(corners, 1)) / 2])
    local = (points - (0.02 + 0.01j)) * np.exp(-0.7j)
    level = (local.real / a) ** 2 + (local.imag / b) ** 2 - 1
    assert max(abs(level) / (2 * np.hypot(local.real / a**2, local.imag / b**2))) < 0.2e-6


def test_the_measure_of_distance_sees_a_wrong_turn():
    assert distance(Oval(0, 0, 6e-4, 4e-4, 0.5), Oval(0, 0, 6e-4, 4e-4, -0.5)) > 1e-4
    assert distance(Oval(0, 0, 6e-4, 4e-4, 0.5), Oval(0, 0, 4e-4, 6e-4, 0.5 + math.pi / 2)) < 1e-15


def test_two_processes_write_the_same_bytes(tmp_path):
    script = (
        "from pathlib import Path; from metasweep.files.layout import *\n"
        "shapes = [Circle(0, 0, 1e-3), Oval(0, 0, 1e-3, 2e-3, 1), Box(0, 0, 1e-3, 2e-3)]\n"
        "write_dxf(Path('a.dxf'), shapes, Box(0, 0, 1, 1))\n"
        "write_gerber(Path('a.gbr'), Path('b.gbr'), shapes, Box(0, 0, 1, 1))"
    )
    runs = []
    for seed in "14":
        subprocess.run(
            [sys.executable, "-c", script],
            cwd=tmp_path,
            env=os.environ | {"PYTHONHASHSEED": seed},
            check=True,
        )
        runs.append([(tmp_path / name).read_bytes() for name in ("a.dxf", "a.gbr", "b.gbr")])
    assert runs[0] == runs[1]


@pytest.mark.parametrize("x, radius", [(0, 0), (0, -1e-3), (0, math.nan), (math.inf, 1e-3)])
def test_a_shape_that_cannot_be_drawn_is_refused(x, radius):
    with pytest.raises(ValueError, match=r"Circle\.(x|radius) must be"):
        Circle(x, 0, radius)
