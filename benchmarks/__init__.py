"""Reference cases and timings."""
