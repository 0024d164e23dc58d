"""A sparse dual simplex for a long program that is solved again as its first stages fall away.

The columns that stand in one row only, such as a zone's plants and shortage tiers, are merged with that row's
slack into one variable with a convex, piecewise-linear cost. The program is then

    minimise  sum of f[v](value[v])   with   sum of a[v] * value[v] = 0.

Infinite bounds are boxed, so *any* duals y are a valid start: each variable goes where its price a[v] @ y
meets its curve. Each pivot climbs the dual function along one edge for as long as it rises, past any number
of kinks. So the duals and basis of the last look-ahead start the next, whatever has changed between them.
"""
