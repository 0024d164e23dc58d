"""Linear programs and their solvers. Knows nothing about power."""
