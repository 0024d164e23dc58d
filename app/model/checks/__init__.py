"""Reads documents into checked models, or reports every fault in them at once."""

from app.model.checks.documents import parse_case, parse_scenario_set, parse_system

__all__ = ["parse_case", "parse_scenario_set", "parse_system"]
