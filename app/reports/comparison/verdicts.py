"""Which job is cheaper, and whether that can be trusted."""

from collections.abc import Mapping
from typing import NamedTuple

from app.model.comparison import Comparison, Difference, Pair
from app.model.result import Result
from app.reports.comparison.fields import field_words
from app.reports.numbers import figure, percent
from app.reports.rows.comparison import span

_ROUNDING = 1e-6


class Verdict(NamedTuple):
    title: str
    tone: str
    sentences: list[str]


def verdicts(comparison: Comparison, results: Mapping[str, Result]) -> list[Verdict]:
    """`results` holds, by label, those that are still stored."""
    return [_verdict(pair, comparison, results) for pair in comparison.pairs]


def _statement(pair: Pair, comparison: Comparison) -> str:
    """With words for the paths of fields. The longest go first, as one may begin with another."""
    paths = sorted((each.path for each in comparison.input_differences if "." in each.path), key=len)
    statement = pair.statement
    for path in reversed(paths):
        statement = statement.replace(path, f"“{field_words(path)}”")
    return statement


def _verdict(pair: Pair, comparison: Comparison, results: Mapping[str, Result]) -> Verdict:
    both, said = f"{pair.label} and {pair.baseline}", [_statement(pair, comparison)]
    base_cost = comparison.jobs[0].mean_cost
    if not pair.comparable:
        return Verdict(f"{both} cannot be compared", "warn", said)
    if (extra := pair.differences.get("cost")) is None:
        advice = "Run both on the same paths, with the same seed, to tell which is cheaper."
        return Verdict(f"{both} met different paths", "warn", [*said, advice])
    if abs(extra.mean) <= _ROUNDING * max(1.0, abs(base_cost)):
        return Verdict(f"{both} cost the same", "plain", said)
    cheaper, dearer = (pair.label, pair.baseline) if extra.mean < 0 else (pair.baseline, pair.label)
    is_clear = extra.interval is not None and not extra.interval.low <= 0 <= extra.interval.high
    said += _certainty(extra, is_clear)
    if pair.common_paths > 1 and pair.cheaper_probability is not None:
        said.append(
            f"The chance that {pair.label} costs less on a path is {percent(pair.cheaper_probability)}."
        )
    if (run := results.get(dearer)) and run.gap and abs(extra.mean) < run.gap * max(1.0, abs(run.objective)):
        said.append(f"The difference is within the gap of {dearer}, so more time might close it.")
    if not is_clear:
        return Verdict(f"No significant difference between {both}", "plain", said)
    if (run := results.get(cheaper)) and run.objective_kind == "relaxation":
        said.append(f"But {cheaper} knows the future, so it is a yardstick and not a plan.")
    share = f" ({percent(abs(extra.mean / base_cost))} of the baseline)" if abs(base_cost) >= 1 else ""
    return Verdict(f"{cheaper} is cheaper than {dearer}, by {figure(abs(extra.mean))}{share}", "good", said)


def _certainty(extra: Difference, is_clear: bool) -> list[str]:
    if extra.interval is None:
        return []
    if (reach := span(extra.interval)) is None:
        return ["Every scenario is counted, so there is no sampling error."]
    verdict = "is significant" if is_clear else "is not significant"
    return [f"The difference {verdict}: with {percent(extra.interval.confidence)} confidence it is {reach}."]
