"""The structures that the tests keep coming back to."""

import numpy as np

import metasweep as ms

ETA = 376.730313412
MM = 1e-3

# Martini et al. 2020.
SLAB, LATTICE, FREQUENCY = ms.Slab(9.8, 0.508 * MM), ms.Lattice(1.25 * MM), 26e9
K = 2 * np.pi * FREQUENCY / 299_792_458
ELLIPSES = [
    ms.Ellipse(a * MM, b * MM, np.radians(angle))
    for a, b, angle in [
        (0.514, 0.486, 90),
        (0.556, 0.466, 54),
        (0.616, 0.462, 50),
        (0.633, 0.492, 50),
        (0.578, 0.556, 90),
        (0.633, 0.492, -50),
        (0.616, 0.462, -50),
        (0.556, 0.466, -54),
    ]
]
MODULATED = """
    kind: modulated
    frequency: 26 GHz
    substrate: {eps_r: 9.8, thickness: 0.508 mm}
    cell: {shape: disk, period: 1.25 mm}
    profile: {model: pibc, mean: -200 ohm, index: 0.2, cells: 8}
"""

# Luukkonen et al. 2008.
HIS = ms.Rectangle(1.8 * MM, 1.8 * MM), ms.Lattice(2 * MM), ms.Slab(10.2, 1 * MM)
FREE_SPACE = ms.Slab(1, grounded=False)


def disks(*radii):
    """Eight disks from the radii of cells 0 to 4, in mm."""
    return [ms.Disk(radius * MM) for radius in (*radii, *radii[3:0:-1])]


def random_patch(rng, shape, lattice):
    along, across = rng.uniform(0.35, 0.85, 2)
    room = min(lattice.dx, lattice.dy)
    return {
        "disk": ms.Disk(along * room / 2),
        "ellipse": ms.Ellipse(along * room / 2, across * room / 2, rng.uniform(-3, 3)),
        "rectangle": ms.Rectangle(along * lattice.dx, across * lattice.dy),
        "strip": ms.Strip(along * lattice.dx),
    }[shape]


SHAPES = ("disk", "ellipse", "rectangle", "strip")
