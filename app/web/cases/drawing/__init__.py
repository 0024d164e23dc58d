"""Drawings of a system's rivers and zones, as shapes that a template turns into SVG."""
