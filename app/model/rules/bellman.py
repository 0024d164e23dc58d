"""The Bellman values of `stabilized-dual`: what each store's content is worth after each step."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from app.model.base import Input, Name, Number
from app.model.case import Case
from app.model.checks.wording import shown
from app.model.faults import Fault, field_path
from app.model.future import FutureCost, FutureCut

KINDS = ("reservoirs", "energy_reservoirs", "peak_contracts")


class Worth(Input):
    """A concave function of storage, which is in hm3 for `reservoirs` and otherwise in MWh."""

    levels: list[Number] = Field(min_length=2)
    """Rising."""
    values: list[Number] = Field(min_length=1)
    """Of a unit between each level and the next; they never rise. The first and last also hold beyond."""
    at_first_level: Number
    safe_level: Number | None = None
    """Of an all-or-nothing contract: what a call must leave, lest a later hard rule be out of reach."""

    @model_validator(mode="after")
    def _is_concave(self) -> Self:
        if len(self.levels) != len(self.values) + 1:
            raise ValueError("must have one more of `levels` than of `values`")
        if (np.diff(self.levels) <= 0).any():
            raise ValueError("`levels` must rise")
        if (np.diff(self.values) > 0).any():
            raise ValueError("`values` must not rise: more storage is never worth more per unit")
        return self

    def as_cost(self, kind: str, name: str) -> FutureCost:
        levels, values = np.array(self.levels), np.array(self.values)
        worth = self.at_first_level + np.cumsum(np.append(0.0, values * np.diff(levels)))[:-1]
        lines = zip((values * levels[:-1] - worth).tolist(), self.values, strict=True)
        cuts = [FutureCut.model_validate({"constant": each, kind: {name: value}}) for each, value in lines]
        return FutureCost(cuts=cuts)


class BellmanValues(Input):
    """Each list has an entry for the start and one after each step, in the money of that instant."""

    kind: Literal["bellman_values"]
    cost_without_stores: list[Number] = Field(min_length=2)
    """The rest of the horizon's mean cost, if all that the stores give were bought at the policy's prices."""
    reservoirs: dict[Name, list[Worth]] = Field(default_factory=dict)
    energy_reservoirs: dict[Name, list[Worth]] = Field(default_factory=dict)
    peak_contracts: dict[Name, list[Worth]] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _has_every_step(self) -> Self:
        for kind, name, worths in self.stores():
            if len(worths) != len(self.cost_without_stores):
                raise ValueError(f"{kind}.{name} must have as many entries as `cost_without_stores`")
        return self

    def stores(self) -> Iterator[tuple[str, str, list[Worth]]]:
        return ((kind, name, worths) for kind in KINDS for name, worths in getattr(self, kind).items())

    def future_costs(
        self, policy_case: Case, steps_done: int, recent_values: Mapping[str, Sequence[float]]
    ) -> list[FutureCost]:
        """The cost of the time after so many steps. Past values of the series play no part in it."""
        if steps_done == len(self.cost_without_stores) - 1:
            return []  # the last values only restate the case's own
        rest = FutureCost(cuts=[FutureCut(constant=self.cost_without_stores[steps_done])])
        return [*(worths[steps_done].as_cost(kind, name) for kind, name, worths in self.stores()), rest]

    def faults(self, policy_case: Case, case: Case) -> Iterator[Fault]:
        """Why these values, said to be learned on `policy_case`, cannot run the stores of `case`."""
        steps = sum(run.count for run in policy_case.scenario_set.horizon.steps)
        if len(self.cost_without_stores) != steps + 1:
            message = f"must have {steps + 1:,} entries: one for the start, and one after each step"
            yield Fault(path="rule.cost_without_stores", message=message)
        for kind in KINDS:
            own, wanted = getattr(self, kind), getattr(case.system, kind)
            for name in (name for name in wanted if name not in own):
                yield Fault(path=field_path("rule", kind), message=f"has no values for {shown(name)}")
            for name in (name for name in own if name not in wanted):
                yield Fault(path=field_path("rule", kind, name), message="is not in the system")
