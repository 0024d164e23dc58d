"""Batches: jobs that vary one base case, and end in a comparison."""
