"""Numbers only: designs, methods, solvers and exact power."""
