"""The task that tabulates a unit cell, which modulated and database studies share."""

from typing import Any

from metasweep.board.imported.record import remarks, require_wave
from metasweep.engine.kind import Stage, Task

DATABASE = Stage("database", "metasweep.board.database_stage", shared=True)
# Rough seconds, in the converged basis.
_COST = {"disk": 0.6, "square": 0.6, "strip": 0.2, "ellipse": 4.0, "custom": 0.01}


def database_task(cell: dict[str, Any], **choices: Any) -> Task:
    """`cell` is from `DesignedCell.inputs`, with a polarization. The stage says what the `choices` mean."""
    require_wave(cell)
    seconds = _COST[cell["shape"]] if "outline" not in cell else 40.0 if choices.get("the_result") else 15.0
    seconds /= 5 if cell.get("basis") == "minimal" else 1
    return Task(DATABASE, cell | {"wave": None, "the_result": False} | choices, seconds, remarks=remarks(cell))
