"""The recomputed cost: by scenario, by kind, and its spread."""

import numpy as np

from app.model.arrays import Floats
from app.model.result import Cost
from app.planning.evaluation.distribution import describe

COST_KINDS = (
    *("thermal", "no_load", "starts", "fuel", "co2", "hydro", "renewables", "curtailment", "contracts"),
    *("purchases", "sales", "transmission", "shortage", "surplus", "reserve_shortfall"),
    *("storage", "spill", "waterways", "flow_limits", "storage_limits"),
    *("final_target", "final_value"),
)


def join_costs(batches: list[dict[str, Floats]]) -> dict[str, Floats]:
    """Which kinds occur depends on the system alone, so every batch has the same."""
    kinds = sorted(batches[0], key=COST_KINDS.index) if batches else []
    return {kind: np.concatenate([batch[kind] for batch in batches]) + 0.0 for kind in kinds}


def summarise_cost(totals: Floats, by_kind: dict[str, Floats], weights: Floats) -> Cost:
    if not len(totals):
        return Cost(mean=0.0, standard_deviation=0.0, quantiles={}, by_kind={})
    statistics = {name: float(row[0]) for name, row in describe(totals[:, np.newaxis], weights).items()}
    mean = statistics.pop("mean")
    return Cost(
        mean=mean,
        standard_deviation=float(np.sqrt((weights * (totals - mean) ** 2).sum())),
        quantiles=statistics,
        by_kind={kind: float((weights * costs).sum()) + 0.0 for kind, costs in by_kind.items()},
    )
