"""A proximal bundle method for the dual of a program whose blocks meet only in some rows.

The dual function of the prices p is

    value(p) = p @ target + sum over blocks of min (cost - p @ vector) + what the rows' own variables add

Each block keeps its own cuts, a cut being one of its solutions. The master problem is solved on the primal
side, for the weights that blend each block's cuts, so its size does not grow with the number of prices.
"""
