"""A linear program that lies under the penalty, and grows where it is found wanting.

    minimise    level + sum of share * excess
    subject to  level + excess >= the sum of a path's terms,   for each path met so far
                term >= each of its tangents met so far

Only a CVaR has excesses. Paths share their terms, so a few dozen describe far more than as many cuts would.
"""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from app.model.arrays import Floats, Ints
from app.planning.commitment.rest import NoDualError
from app.planning.methods.robust.penalty import Penalty
from app.planning.numerics.program import Limits, LinearProgram
from app.planning.numerics.scaling import TYPICAL_QUANTITY
from app.planning.numerics.warm import WarmProgram

# A term also gets its tangents this far off, in shares of the box, since that is where the next solve goes.
_NEARBY = (0.0, -0.02, 0.02)
_STRIDES = (0.2, 0.5, 1.0)


class Model:
    """Its columns are `lacking` in units of `mw`, then the level, excesses and terms in units of `money`."""

    def __init__(self, penalty: Penalty, limits: Callable[[], Limits]) -> None:
        self.penalty, self.limits, self.box = penalty, limits, penalty.box
        self.steps = steps = self.box.shape[1]
        # By its ends, and not its width, which may be mere rounding far from zero.
        self.mw = float(np.abs(self.box).sum(axis=0).mean()) / TYPICAL_QUANTITY or 1.0
        self.money = self.mw * (float(np.abs(penalty.tariff.slopes).mean()) or 1.0)
        shares = np.empty(0) if penalty.shares is None else penalty.shares
        terms = penalty.terms(np.zeros(steps))[0].size
        self._first_term = steps + 1 + len(shares)
        self._width = self._first_term + terms
        self._cost = np.concatenate([np.zeros(steps), [1.0], shares, np.zeros(terms)])
        lower = np.concatenate([self.box[0] / self.mw, [-np.inf], 0 * shares, np.full(terms, -np.inf)])
        upper = np.append(self.box[1] / self.mw, np.full(self._width - steps, np.inf))
        nothing = sparse.csr_array((0, self._width)), np.empty(0), np.empty(0)
        self._solver = WarmProgram(LinearProgram(self._cost, lower, upper, *nothing))
        self._paths: set[bytes] = set()
        self._tangents: set[tuple[int, float]] = set()
        self.centre = np.clip(np.zeros(steps), *self.box)
        self.centre_cost = penalty(self.centre)[0]
        """The best `lacking` at the latest prices, and its true penalty."""
        self.tighten(self.centre)

    @property
    def rows(self) -> int:
        return len(self._paths) + len(self._tangents)

    def program(self) -> LinearProgram:
        """Without the terms that no path has used."""
        whole = self._solver.program
        used = np.union1d(np.arange(self.steps), whole.matrix.indices)
        bounds, matrix = (whole.lower[used], whole.upper[used]), whole.matrix[:, used]
        return LinearProgram(self._cost[used], *bounds, matrix, whole.row_lower, whole.row_upper)

    def pinned(self) -> LinearProgram:
        """The program held to the centre, where it is exact and needs no rows."""
        point, none = np.append(self.centre / self.mw, self.centre_cost / self.money), np.empty(0)
        return LinearProgram(
            self._cost[: len(point)], point, point, sparse.csr_array((0, len(point))), none, none
        )

    def tighten(self, lacking: Floats, level: float = np.inf) -> None:
        """Makes the model exact at a point. Other paths that cost more than `level` there come in too."""
        lacking = np.clip(lacking, *self.box)
        paths = self.penalty.paths(self.penalty.terms(lacking)[0], level)
        terms = paths * self.steps + np.arange(self.steps)
        rows = [self._path_rows(terms)]
        for share in _NEARBY:
            rows.append(self._tangent_rows(np.unique(terms), lacking + share * (self.box[1] - self.box[0])))
        matrices, floors = zip(*rows, strict=True)
        if len(floor := np.concatenate(floors)):
            self._solver.add_rows(sparse.vstack(matrices, format="csr"), floor, np.full(len(floor), np.inf))

    def answer(self, prices: Floats, tolerance: float, rounds: int) -> float:
        """Minimises the penalty less `prices @ lacking`: moves the centre, and gives a proven bound."""
        self._solver.set_costs(np.arange(self.steps), -prices * self.mw / self.money)
        for _ in range(rounds):
            solution, before = self._solver.solve(self.limits()), self.rows
            if solution.status != "optimal":
                raise NoDualError
            bound, lacking = solution.bound * self.money, solution.x[: self.steps] * self.mw
            # The model's own minimum is in a hole, far from the true one. Points on the way teach it more.
            for share in _STRIDES:
                if self.centre_cost - (prices * self.centre).sum() - bound <= tolerance:
                    return bound
                point = self.centre + share * (lacking - self.centre)
                cost = self.penalty(point)[0]
                if cost - self.centre_cost < (prices * (point - self.centre)).sum():
                    self.centre, self.centre_cost = point, cost
                self.tighten(
                    point, cost - tolerance - (self.centre_cost - (prices * self.centre).sum() - bound)
                )
                if self.rows > before:
                    break
            else:
                break
        return bound

    def _path_rows(self, terms: Ints) -> tuple[sparse.csr_array, Floats]:
        terms = terms[[path.tobytes() not in self._paths for path in terms]]
        self._paths.update(path.tobytes() for path in terms)
        above = [np.full((len(terms), 1), self.steps)]
        if self.penalty.shares is not None:
            above.append(self.steps + 1 + terms[:, :1] // self.steps)
        values = np.append(np.ones(len(above)), -np.ones(self.steps))
        return self._matrix(np.hstack([*above, self._first_term + terms]), values), np.zeros(len(terms))

    def _tangent_rows(self, terms: Ints, lacking: Floats) -> tuple[sparse.csr_array, Floats]:
        costs, slopes = (each.ravel()[terms] for each in self.penalty.terms(lacking))
        keys = list(zip(terms.tolist(), slopes.tolist(), strict=True))
        new = np.array([key not in self._tangents for key in keys])
        self._tangents.update(keys)
        terms, costs, slopes, step = terms[new], costs[new], slopes[new], terms[new] % self.steps
        values = np.column_stack([-slopes * self.mw / self.money, np.ones(len(terms))])
        matrix = self._matrix(np.column_stack([step, self._first_term + terms]), values)
        return matrix, (costs - slopes * lacking[step]) / self.money

    def _matrix(self, columns: Ints, values: Floats) -> sparse.csr_array:
        rows, length = columns.shape
        entries = np.broadcast_to(values, columns.shape).flatten(), columns.flatten()
        return sparse.csr_array((*entries, np.arange(rows + 1) * length), shape=(rows, self._width))
