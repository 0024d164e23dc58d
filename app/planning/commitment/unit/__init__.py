"""One committed unit against prices for energy and reserve, solved exactly by dynamic programming.

`dispatch` finds what it costs to stay on between any two steps, and `commitment` the cheapest way to chain
such spells. Output is counted above the minimum throughout, as the ramps are.
"""
