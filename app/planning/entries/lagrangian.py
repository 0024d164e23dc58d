"""`lagrangian` in the registry."""

from app.model.options.lagrangian import LagrangianOptions
from app.planning import refusals
from app.planning.entries import Method

METHOD = Method(
    "lagrangian",
    "Prices demand and reserve, and schedules each unit alone. For many on/off decisions.",
    LagrangianOptions,
    "app.planning.methods.lagrangian.method",
    uncertainty=("none", "fan", "tree", "two_stage"),
    refuses=(refusals.risk_measure, refusals.no_committed_unit),
)
