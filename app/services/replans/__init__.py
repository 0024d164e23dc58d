"""Replans."""
