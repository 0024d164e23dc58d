"""Replans: jobs that recur on a schedule, each going on from the last."""
