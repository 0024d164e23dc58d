"""The ways of saying what may happen. A stage's outcome is seen before its decisions are taken.

Where an outcome leaves a series out, the scenario set's own values apply. Probabilities are given for all
the alternatives, and add up to one, or for none, which makes them equally likely.
"""

from typing import Annotated, Literal

from pydantic import Field

from app.model.base import Fraction, Input, Name, Probability
from app.model.demand_set import DemandSet
from app.model.outcome import Outcome as Outcome
from app.model.recipe import Recipe


class Fan(Input):
    """Whole paths. They share their decisions for as long as their values have been the same."""

    kind: Literal["fan"]
    paths: list[Outcome] = Field(min_length=1)


class TreeNode(Outcome):
    """One stage of a branch. Its probability is conditional on its parent."""

    name: Name
    parent: Name | None = None
    """With none, the node is an outcome of the first stage."""


class Tree(Input):
    """Nodes in any order. Every branch reaches the last stage."""

    kind: Literal["tree"]
    nodes: list[TreeNode] = Field(min_length=1)


class Subtree(Input):
    """The stages between two memory losses. Every branch has the same length."""

    nodes: list[TreeNode] = Field(min_length=1)


class MemoryLoss(Input):
    """A tree that forgets: every leaf of one subtree is followed by the whole of the next."""

    kind: Literal["memory_loss"]
    subtrees: list[Subtree] = Field(min_length=1)


class IndependentStage(Input):
    outcomes: list[Outcome] = Field(min_length=1)


class Independent(Input):
    """Each stage draws one of its outcomes, whatever happened before."""

    kind: Literal["independent"]
    stages: list[IndependentStage] = Field(min_length=1)


class MarkovState(Input):
    name: Name | None = None
    outcomes: list[Outcome] = Field(min_length=1)


class MarkovStage(Input):
    transition: list[list[Fraction]]
    """A row for each state of the stage before (one row in the first), a column for each of `states`."""
    states: list[MarkovState] = Field(min_length=1)


class Markov(Input):
    """Each stage moves to a state, which is seen, and then draws one of that state's outcomes."""

    kind: Literal["markov"]
    stages: list[MarkovStage] = Field(min_length=1)


class TwoStage(Input):
    """A plan for the whole horizon is fixed first; then one whole path is revealed and dispatched.

    The plan fixes which units are on, and has a dispatch of its own that shows it covers demand and holds
    the reserve. That dispatch sees the mean of each series, may have surplus but no shortage, and costs
    nothing but its priced reserve shortfall. The paths' dispatch is what is paid for; it may use the reserve.
    """

    kind: Literal["two_stage"]
    paths: list[Outcome] = Field(min_length=1)
    demand_quantile: Probability | None = None
    """If given, the plan covers this quantile of each step's demand instead of its mean."""


Uncertainty = Annotated[
    Fan | Tree | MemoryLoss | Independent | Markov | TwoStage | Recipe | DemandSet,
    Field(discriminator="kind"),
]


class Risk(Input):
    """Nested mean-CVaR: each stage weighs the outcomes that may follow, the first stage's included."""

    cvar_weight: Fraction
    """The weight of the mean of the costliest outcomes; the rest goes to the plain mean."""
    tail_probability: Fraction
    """The probability that those costliest outcomes make up. Zero means the single worst."""
