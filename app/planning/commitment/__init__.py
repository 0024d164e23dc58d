"""Unit commitment by prices: the units' own programs, the dual that ties them, and plans from it."""
