"""`sddp` in the registry."""

from app.model.options.sddp import SddpOptions
from app.planning import refusals
from app.planning.entries import Method

METHOD = Method(
    "sddp",
    "Learns water values stage by stage, then simulates them. For long horizons with many outcomes.",
    SddpOptions,
    "app.planning.methods.sddp.method",
    uncertainty=("none", "independent", "markov"),
    refuses=(refusals.committed_units, refusals.non_convex_contracts),
)
