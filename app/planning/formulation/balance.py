"""Lets demand and reserve be missed, so that one solve gives either a dispatch or what it lacks."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from app.model.arrays import Floats
from app.planning.formulation.joined import Joined
from app.planning.plan import Key

_PENALTY = 1e3  # of a missed MWh, as a multiple of the dearest price in the case
_DUST_MW = 1e-6


class Balance:
    """The program with demand and reserve allowed to be missed, at a price that nothing else reaches."""

    def __init__(self, joined: Joined) -> None:
        self.joined, program, moments = joined, joined.program, joined.fleet.moments
        short_key, short_moment = np.nonzero(joined.rows >= 0)
        is_zone = np.array([key.kind == "zones" for key in joined.keys])[short_key]
        self.key, self.moment = (
            np.append(short_key, short_key[is_zone]),
            np.append(short_moment, short_moment[is_zone]),
        )
        self.sign = np.append(np.ones(len(short_key)), -np.ones(is_zone.sum()))
        self.row = joined.rows[self.key, self.moment]
        scale = joined.row_scale[self.row]
        weight = (moments.probability * moments.hours * moments.discount)[self.moment]
        # Reserve gives way before demand does.
        firmness = np.append(np.where(is_zone, 1.0, 0.5), np.ones(is_zone.sum()))
        self.cost = _PENALTY * self._dearest(scale / weight) * weight * firmness
        self.dearest_dual = self.cost / scale
        count = len(self.row)
        slacks = sparse.csr_array(
            (self.sign * scale, (self.row, np.arange(count))), (len(joined.priced), count)
        )
        self.program = replace(
            program,
            cost=np.append(program.cost, self.cost),
            lower=np.append(program.lower, np.zeros(count)),
            upper=np.append(program.upper, np.full(count, np.inf)),
            matrix=sparse.hstack([program.matrix, slacks], format="csr"),
        )

    def missing(self, x: Floats) -> dict[Key, Floats]:
        joined, slack = self.joined, x[len(x) - len(self.row) :]
        amounts = np.zeros(joined.rows.shape)
        np.add.at(amounts, (self.key, self.moment), self.sign * slack)
        amounts[np.abs(amounts) <= _DUST_MW] = 0.0
        return dict(zip(joined.keys, amounts[:, joined.fleet.moments.of_path], strict=True))

    def has_set_prices(self, duals: Floats) -> bool:
        """When a row is met with nothing to spare, the penalty is a valid price, but not a useful one."""
        return bool((np.abs(duals[self.row]) > 0.01 * self.dearest_dual).any())

    def _dearest(self, per_mwh: Floats) -> float:
        """The highest price per MWh of any column in these rows, or roughly of any other."""
        program, rest = self.joined.program, self.joined.rest
        rows = program.matrix[self.row]
        prices = program.cost[rows.indices] / rows.data * np.repeat(per_mwh, np.diff(rows.indptr))
        # Scaling makes a unit of any column, such as stored water, about a unit of these rows.
        moments, expansion = self.joined.fleet.moments, rest.expansion
        per_unit = rest.formulation.money(np.abs(expansion.program.cost[~expansion.integer]).max(initial=0))
        elsewhere = per_unit * np.median(per_mwh * moments.probability[self.moment])
        return float(np.abs(prices).max(initial=elsewhere)) or 1.0
