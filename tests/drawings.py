"""Outlines for the tests and the benchmarks, in metres."""

import numpy as np

import metasweep as ms

MM = 1e-3


def oval(a, b, count=256):
    """With the area of the ellipse."""
    turn = np.arange(count) * 2 * np.pi / count
    return np.stack([a * np.cos(turn), b * np.sin(turn)], axis=1) * (1 + (2 * np.pi / count) ** 2 / 12)


def box(width, height):
    return np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * (width / 2, height / 2)


def cross(width, trace):
    arm = np.array([width - 1j * trace, width + 1j * trace, trace + 1j * trace]) / 2
    corners = np.outer(1j ** np.arange(4), arm).ravel()
    return ms.Polygon(np.stack([corners.real, corners.imag], axis=1))


def loop(width, trace):
    return ms.Polygon(box(width, width), box(width - 2 * trace, width - 2 * trace))


# Two pieces, one concave and with a hole, and no symmetry.
ODD = ms.Polygon(
    [
        np.array([(-1.2, -1.1), (1.1, -0.9), (1.2, -0.2), (-0.2, -0.3), (-0.4, 1.2), (-1.1, 0.9)]) * MM,
        np.array([(0.2, 0.1), (1.0, 0.3), (0.5, 1.0)]) * MM,
    ],
    np.array([(-0.9, -0.8), (-0.4, -0.7), (-0.8, -0.1)]) * MM,
)

# Patch, lattice, board, metal, and Γ by GHz. Those are from rooftops on uniform grids, extrapolated to zero step.
PUBLISHED = {
    "cross": (
        cross(6.875 * MM, 0.625 * MM),
        ms.Lattice(10 * MM),
        ms.Slab(2, 3 * MM, grounded=False),
        None,
        {10: -0.2738 - 0.2644j, 14: -0.4368 - 0.2882j, 20: -0.4197 + 0.2468j},
    ),
    "loop": (
        loop(4 * MM, 0.5 * MM),
        ms.Lattice(5 * MM),
        ms.Slab(3.55, 1.524 * MM),
        None,
        {8: -0.6229 + 0.7823j, 12: -0.1224 - 0.9925j},
    ),
    "resistive loop": (
        loop(6.875 * MM, 0.6875 * MM),
        ms.Lattice(11 * MM),
        ms.Slab(1, 5 * MM),
        ms.Metal(sheet_resistance=15),
        {8: 0.5094 + 0.4119j, 14: -0.1739 - 0.1011j, 20: 0.1574 + 0.0590j},
    ),
    "resistive square": (
        ms.Polygon(box(5 * MM, 5 * MM)),
        ms.Lattice(10 * MM),
        ms.Slab(1, grounded=False),
        ms.Metal(sheet_resistance=30),
        {25: -0.4746 - 0.1715j},
    ),
}


def turned(vertices, angle):
    return np.asarray(vertices) @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]


def star(random):
    turn = (np.arange(count := random.integers(4, 12)) + random.uniform(0, 0.7, count)) * 2 * np.pi / count
    return np.stack([np.cos(turn), np.sin(turn)], axis=1) * random.uniform(0.4, 1, (count, 1))
