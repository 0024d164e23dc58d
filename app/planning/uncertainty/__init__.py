"""Paths, trees and risk measures, as arrays."""
