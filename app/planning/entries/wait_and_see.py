"""`wait-and-see` in the registry."""

from app.model.options.wait_and_see import WaitAndSeeOptions
from app.planning.entries import ANY_UNCERTAINTY, Method

METHOD = Method(
    "wait-and-see",
    "Solves each scenario with foresight. Gives a bound and a spread of costs, not a plan to follow.",
    WaitAndSeeOptions,
    "app.planning.methods.wait_and_see",
    uncertainty=(*ANY_UNCERTAINTY, "recipe"),
    plans=False,
)
