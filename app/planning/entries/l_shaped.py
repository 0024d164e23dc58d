"""`l-shaped` in the registry."""

from app.model.options.l_shaped import LShapedOptions
from app.planning import refusals
from app.planning.entries import Method

METHOD = Method(
    "l-shaped",
    "Cuts the horizon where the inflows forget their past. For very wide trees with memory loss.",
    LShapedOptions,
    "app.planning.methods.l_shaped.method",
    uncertainty=("none", "fan", "tree", "memory_loss", "independent"),
    refuses=(*refusals.CONTINUOUS_ONLY, refusals.risk_measure),
)
