"""Solve a square-patch unit cell with EMerge's finite elements, as a baseline for metasweep's own solver.

    python benchmarks/emerge_cell.py 0.2 0.1 0.05 0.025

The arguments are mesh sizes along the patch's edges, in mm. Each gives a line of JSON: the mesh size in
metres, the reflection phase at the patch plane, and the seconds taken to mesh and solve. EMerge compiles
its kernels on first use, which can take ten minutes; a warm-up solve keeps that out of the times.
"""

import argparse
import cmath
import contextlib
import json
import math
import sys
import time

PERIOD = 2e-3
GAP = 0.2e-3
THICKNESS = 1e-3
EPS_R = 10.2
FREQUENCY = 12e9
# The port absorbs only the specular wave. Two periods up, the first evanescent harmonic is down by 3e-6.
PORT_HEIGHT = 2 * PERIOD
WAVENUMBER = 2 * math.pi * FREQUENCY / 299_792_458.0
WARM_UP_MESH = 0.4e-3


def reflection_at_patch(edge_mesh: float) -> complex:
    import emerge as em

    model = em.Simulation("square_patch", loglevel="ERROR")
    cell = em.RectCell(PERIOD, PERIOD)
    cell.volume(-THICKNESS, 0).set_material(em.Material(er=EPS_R))
    cell.volume(0, PORT_HEIGHT)
    side = PERIOD - GAP
    patch = em.geo.XYPlate(side, side, position=(-side / 2, -side / 2, 0))
    port = cell.port_face(PORT_HEIGHT)
    # In this order: committing the geometry turns side walls that are not yet periodic into conductors.
    model.set_periodic_cell(cell)
    model.commit_geometry()

    model.mw.set_frequency(FREQUENCY)
    model.mesher.set_boundary_size(patch, edge_mesh)
    model.generate_mesh()

    # Outer faces without a condition are perfect conductors, which gives the ground plane.
    model.mw.bc.PEC(patch)
    model.mw.bc.floquet_port(port, 1)
    at_port = model.mw.run_sweep().scalar.grid.S(1.1, 1.1)
    return complex(at_port.ravel()[0]) * cmath.exp(2j * WAVENUMBER * PORT_HEIGHT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("meshes", nargs="+", type=float, metavar="MM", help="mesh size along the edges")
    meshes = parser.parse_args().meshes
    if not all(0 < mesh <= PERIOD * 1e3 for mesh in meshes):
        parser.error("mesh sizes are in mm, above 0 and at most the period, 2")

    results = sys.stdout
    with contextlib.redirect_stdout(sys.stderr):
        reflection_at_patch(WARM_UP_MESH)
        for millimetres in meshes:
            mesh = round(millimetres * 1e-3, 12)
            start = time.perf_counter()
            phase = math.degrees(cmath.phase(reflection_at_patch(mesh)))
            seconds = time.perf_counter() - start
            line = {"mesh": mesh, "phase_deg": round(phase, 3), "seconds": round(seconds, 3)}
            print(json.dumps(line), file=results, flush=True)


if __name__ == "__main__":
    main()
