"""The inputs in which jobs differ, in words."""

from app.reports.rows.decisions import quantity_label
from app.reports.wording import raised, words


def field_words(path: str) -> str:
    """For a path such as `system.thermal_units.gas.max_mw`. The name in its middle may hold dots."""
    kind, _, rest = path.removeprefix("system.").removeprefix("scenario_set.").partition(".")
    name, _, last = rest.rpartition(".")
    if not (last.isidentifier() and (name or kind in ("options", "horizon", "uncertainty", "risk"))):
        name, last = rest, ""
    return " / ".join(filter(None, [words(kind), name, raised(quantity_label(last))]))
