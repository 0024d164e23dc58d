"""Branch, cut and price, for the gap that prices alone leave.

Prices let a third of a large unit cover a peak. Cuts on each step's capacity forbid that, and are priced
like the other rows, so each unit still answers alone. Branching on who is on does the rest, and finds plans.
"""
