"""The square-patch cell against EMerge, an optional extra: `pip install '.[emerge]'`, or set EMERGE_PYTHON."""

import json
import os
import subprocess
import sys

from common import ROOT, duration, median_seconds, show

# isort: split
import numpy as np

import metasweep as ms
from cases import HIS


def run() -> None:
    python = os.environ.get("EMERGE_PYTHON", sys.executable)
    if subprocess.run([python, "-c", "import emerge"], capture_output=True, check=False).returncode:
        print("\nEMerge is not installed, so that comparison is left out.")
        return

    def phase(repeat: int = 0, basis: str | int = "converged") -> float:
        # A new frequency and a new patch each time, so that nothing is reused.
        scale = 1 + 1e-9 * repeat
        patch = ms.Rectangle(HIS[0].width_x * scale, HIS[0].width_y * scale)
        return float(np.degrees(np.angle(ms.reflection(patch, *HIS[1:], 12e9 * scale, basis=basis)[0, 0])))

    exact, ours = phase(basis=25), median_seconds(phase, 30)
    command = [python, str(ROOT / "benchmarks/emerge_cell.py"), "0.2", "0.1", "0.05", "0.025"]
    output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    solved = [json.loads(line) for line in output.splitlines() if line.startswith("{")]
    named = [(f"EMerge, {each['mesh'] * 1e3:g} mm mesh", each["phase_deg"], each["seconds"]) for each in solved]
    rows = [
        (name, f"{value:.2f}°", f"{abs(value - exact):.2f}°", duration(seconds), f"{seconds / ours:,.0f}")
        for name, value, seconds in [("metasweep, converged", phase(), ours), *named]
    ]
    show("Against finite elements", ("solver", "phase", "from order 25", "time", "times ours"), rows)
