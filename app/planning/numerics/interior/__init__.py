"""A compiled interior point for linear programs with a diagonal quadratic term. See `kept.py`."""
