"""One zone whose supply is a merit order, beside stores that are not linked to each other.

Everything is counted in MW and MWh. With one store and a known future, a dynamic program finds the optimum.
"""
