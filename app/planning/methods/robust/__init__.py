"""One schedule for every demand of a set, after Lebbe."""
