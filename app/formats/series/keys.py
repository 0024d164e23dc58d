"""In a long table, the columns that say which series a row belongs to."""

import numpy as np

from app.formats.series.columns import Column
from app.formats.series.units import Unit, split_unit, unit_of
from app.formats.sheets import text_of
from app.model.arrays import Ints

_MOST_CANDIDATES = 30
_NO_NAME = ("value", "values", "wert", "valor", "valeur", "verdi")


def find_keys(clock: Ints, labels: list[Column], numbers: list[Column]) -> list[Column]:
    """The fewest columns that tell rows of one time apart. `numbers` are tried after the `labels`."""
    groups = np.unique(clock, return_inverse=True)[1]
    labels = [c for c in labels if c.role not in ("flag", "zone", "other_time") and not is_units(c)]
    keys: list[Column] = []
    for candidates in (labels, numbers[:-1]):
        if len(clock) < (groups.max() + 1) * (1 if candidates is labels else 1.6):
            break
        codes = {column: codes_of([column])[0] for column in candidates[:_MOST_CANDIDATES]}
        while codes and (count := groups.max() + 1) < len(clock):
            split = {
                c: np.unique(groups * (it.max() + 1) + it, return_inverse=True)[1] for c, it in codes.items()
            }
            fitting = [
                c for c in split if _is_key(c, codes[c], split[c].max() + 1, count, candidates is labels)
            ]
            if not fitting:
                break
            keys.append(best := max(fitting, key=lambda c: (split[c].max(), c.wholes[0] is None)))
            groups = split[best]
    return sorted(keys, key=lambda column: column.columns[0])


def naming_key(labels: list[Column], numeric: list[Column]) -> list[Column]:
    """A column that names the series although no time is repeated."""
    fewest = 1 if len(numeric) == 1 and split_unit(numeric[0].label)[0].lower() in _NO_NAME else 2
    named = [column for column in labels if column.role == "key" and "" not in column.cells]
    return [column for column in named if fewest <= len(set(column.cells)) <= (len(column.cells) + 1) / 2][:1]


def _is_key(column: Column, codes: Ints, after: int, before: int, is_label: bool) -> bool:
    """A repeated hour must not pass for a second series."""
    kinds = codes.max() + 1
    if is_label:
        return after > before and (
            column.role == "key" or (after >= 1.1 * before and 2 * kinds <= len(codes) + 2)
        )
    is_whole = all(number is not None for number in column.wholes)
    return bool(is_whole and after >= 1.6 * before and kinds * before <= 1.2 * after and before > 1)


def codes_of(columns: list[Column]) -> tuple[Ints, list[str]]:
    """A number for each row's series, in the order in which they first appear, and their names."""
    numbers: dict[tuple[str, ...], int] = {}
    names: list[str] = []
    codes = []
    for texts in zip(*([text_of(cell) for cell in column.cells] for column in columns), strict=True):
        if (key := tuple(" ".join(text.casefold().split()) for text in texts)) not in numbers:
            numbers[key] = len(names)
            names.append(" ".join(" ".join(texts).split()))
        codes.append(numbers[key])
    return np.array(codes, dtype=np.int64), names


def is_units(column: Column) -> bool:
    texts = {text_of(cell) for cell in column.sample}
    return column.role == "unit" and any(map(unit_of, texts))


def units_by_key(column: Column, codes: Ints) -> dict[int, Unit | None]:
    units: dict[int, Unit | None] = {}
    known = {cell: unit_of(text_of(cell)) for cell in set(column.cells)}
    rows = [row for row, cell in enumerate(column.cells) if cell != ""]
    wrong = [
        r for r in rows if units.setdefault(int(codes[r]), known[column.cells[r]]) != known[column.cells[r]]
    ]
    column.refuse(wrong, "is not the unit that this series has in the rows above")
    return units
