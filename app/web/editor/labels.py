"""The models' fields in a planner's words."""

import re
from collections.abc import Iterator
from functools import cache

from pydantic import BaseModel

from app.model.case import Case
from app.model.checks.schema import Shape, fields_of
from app.model.replan import Rolling

_UNITS = {
    "per_mwh": "per MWh",
    "per_hm3": "per hm³",
    "per_gj": "per GJ",
    "per_tonne": "per tonne",
    "per_mwh_hour": "per MWh and hour",
    "per_hm3_hour": "per hm³ and hour",
    "per_hour": "per hour",
    "mw_per_hour": "MW per hour",
    "gj_per_mwh": "GJ per MWh",
    "tonnes_per_gj": "tonnes per GJ",
    "mw": "MW",
    "mwh": "MWh",
    "m3s": "m³/s",
    "hm3": "hm³",
    "hours": "hours",
    "seconds": "seconds",
}
SHARE = "0 to 1"
# By a field's whole name, where it is not a word or two followed by a unit.
_FIELDS = {
    "max_m3s": ("Maximum flow", "m³/s"),
    "min_m3s": ("Minimum flow", "m³/s"),
    "max_mw": ("Maximum power", "MW"),
    "min_mw": ("Minimum power", "MW"),
    "max_hm3": ("Maximum storage", "hm³"),
    "min_hm3": ("Minimum storage", "hm³"),
    "max_mwh": ("Maximum storage", "MWh"),
    "min_mwh": ("Minimum storage", "MWh"),
    "min_up_hours": ("Least time on", "hours"),
    "min_down_hours": ("Least time off", "hours"),
    "min_hours": ("Least time", "hours"),
    "travel_hours": ("Travel time", "hours"),
    "hours": ("Duration", "hours"),
    "hours_off": ("Time off", "hours"),
    "hours_at_level": ("Time at its level", "hours"),
    "block_hours": ("Load blocks", "hours"),
    "startup_mw": ("Start-up limit", "MW"),
    "shutdown_mw": ("Shutdown limit", "MW"),
    "mw_per_m3s": ("Power for flow", "MW per m³/s"),
    "cost_per_mw2h": ("Square term", "per MW²h"),
    "mwh_per_hm3": ("Reservoirs", "MWh per hm³"),
    "mwh_per_day": ("Energy of a day", "MWh"),
    "mw_per_upstream_hm3": ("For storage above", "MW per hm³"),
    "mw_per_downstream_hm3": ("For storage below", "MW per hm³"),
    "m3s_per_upstream_hm3": ("For storage above", "m³/s per hm³"),
    "m3s_per_downstream_hm3": ("For storage below", "m³/s per hm³"),
    "availability": ("Availability", SHARE),
    "max_share": ("Share of demand", SHARE),
    "fraction": ("Share lost", SHARE),
    "cycle_efficiency": ("Cycle efficiency", SHARE),
    "sender_loss_share": ("Sender's share of losses", SHARE),
    "storable_share": ("Storable share", SHARE),
    "cvar_weight": ("Weight of the costliest outcomes", SHARE),
    "count": ("Number of steps", ""),
    "discount_rate_per_year": ("Discount rate", "a year; 0.05 is 5 %"),
    "curve": ("Output curve", ""),
    "hyperplanes": ("Output ceilings with head effect", ""),
    "must_off": ("Must be off", ""),
    "min_zones": ("Minimum zones", ""),
    "commitment": ("On/off decisions", ""),
    "exact": ("Exactly", ""),
    "in_transit": ("Water on its way", ""),
    "on": ("Is on", ""),
    "buy": ("Buying tiers", ""),
    "sell": ("Selling tiers", ""),
    "cron": ("Schedule", ""),
    "roll_by": ("Move the horizon on by", ""),
    "lead_hours": ("Lead time", "hours"),
    "repeats": ("Other series repeat every", ""),
    "max_age_hours": ("Oldest allowed", "hours"),
    "final_values_from": ("Final water values from another replan", ""),
    "replan_id": ("Replan", ""),
}
_WORDS = {"max": "maximum", "min": "minimum", "co2": "CO₂", "cvar": "CVaR"}
_NAMED = re.compile(r"'[^']*'(?!\w)|`?\b([a-z][a-z0-9]*(?:_[a-z0-9]+)+)\b`?|`(\w+)`")


@cache
def label_of(key: str) -> tuple[str, str]:
    """The label and the unit."""
    if key in _FIELDS:
        return _FIELDS[key]
    ending = max((ending for ending in _UNITS if key.endswith(f"_{ending}")), key=len, default="")
    text = " ".join(_WORDS.get(word, word) for word in key.removesuffix(f"_{ending}").split("_"))
    return text[:1].upper() + text[1:], _UNITS.get(ending, "")


def in_plain_words(text: str) -> str:
    """A message or a docstring, with labels for the fields that it names. Users' own names are in quotes."""

    def labelled(found: re.Match[str]) -> str:
        key = found[1] or found[2]
        return f"“{label_of(key)[0]}”" if key in _field_names() else found[0].strip("`")

    return _NAMED.sub(labelled, " ".join(text.split())).replace("`", "")


@cache
def _field_names() -> set[str]:
    def within(model: type[BaseModel]) -> Iterator[str]:
        for key, field in fields_of(model).items():
            yield key
            shape: Shape = field.shape.list_entry or field.shape.table_entry or field.shape
            for inner in shape.models:
                yield from within(inner)

    return {*within(Case), *within(Rolling), *_FIELDS}
