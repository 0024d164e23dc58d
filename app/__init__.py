"""Headrace plans hydro-thermal generation under uncertainty."""
