"""`rolling-horizon` in the registry."""

from app.model.options.rolling_horizon import RollingHorizonOptions
from app.model.rules import rolling
from app.planning import refusals
from app.planning.entries import Method

METHOD = Method(
    "rolling-horizon",
    "Replans at every step, keeping later limits with a stated confidence.",
    RollingHorizonOptions,
    "app.planning.methods.rolling_horizon.method",
    uncertainty=("none", "recipe"),
    refuses=refusals.CONTINUOUS_ONLY,
    refuses_to_learn=(refusals.risk_measure, rolling.refusals),
    controller="app.planning.methods.rolling_horizon.controller",
)
