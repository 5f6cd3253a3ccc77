"""Method-of-moments solvers on plain arrays, in SI units."""
