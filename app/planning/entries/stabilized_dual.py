"""`stabilized-dual` in the registry."""

from app.model.options.stabilized_dual import StabilizedDualOptions
from app.planning import refusals
from app.planning.entries import Method

METHOD = Method(
    "stabilized-dual",
    "Finds prices that are steady under uncertainty, and runs each reservoir by its Bellman values.",
    StabilizedDualOptions,
    "app.planning.methods.stabilized_dual.method",
    uncertainty=("none", "fan", "recipe"),
    refuses=(refusals.committed_units, refusals.non_convex_contracts),
)
