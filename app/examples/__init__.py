"""Seeded builders of the bundled cases."""
