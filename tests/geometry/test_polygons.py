"""Outlines: what is refused, what is measured, and their meshes."""

import numpy as np
import pytest

import metasweep as ms
from drawings import MM, ODD, box, cross, loop, oval, star
from metasweep.geometry.clearance import narrowest_gap
from metasweep.geometry.outlines.coulomb import coulomb_matrix
from metasweep.geometry.outlines.mesh import graded_mesh
from metasweep.geometry.placement import Placement


@pytest.mark.parametrize(
    ("vertices", "holes", "message"),
    [
        ([(0, 0), (1, 1), (1, 0), (0, 1)], (), r"vertices: the outline crosses or touches itself at \(0.5, 0.5\)"),
        ([(0, 0), (1, 1)], (), "vertices: .* open"),
        ([(0, 0), (1, 1), (2, 2)], (), "vertices: .* open"),
        ([(0, 0), (1, np.nan), (2, 2)], (), "vertices: must be a list of finite points"),
        ("ring", (), "vertices: must be"),
        (oval(1, 1, 2001), (), "at most 2,000"),
        (box(2, 2), box(1, 1) + 5, "holes: hole 0 does not lie in the metal"),
        (box(2, 2), box(1, 3), "holes: piece 0 and hole 0 touch or cross"),
        ([box(2, 2), box(1, 1)], (), "piece 1 lies within another"),
    ],
)
def test_refusals(vertices, holes, message):
    with pytest.raises(ValueError, match=message):
        ms.Polygon(vertices, holes)


def test_an_oversized_outline_is_refused():
    with pytest.raises(ValueError, match="too large for its cell"):
        ms.reflection(ms.Polygon(box(2, 2)), ms.Lattice(3 * MM), ms.Slab(2, MM), 1e10)


def test_traces_and_gaps():
    assert (loop(4, 0.5).least_width, loop(4, 0.5).inner_gap) == pytest.approx((0.5, 3))
    assert (cross(4, 0.3).least_width, cross(4, 0.3).inner_gap) == pytest.approx((0.3, np.inf))
    assert ms.Polygon([box(4, 4), box(2, 2)], box(2.2, 2.2)).inner_gap == pytest.approx(0.1)
    assert loop(4, 0.5).grown(0.1).inner_gap == pytest.approx(2.8)
    assert narrowest_gap([cross(4, 0.3)], ms.Lattice(5)) == pytest.approx(1)
    with pytest.raises(ValueError, match="removes a trace"):
        loop(4, 0.5).grown(-0.3)


@pytest.mark.parametrize("seed", range(8))
def test_a_mesh_covers_any_outline(seed):
    drawing = ms.Polygon(star(np.random.default_rng(seed)), oval(0.12, 0.06, 40) if seed % 2 else ()).drawing
    mesh = graded_mesh(drawing, 5)
    assert mesh.areas.min() > 0
    assert mesh.areas.sum() == pytest.approx(drawing.metal.area, rel=5e-4)


def test_the_energy_of_an_even_charge_on_a_square():
    mesh = graded_mesh(ms.Polygon(box(1, 1)).drawing, 4)
    exact = (4 * np.arcsinh(1) - 4 / 3 * (np.sqrt(2) - 1)) * np.sqrt(2) ** 3 / (2 * np.pi)
    assert mesh.areas @ coulomb_matrix(mesh) @ mesh.areas == pytest.approx(exact, rel=1e-7)


def test_scaled_copies_share_their_drawing():
    assert cross(4, 0.5).drawing == cross(0.004, 0.0005).drawing != ODD.drawing


def test_a_board_measures_its_gaps_between_the_metal_and_not_the_hulls():
    notched = ms.Polygon([(-1, -1), (1, -1), (0, 0), (1, 1), (-1, 1)])
    arrow = ms.Polygon([(-1, 0), (1, -1), (1, 1)])
    board = Placement.of({(0, 0): notched, (1, 0): arrow}, ms.Lattice(2.1))
    assert board.neighbours(1).gap == pytest.approx([0.1])
    assert board.tight_gaps(0.5).min() == pytest.approx(1.1 / np.sqrt(2))
    closer = Placement.of({(0, 0): notched, (1, 0): arrow}, ms.Lattice(1.9))
    with pytest.raises(ValueError, match="convex hulls of cells"):
        closer.require_apart(closer.neighbours(1))
