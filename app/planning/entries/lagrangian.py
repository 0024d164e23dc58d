"""`lagrangian` in the registry."""

from app.model.options.lagrangian import LagrangianOptions
from app.planning import refusals
from app.planning.entries import Method, extensive
from app.planning.size import Size


class _Lagrangian(Method):
    def most_variables(self, size: Size) -> int | None:
        """With no unit to schedule alone, the case is one program."""
        return None if size.on_off_decisions else extensive.METHOD.max_tree_variables


METHOD = _Lagrangian(
    "lagrangian",
    "Prices demand and reserve, and schedules each unit alone. For many on/off decisions.",
    LagrangianOptions,
    "app.planning.methods.lagrangian.method",
    uncertainty=("none", "fan", "tree", "two_stage"),
    refuses=(refusals.risk_measure,),
)
