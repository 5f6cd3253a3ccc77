"""Runs the benchmarks and prints their tables: `python benchmarks/run.py [PART ...]`. See docs/performance.md."""

import os
import platform
import sys
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

PARTS = ("solvers", "baseline", "finite_elements", "growth", "sweeps")


def main(parts: list[str]) -> None:
    if not set(parts) <= set(PARTS):
        sys.exit(f"choose from {', '.join(PARTS)}")
    info = Path("/proc/cpuinfo")
    models = (
        [line.partition(": ")[2] for line in info.read_text().splitlines() if "model name" in line]
        if info.exists()
        else []
    )
    print(
        f"{models[0] if models else platform.processor()}, {os.cpu_count()} cores; Python {platform.python_version()}, "
        f"NumPy {version('numpy')}, SciPy {version('scipy')}"
    )
    for part in parts or PARTS:
        import_module(part).run()


if __name__ == "__main__":
    main(sys.argv[1:])
