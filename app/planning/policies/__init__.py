"""Stored policies at work: following them along paths, handing on their values, and comparing them."""
