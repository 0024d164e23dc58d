"""`single-reservoir` in the registry."""

from app.model.options.single_reservoir import SingleReservoirOptions
from app.planning.entries import Method
from app.planning.reservoir import assumptions

METHOD = Method(
    "single-reservoir",
    "Schedules one reservoir beside thermal plants exactly, in time linear in steps and plants.",
    SingleReservoirOptions,
    "app.planning.methods.single_reservoir.method",
    uncertainty=("none",),
    refuses=(assumptions.one_merit_order, assumptions.one_store),
)
