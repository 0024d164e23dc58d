"""Progressive hedging over groups of scenarios (Carpentier, chapters 4 and 5)."""
