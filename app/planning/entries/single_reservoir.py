"""`single-reservoir` in the registry."""

from app.model.options.single_reservoir import SingleReservoirOptions
from app.planning import refusals
from app.planning.entries import Method

METHOD = Method(
    "single-reservoir",
    "Schedules one reservoir beside thermal plants exactly, in time linear in steps and plants.",
    SingleReservoirOptions,
    "app.planning.methods.single_reservoir.method",
    uncertainty=("none",),
    refuses=(refusals.committed_units, refusals.non_convex_contracts),
)
