"""`progressive-hedging` in the registry."""

from app.model.options.progressive_hedging import ProgressiveHedgingOptions
from app.planning import refusals
from app.planning.entries import Method

METHOD = Method(
    "progressive-hedging",
    "Solves groups of scenarios apart until they agree. For trees too large for one program.",
    ProgressiveHedgingOptions,
    "app.planning.methods.progressive_hedging.method",
    uncertainty=("none", "fan", "tree"),
    refuses=(refusals.committed_units, refusals.non_convex_contracts),
)
