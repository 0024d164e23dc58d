"""The account of a comparison."""

from collections.abc import Iterator, Mapping, Sequence

import pyarrow as pa

from app.model.comparison import Comparison, Figures
from app.model.result import Result
from app.reports.comparison.charts import Entry, distributions, price_charts, storage_charts
from app.reports.comparison.verdicts import verdicts
from app.reports.numbers import amount, figure, local_time, percent
from app.reports.result.costs import cost_name
from app.reports.result.now import heading
from app.reports.rows.comparison import difference_rows, figure_rows, input_rows
from app.reports.rows.decisions import first_decisions, quantity_label
from app.reports.section import Listing, Section
from app.reports.wording import words

__all__ = ["comparison_sections", "figures_table", "verdicts"]

_MOST_DECISIONS = 200


def comparison_sections(comparison: Comparison, results: Mapping[str, Result]) -> list[Section]:
    """`results` holds, by label, those that are still stored."""
    labels = [job.label for job in comparison.jobs]
    entries = [Entry(place, label, results[label]) for place, label in enumerate(labels) if label in results]
    inputs = [[_field(path), *values] for path, *values in input_rows(comparison)]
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
        *(_decisions(entries) if entries else ()),
    ]
    return [section for section in sections if section]


def figures_table(comparison: Comparison) -> pa.Table:
    """A row for each job, with those of its figures that are single values."""
    nested = {"mean_cost_interval", "price_per_mwh", "distance_from_wait_and_see"}
    names = [name for name in Figures.model_fields if name not in nested]
    return pa.table({name: [getattr(job, name) for job in comparison.jobs] for name in names})


def _field(path: str) -> str:
    """A path such as `system.thermal_units.gas.max_mw`, in words. The name in its middle may hold dots."""
    kind, _, rest = path.removeprefix("system.").removeprefix("scenario_set.").partition(".")
    name, _, last = rest.rpartition(".")
    if not (last.isidentifier() and (name or kind in ("options", "horizon", "uncertainty", "risk"))):
        name, last = rest, ""
    return " / ".join(filter(None, [words(kind), name, quantity_label(last)]))


def _figures(comparison: Comparison) -> Section:
    columns, *rows = figure_rows(comparison.jobs, comparison.level)
    rows = [[label.strip(), *cells] for label, *cells in rows if set(cells) != {"-"}]
    side_by_side = Listing("Each job", ["Figure", *columns[1:]], rows, range(1, len(columns)), shown=24)
    paired = [
        Listing(
            f"{pair.label} less {pair.baseline}, path by path",
            ["Figure", "Mean difference", "95 % interval"],
            [[words(name), mean, reach or "-"] for name, mean, reach in difference_rows(pair)],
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


def _decisions(entries: Sequence[Entry]) -> Iterator[Section]:
    first = entries[0].result
    decided = {
        entry.label: {
            (kind, name, quantity): round(value, 3)
            for kind, assets in first_decisions(entry.result).items()
            for name, now in assets.items()
            for quantity, value in now.items()
        }
        for entry in entries
        if entry.result.steps[0] == first.steps[0]
    }
    decided = {label: values for label, values in decided.items() if values}
    lead = f"In the first step, from {local_time(first.steps[0].start, first.time_zone)}."
    if len(decided) < len(entries):
        lead += " Jobs whose first step is another, or depends on the outcome, are left out."
    yield Section(
        "now", "What each would do now", lead * bool(decided), wide_listings=list(_differing(decided))
    )
    yield Section(
        "over-time", "Storage and prices", small_charts=[*storage_charts(entries), *price_charts(entries)]
    )


def _differing(decided: Mapping[str, Mapping[tuple[str, str, str], float]]) -> Iterator[Listing]:
    def reach(key: tuple[str, str, str]) -> tuple[bool, float]:
        values = [each.get(key, 0.0) for each in decided.values()]
        size, apart = max(map(abs, values)), max(values) - min(values)
        return (True, apart) if apart > 1e-6 * max(1.0, size) else (False, size)

    keys = {key: reach(key) for values in decided.values() for key in values}
    order = sorted((key for key in keys if keys[key][1]), key=keys.__getitem__, reverse=True)
    rows = [
        [
            key[1],
            words(key[0]),
            heading(key[2]),
            *(figure(each[key], 6) if key in each else "-" for each in decided.values()),
        ]
        for key in order[:_MOST_DECISIONS]
    ]
    if rows:
        differing = sum(differs for differs, _ in keys.values())
        note = f"{differing:,} of {len(keys):,} decisions differ." * (len(decided) > 1)
        columns = ["Name", "Kind", "Decision", *decided]
        yield Listing("Largest differences first", columns, rows, range(3, len(columns)), note)
