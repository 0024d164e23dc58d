"""The account of a comparison."""

from collections.abc import Iterator, Mapping, Sequence

import pyarrow as pa

from app.model.comparison import Comparison, Figures
from app.model.result import Result
from app.reports.comparison.charts import Entry, distributions, price_charts, storage_charts
from app.reports.comparison.decisions import decision_section
from app.reports.comparison.fields import field_words
from app.reports.comparison.verdicts import verdicts
from app.reports.numbers import amount, percent
from app.reports.result.costs import cost_name
from app.reports.result.study import TableReader
from app.reports.rows.comparison import difference_rows, figure_rows, input_rows
from app.reports.section import Listing, Section
from app.reports.wording import method_name, raised, words

__all__ = ["comparison_sections", "figures_table", "verdicts"]


def comparison_sections(
    comparison: Comparison, results: Mapping[str, Result], readers: Mapping[str, TableReader]
) -> list[Section]:
    """The results that are still stored, and the readers of their tables, are given by label."""
    labels = [job.label for job in comparison.jobs]
    entries = [Entry(place, label, results[label]) for place, label in enumerate(labels) if label in results]
    inputs = [[field_words(path), *values] for path, *values in input_rows(comparison)]
    sections = [
        Section("notes", "Keep in mind", remarks=comparison.notes),
        Section(
            "inputs",
            "What differed in the inputs",
            "A dash is a field that was left out or at its default, and a code stands for something long."
            if inputs
            else "Nothing: the cases, methods and options are the same.",
            wide_listings=[Listing("Fields", ["Field", *labels], inputs)] * bool(inputs),
        ),
        _figures(comparison),
        Section(
            "cost",
            "The costs in detail",
            charts=list(distributions(entries)),
            listings=list(_totals(entries)),
        ),
    ]
    if entries:
        charts = [*storage_charts(entries), *price_charts(entries)]
        sections += [
            decision_section(entries, readers),
            Section("over-time", "Storage and prices", small_charts=charts),
        ]
    return [section for section in sections if section]


def figures_table(comparison: Comparison) -> pa.Table:
    """A row for each job, with those of its figures that are single values."""
    nested = {"mean_cost_interval", "price_per_mwh", "distance_from_wait_and_see"}
    names = [name for name in Figures.model_fields if name not in nested]
    return pa.table({name: [getattr(job, name) for job in comparison.jobs] for name in names})


def _figures(comparison: Comparison) -> Section:
    columns, (_, *methods), *rows = figure_rows(comparison.jobs, comparison.level)
    rows = [[_row_label(label), *cells] for label, *cells in rows if set(cells) != {"-"}]
    rows.insert(0, ["Method", *map(method_name, methods)])
    side_by_side = Listing("Each job", ["Figure", *columns[1:]], rows, range(1, len(columns)), shown=24)
    paired = [
        Listing(
            f"{pair.label} less {pair.baseline}, path by path",
            ["Figure", "Mean difference", "95 % interval"],
            [[raised(words(name)), mean, reach or "-"] for name, mean, reach in difference_rows(pair)],
            (1, 2),
        )
        for pair in comparison.pairs
        if pair.differences
    ]
    lead = (
        f"VaR is the cost that {percent(comparison.level)} of the scenarios stay within. "
        "CVaR is the mean cost of the others."
    )
    return Section("figures", "Cost and risk", lead, wide_listings=[side_by_side, *paired])


def _row_label(label: str) -> str:
    return raised(label) if label.startswith("Spill") else label.strip()  # others may hold a user's name


def _totals(entries: Sequence[Entry]) -> Iterator[Listing]:
    costs = [{cost_name(kind): cost for kind, cost in each.result.cost.by_kind.items()} for each in entries]
    energy = [{words(kind): mwh for kind, mwh in each.result.energy_mwh.items()} for each in entries]
    for title, totals in (("Mean cost by kind", costs), ("Mean energy by kind, MWh", energy)):
        rows = [
            [kind, *(amount(each[kind]) if kind in each else "-" for each in totals)]
            for kind in dict.fromkeys(kind for each in totals for kind in each if round(each[kind], 3))
        ]
        if rows:
            columns = ["Kind", *(each.label for each in entries)]
            yield Listing(title, columns, rows, range(1, len(columns)), shown=len(rows))
