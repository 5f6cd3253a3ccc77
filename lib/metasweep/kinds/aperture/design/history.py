"""What the results say about the course of a design."""

from metasweep.engine.records import TEXT, Variable
from metasweep.kinds.aperture import patterns

HISTORY = {
    "mean_reactance": Variable("ohm", "of the sheet that was designed", optional=True),
    "below_te": Variable("1", "1 if the design holds its cells below the TE cut-off", optional=True),
    "branch": Variable(TEXT, "to which the sizes keep, if the cell resonates", optional=True),
    "efficiency_plain": Variable("1", "of the plain design, by the designer's own sheet", optional=True),
    "efficiency_sheet": Variable("1", "of the first design, by that sheet", optional=True),
    "synthesis_residual": Variable("1", "largest error of a sample of cells, solved afresh", optional=True),
    "design_steps": Variable("1", "solves of the full wave during the design", optional=True),
    "design_end": Variable(TEXT, "settled, or still gaining when design.steps ended it", optional=True),
    **patterns.variables("first", "of the first design by the full wave", patterns.SUMMARY | {"cuts": patterns.CUTS}),
    "step_efficiency": Variable("1", "of each design that was tried, by the full wave", ("step",)),
    "step_kept": Variable("1", "1 if it scored better than all before it", ("step",)),
}
