"""Results and comparisons as rows of words and numbers, which a terminal shows as well as a page does."""
