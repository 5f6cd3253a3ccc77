"""Whole runs from the command line: large sweeps, one core against two, and the default config."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import ROOT, duration, show

_SWEEP = """
studies:
  sweep:
    kind: modulated
    substrate: {{eps_r: 9.8, thickness: 0.508 mm}}
    cell: {{shape: disk, period: 1.25 mm}}
    profile: {{model: pibc, mean: -200 ohm, cells: 8}}
    solver: {{fullwave: {fullwave}}}
    sweep:
      frequency: {{from: 24 GHz, to: 28 GHz, steps: {frequencies}}}
      profile.index: {{from: 0, to: 0.5, steps: {indices}}}
"""


def _timed(config: Path, cores: int) -> tuple[float, float, str]:
    """Seconds, the megabytes of the largest process, and the run's last line."""
    start = time.perf_counter()
    command = [sys.executable, "-m", "metasweep", "run", str(config), "--cores", str(cores)]
    process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)
    assert process.stdout is not None
    lines = process.stdout.read().splitlines()
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return time.perf_counter() - start, usage.ru_maxrss / 1024, lines[-1].split(". ")[0]


def run() -> None:
    fullwave = _SWEEP.format(fullwave="true", frequencies=25, indices=40)
    runs = [
        ("10,000 homogenized points", _SWEEP.format(fullwave="false", frequencies=100, indices=100), 2),
        ("100,000 homogenized points", _SWEEP.format(fullwave="false", frequencies=400, indices=250), 2),
        ("1,000 converged full-wave points", fullwave, 2),
        ("the same on one core", fullwave, 1),
        ("the default config, every study", (ROOT / "config.yaml").read_text(encoding="utf-8"), 2),
    ]

    def measure(name: str, text: str, cores: int) -> tuple[object, ...]:
        with tempfile.TemporaryDirectory() as folder:
            config = Path(folder) / "config.yaml"
            config.write_text(text, encoding="utf-8")
            seconds, megabytes, outcome = _timed(config, cores)
            return name, duration(seconds), f"{megabytes:.0f} MB", duration(_timed(config, cores)[0]), outcome

    header = ("run", "from scratch", "largest process", "again, with nothing to do", "outcome")
    show("Whole runs", header, (measure(*each) for each in runs))
