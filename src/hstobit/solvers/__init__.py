"""Arrays in, coefficients out. docs/solvers.md gives the objectives and the algorithms."""
