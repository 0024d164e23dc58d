"""What a schedule costs over its demand set, as rows of a summary."""

from collections.abc import Iterator

from app.model.checks.wording import counted
from app.model.robustness import Robustness
from app.reports.numbers import money, percent


def penalty_rows(robustness: Robustness) -> Iterator[list[str]]:
    yield ["production", money(robustness.production_cost), ""]
    for attitude, label, penalty in (
        ("forecast", "penalty on the forecast", robustness.forecast_penalty),
        ("expected", "expected penalty", robustness.expected_penalty),
        ("cvar", "CVaR of the penalty", robustness.cvar_penalty),
        ("worst_case", "worst penalty", robustness.worst_penalty),
    ):
        if penalty is not None:
            yield [
                label,
                money(penalty),
                "minimised with production" * (attitude == robustness.attitude),
            ]
    if robustness.threshold_probability is not None:
        yield ["chance of a penalty above the threshold", percent(robustness.threshold_probability), ""]
    if coverage := robustness.coverage:
        days = f"of {counted(coverage.held_out_days, 'held-out day')}"
        for label, share in (
            ("covered by the set", coverage.held_out_covered_share),
            ("within the worst penalty", coverage.held_out_within_worst_penalty_share),
        ):
            if share is not None:
                yield [label, percent(share), days]
