"""Prices that are steady under uncertainty, and Bellman values from them (Guigues, sections 5 and 7.1)."""
