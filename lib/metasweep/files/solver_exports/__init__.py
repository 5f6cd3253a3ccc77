"""Unit-cell sweeps exported by other solvers. `reader.read_cell_sweep` is the way in."""
