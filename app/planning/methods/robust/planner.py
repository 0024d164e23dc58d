"""Plans from the formulation, with the model of the penalty joined to it."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from app.model.arrays import Floats
from app.planning.commitment.record import Record
from app.planning.commitment.rest import NoDualError
from app.planning.formulation.dispatch import Dispatcher
from app.planning.formulation.formulate import Formulation
from app.planning.formulation.staircase import Staircase, Varying
from app.planning.formulation.sunk import at_stake
from app.planning.formulation.whole import Dispatched
from app.planning.methods.robust.model import Model
from app.planning.methods.robust.problem import Problem
from app.planning.numerics.program import LinearProgram
from app.planning.plan import PRICES

_MODELLED = "modelled_penalty"
_ROUNDS, _MOST_DISPATCHES = 30, 4


class Planner:
    def __init__(self, problem: Problem, record: Record) -> None:
        self.problem, self.record = problem, record
        self.model = Model(problem.penalty, lambda: record.limits)
        self.is_pinned = False
        """Whether plans are held to the model's centre."""

    @property
    def tolerance(self) -> float:
        """How far the model may lie under the penalty, in money."""
        record = self.record
        return (
            0.1
            * record.gap
            * at_stake(record.bound if record.bound > -np.inf else self.model.centre_cost, record.sunk)
        )

    def extend(self, formulation: Formulation) -> Formulation:
        """The model's `lacking` stands in the zone's balance like a shortage, and is read out as one."""
        model, key = self.model, self.problem.key
        own = model.pinned() if self.is_pinned else model.program()
        stairs, scaling, readout = formulation.staircase, formulation.scaling, formulation.readout
        (height, width), steps = stairs.matrix.shape, np.arange(model.steps)
        more_rows, more = own.matrix.shape
        balance, _ = formulation.price_rows[key(PRICES["zones"])]
        supply = sparse.csr_array((scaling.row[balance] * model.mw, (balance, steps)), shape=(height, more))
        longer = _appended(stairs, replace(own, cost=own.cost * model.money * scaling.cost), supply)

        sides = [readout.rows[key(side)] for side in ("shortage_mw", "surplus_mw")]
        paid = np.concatenate([*(readout.matrix[side].indices for side in sides), width + np.arange(more)])
        modelled = np.zeros((1, width + more))
        modelled[0, paid] = longer.cost.certain[paid] / scaling.cost
        last = readout.matrix.shape[0]
        read = sparse.csr_array(
            (np.full(model.steps, model.mw), (sides[0].start + steps, steps)), (last, more)
        )
        matrix = sparse.vstack([sparse.hstack([readout.matrix, read]), sparse.csr_array(modelled)], "csr")
        return replace(
            formulation,
            staircase=longer,
            scaling=replace(
                scaling,
                row=np.append(scaling.row, np.ones(more_rows)),
                column=np.append(scaling.column, np.ones(more)),
            ),
            readout=replace(readout, matrix=matrix, rows=readout.rows | {key(_MODELLED): slice(last, None)}),
        )

    def settle(self, found: Dispatched) -> tuple[Dispatched, bool]:
        """Offers a plan at its true cost. Says too whether the model had to grow, so that it may improve."""
        if found.cost == np.inf:
            return found, False
        problem, model, plan = self.problem, self.model, next(found.plans())
        modelled = plan.decisions.pop(problem.key(_MODELLED))[0]
        priced, rows = problem.priced(replace(plan, cost=plan.cost - modelled), found.on), model.rows
        self.record.offer(priced := replace(priced, levels=found.levels))
        if priced.cost - found.cost > 0.1 * self.record.gap * at_stake(priced.cost, self.record.sunk):
            model.tighten(problem.lacking(plan))
            # The small program finds, far sooner than this one would, where else the model gives way.
            with suppress(NoDualError):
                model.answer(problem.prices_in(plan), self.tolerance / 2, _ROUNDS)
        return priced, model.rows > rows


class RobustDispatcher(Dispatcher):
    def __init__(self, planner: Planner, accuracy: float) -> None:
        problem, self._planner = planner.problem, planner
        super().__init__(problem.case, problem.graph, problem.tree, accuracy, planner.extend)

    def dispatch(self, *arguments: Any, **options: Any) -> Dispatched:
        """First aims at the best supply known, which is quick, and enough where the system is supple. Then
        frees the supply, for as long as the model grows and the commitment might beat the best plan."""
        planner, record, plans = self._planner, self._planner.record, []
        for count in range(int(options.get("free") is not None), _MOST_DISPATCHES):
            planner.is_pinned = count == 0
            found = super().dispatch(*arguments, **options | {"limits": record.limits})
            planner.is_pinned = False
            priced, has_grown = planner.settle(found)
            plans.append(priced)
            is_done = not has_grown or found.cost >= record.cost if count else found.cost == np.inf
            if is_done or record.reached <= record.gap:
                break
        return min(plans, key=lambda plan: plan.cost)


def _appended(stairs: Staircase, own: LinearProgram, supply: sparse.csr_array) -> Staircase:
    """To the last stage. Earlier rows then hold its columns, which does no harm on a single path."""

    def longer(vector: Varying, more: Floats) -> Varying:
        lookup = np.append(vector.lookup, np.full(len(more), -1))
        return replace(vector, certain=np.append(vector.certain, more), lookup=lookup)

    matrix = sparse.block_array([[stairs.matrix, supply], [None, own.matrix]], format="csr")
    return replace(
        stairs,
        cost=longer(stairs.cost, own.cost),
        lower=longer(stairs.lower, own.lower),
        upper=longer(stairs.upper, own.upper),
        matrix=matrix,
        row_lower=longer(stairs.row_lower, own.row_lower),
        row_upper=longer(stairs.row_upper, own.row_upper),
        first_row=np.append(stairs.first_row[:-1], matrix.shape[0]),
        first_column=np.append(stairs.first_column[:-1], matrix.shape[1]),
        integer=np.append(stairs.integer, np.zeros(len(own.cost), dtype=bool)),
    )
