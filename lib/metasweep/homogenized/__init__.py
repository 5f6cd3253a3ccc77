"""Solvers for impedance boundary conditions, on plain arrays, in SI units."""
