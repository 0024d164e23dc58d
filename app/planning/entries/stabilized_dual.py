"""`stabilized-dual` in the registry."""

from app.model.options.stabilized_dual import StabilizedDualOptions
from app.planning import refusals
from app.planning.entries import Method
from app.planning.reservoir import assumptions

METHOD = Method(
    "stabilized-dual",
    "Finds prices that are steady under uncertainty, and runs each reservoir by its Bellman values.",
    StabilizedDualOptions,
    "app.planning.methods.stabilized_dual.method",
    uncertainty=("none", "fan", "tree", "memory_loss", "independent", "markov", "recipe"),
    refuses=(assumptions.one_merit_order,),
    refuses_to_learn=(refusals.risk_measure,),
    controller="app.planning.methods.stabilized_dual.control",
)
