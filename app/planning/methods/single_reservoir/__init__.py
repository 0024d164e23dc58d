"""One reservoir beside thermal plants, solved exactly by dynamic programming."""
