"""Stochastic dual dynamic programming (Pereira and Pinto, 1991), with nested mean-CVaR."""
