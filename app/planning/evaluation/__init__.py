"""Judges plans: the audit, and the summaries that make up a result."""
