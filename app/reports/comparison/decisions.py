"""What each job would do in the first step."""

from collections.abc import Iterator, Mapping, Sequence

from app.reports.comparison.charts import Entry
from app.reports.numbers import figure, local_time
from app.reports.result.now import over_outcomes
from app.reports.result.study import Names, TableReader
from app.reports.rows.decisions import first_decisions, quantity_label
from app.reports.section import Listing, Section
from app.reports.wording import raised

_MOST_ROWS = 200


def decision_section(entries: Sequence[Entry], readers: Mapping[str, TableReader]) -> Section:
    first, decided, has_means = entries[0].result, {}, False
    for entry in (each for each in entries if each.result.steps[0] == first.steps[0]):
        values: dict[Names, float] = {
            (kind, name, quantity): value
            for kind, assets in first_decisions(entry.result).items()
            for name, now in assets.items()
            for quantity, value in now.items()
        }
        label = entry.label
        if not values:
            values, label, has_means = over_outcomes(readers[label])["Mean"], f"{label}, mean", True
        decided[label] = {key: round(value, 3) for key, value in values.items()}
    lead = f"In the first step, from {local_time(first.steps[0].start, first.time_zone)}."
    lead += " A mean stands for decisions that depend on the outcome." * has_means
    lead += " Jobs that begin with another step are left out." * (len(decided) < len(entries))
    return Section("now", "What each would do now", lead, wide_listings=list(_differing(decided)))


def _differing(decided: Mapping[str, Mapping[Names, float]]) -> Iterator[Listing]:
    def reach(key: Names) -> tuple[bool, float]:
        """Whether the jobs differ in it; and by how much, or else its size."""
        values = [each.get(key, 0.0) for each in decided.values()]
        size, apart = max(map(abs, values)), max(values) - min(values)
        return (True, apart) if apart > 1e-6 * max(1.0, size) else (False, size)

    keys = {key: reach(key) for values in decided.values() for key in values}
    order = sorted((key for key in keys if keys[key][1]), key=keys.__getitem__, reverse=True)
    rows = [
        [f"{key[1]}: {raised(quantity_label(key[2]))}"]
        + [figure(each[key], 6) if key in each else "-" for each in decided.values()]
        for key in order[:_MOST_ROWS]
    ]
    if rows:
        differing = sum(differs for differs, _ in keys.values())
        note = f"{differing:,} of {len(keys):,} decisions differ." * (len(decided) > 1)
        yield Listing(
            "Largest differences first", ["Decision", *decided], rows, range(1, len(decided) + 1), note
        )
