"""What a later attempt at the same job needs: the prices, the bound and the best commitment."""

from collections.abc import Callable

import numpy as np

from app.model.arrays import Floats
from app.planning.commitment.record import Record
from app.planning.context import Arrays, RunContext
from app.planning.formulation.dispatch import Dispatcher
from app.planning.numerics.program import Limits


class SavedRecord(Record):
    """Offers a checkpoint wherever the search asks whether to stop."""

    def __init__(self, context: RunContext, gap: float, sunk: float) -> None:
        super().__init__(context, gap, sunk)
        self.saved = context.observer.resumed or {}
        self.prices: Callable[[], Floats | None] = lambda: self.saved.get("prices")

    def resume(self, dispatcher: Dispatcher) -> None:
        if not self.saved:
            return
        self.evaluations = int(self.saved["evaluations"])
        self.raise_bound(float(self.saved["bound"]))
        if "on" in self.saved:
            # The earlier attempt had this plan within the time limit, so the limit must not lose it.
            on, limits = self.saved["on"], Limits(None, self.context.observer.cancelled)
            self.offer(dispatcher.dispatch(on, levels=self.saved["levels"], limits=limits, gap=self.gap / 4))

    def check(self) -> None:
        self.save()
        super().check()

    def save(self) -> None:
        self.context.observer.offer_checkpoint(self._snapshot)

    def _snapshot(self) -> Arrays:
        arrays: Arrays = {"bound": np.array(self.bound), "evaluations": np.array(self.evaluations)}
        if (prices := self.prices()) is not None:
            arrays["prices"] = prices.copy()
        if best := self.best:
            levels = np.zeros(best.on.shape) if best.levels is None else best.levels
            arrays |= {"on": best.on, "levels": levels.astype(np.int8)}
        elif "on" in self.saved:
            arrays |= {"on": self.saved["on"], "levels": self.saved["levels"]}
        return arrays
