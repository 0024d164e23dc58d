"""A compiled dual simplex for one program solved for many outcomes.

Columns that differ only in cost and bounds, such as all the thermal units of a zone, merge into a single
variable with a convex piecewise-linear cost. A stage then reads

    minimise  sum f[j](x[j]) + sum g[i](y[i])   with   y = A x + shift(outcome) + link @ state

where each y is called a logical. This is far smaller than the stage as it was written, and a change of
marginal plant is a step along a function rather than a pivot. x[0] is the future cost and x[1], x[2], ...
the outgoing state. Cuts become rows only when they are violated. Whatever else a cut depends on and no
decision changes, such as recent inflows, is called a lag: it moves the cut's constant, and needs no column.
"""
