"""Replans, what is pushed to them, and their runs."""
