"""Reservoirs, their contingent storage, and the value of what they hold at the end."""

from itertools import count, takewhile

from app.formats.jade.draft import Document, Draft, given
from app.formats.jade.weekly import Weekly
from app.model.base import LARGEST_NUMBER
from app.model.faults import field_path

GROUP = "stored energy"
MWH_PER_GWH = 1000.0


def add_reservoirs(draft: Draft) -> None:
    sheet = draft.sheet("reservoirs.csv", "RESERVOIR", "INI_STATE")
    limits, initial = draft.weekly("reservoir_limits.csv"), {}
    for name, row in sheet.named_rows("RESERVOIR").items():
        most = limits.column(f"{name} MAX_LEVEL", draft.settings.weeks, low=0)
        contingent = _contingent_storage(draft, name, limits)
        draft.add("reservoirs", name, row, max_hm3=draft.by_week(f"maximum of {name}", most), **contingent)
        initial[name] = {"storage_hm3": row.number("INI_STATE")}
        draft.origins[field_path("scenario_set", "initial_state", "reservoirs", name)] = row
    draft.scenario_set["initial_state"] = {"reservoirs": initial}


def _contingent_storage(draft: Draft, name: str, limits: Weekly) -> Document:
    """Tranches below zero, each paid for by the week.

    Minimum zones add up, so a tranche's zone starts at its top and is priced at its rise in penalty.
    """
    weeks, zones = draft.settings.weeks, []
    hours = [sum(blocks) or 1.0 for blocks in draft.blocks_by_week(draft.block_hours)]
    tops, penalties = [0.0] * len(weeks), [0.0] * len(weeks)
    for number in takewhile(lambda number: limits.sheet.has(f"{name} MIN_{number}_LEVEL"), count(1)):
        level, penalty = f"{name} MIN_{number}_LEVEL", f"{name} MIN_{number}_PENALTY"
        floors, dearer = limits.column(level, weeks, high=0), limits.column(penalty, weeks, low=0)
        for step, week in enumerate(weeks):
            if floors[step] > tops[step]:
                limits.rows[week].fault(level, f"must not be above the tranche before, at {tops[step]:g}")
            if dearer[step] < penalties[step]:
                limits.rows[week].fault(
                    penalty, f"must be at least the {penalties[step]:g} of the one before"
                )
        rises = [(new - old) / span for new, old, span in zip(dearer, penalties, hours, strict=True)]
        zones.append(
            {
                "level_hm3": draft.by_week(f"top of tranche {number} of {name}", tops),
                "cost_per_hm3_hour": draft.by_week(f"cost of tranche {number} of {name}", rises),
            }
        )
        tops, penalties = floors, dearer
    return {"min_hm3": draft.by_week(f"minimum of {name}", tops), "min_zones": zones} if zones else {}


def add_final_value(draft: Draft, yields: dict[str, float]) -> None:
    """JADE charges what the stored energy lacks of the value at the table's end, beyond which it is flat."""
    sheet = draft.sheet("terminal_water_value.csv", "STORED_ENERGY", "VALUE")
    tranches, gwh, value = [], 0.0, LARGEST_NUMBER
    for row in sheet.rows:
        start, gwh, value = gwh, row.number("STORED_ENERGY", low=gwh), row.number("VALUE", 0, high=value)
        if gwh > start:
            tranches.append({"up_to_mwh": gwh * MWH_PER_GWH, "value_per_mwh": value})
    members = {name: mwh for name, mwh in yields.items() if mwh}
    if not (tranches and members):
        draft.findings.notes.append(f"{sheet.file}: no stored water gets a value at the end.")
        return
    draft.add(
        "reservoir_groups",
        GROUP,
        sheet.rows[0],
        mwh_per_hm3=members,
        min_mwh=_below_any_storage(draft, members),
        final_value=given(tranches=[*tranches, {"value_per_mwh": 0.0}], reference_mwh=gwh * MWH_PER_GWH),
    )


def _below_any_storage(draft: Draft, members: dict[str, float]) -> float | None:
    """A group's minimum is zero by default, which would rule out contingent storage."""
    total = 0.0
    for name, mwh_per_hm3 in members.items():
        least = draft.system["reservoirs"][name].get("min_hm3", 0.0)
        levels = draft.scenario_set["series"][least] if isinstance(least, str) else [least]
        total += mwh_per_hm3 * min(levels, default=0.0)
    return 2 * total or None
