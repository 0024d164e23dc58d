"""`simulate` in the registry."""

from app.model.options.simulate import SimulateOptions
from app.planning.entries import Method

METHOD = Method(
    "simulate",
    "Runs a stored policy on the case's scenarios, deciding without seeing the future.",
    SimulateOptions,
    "app.planning.methods.simulate.method",
    takes_policy="always",
    plans=False,
)
