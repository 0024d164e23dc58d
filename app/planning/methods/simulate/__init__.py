"""Follows a stored policy."""
