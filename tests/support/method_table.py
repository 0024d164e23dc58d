"""What each method must take and report, written down apart from the registry and read off the document."""

from dataclasses import dataclass

import numpy as np

from tests.support.documents import fields_in

LISTED = ("none", "fan", "tree")
STAGEWISE = ("independent", "markov")
ANY_SCENARIOS = (*LISTED, *STAGEWISE, "memory_loss")
STORES = ("reservoirs", "energy_reservoirs", "storage_units", "peak_contracts")
WHOLE_NUMBERS = ("committed units", "not convex", "all-or-nothing")
NO_MERIT_ORDER = ("system.", "committed units", "not convex")


@dataclass(frozen=True)
class Row:
    assets_refused: tuple
    kinds: tuple
    """Of uncertainty. Without `recipe`, a recipe counts as what it yields."""
    objective: str
    """The kind of objective; `simulated` is an estimate unless every scenario was run with no risk."""
    has_bound: bool
    takes_risk: bool = False


TABLE = {
    "extensive": Row((), (*ANY_SCENARIOS, "two_stage"), "exact", True, takes_risk=True),
    "lagrangian": Row((), (*LISTED, "two_stage"), "exact", True),
    "robust": Row((), ("demand_set",), "exact", True, takes_risk=True),
    "progressive-hedging": Row(WHOLE_NUMBERS, (*LISTED, *STAGEWISE), "exact", True),
    "single-reservoir": Row(
        (*NO_MERIT_ORDER, "one reservoir", "all-or-nothing"), ("none",), "exact", True, True
    ),
    "l-shaped": Row(WHOLE_NUMBERS, (*LISTED, "independent", "memory_loss"), "upper_bound", True),
    "sddp": Row(WHOLE_NUMBERS, ("none", *STAGEWISE, "recipe"), "simulated", True, takes_risk=True),
    "rolling-horizon": Row(WHOLE_NUMBERS, ("none", "recipe"), "simulated", False),
    "stabilized-dual": Row(NO_MERIT_ORDER, (*ANY_SCENARIOS, "recipe"), "simulated", False),
    "wait-and-see": Row((), (*ANY_SCENARIOS, "two_stage", "recipe"), "relaxation", True, takes_risk=True),
}
SIMULATE = Row((), (), "simulated", False)


def refused_for(document, method):
    """Words that the method's refusal must hold, one for each feature. With none, it must take the case."""
    row, scenario_set = TABLE[method], document["scenario_set"]
    uncertainty = scenario_set.get("uncertainty", {"kind": "none"})
    words = [each for each in _assets(document["system"]) if each in row.assets_refused]
    if "risk" in scenario_set and not row.takes_risk:
        words.append("risk measure")
    kind = uncertainty["kind"]
    if kind == "recipe" and kind not in row.kinds:
        kind = (
            "memory_loss"
            if "memory_loss_after_steps" in uncertainty
            else "tree"
            if "tree" in uncertainty
            else "fan"
        )
    if kind not in row.kinds:
        words.append(f"'{kind}'")
    if kind == "recipe" and method in _RECIPE_LIMITS:
        words += _RECIPE_LIMITS[method](document, uncertainty)
    return words


def _assets(system):
    def every(kind):
        return system.get(kind, {}).values()

    if any("commitment" in unit for unit in every("thermal_units")):
        yield "committed units"
    for contract in every("delivery_contracts"):
        mw, cost = np.array([(each["output_mw"], each["cost_per_hour"]) for each in contract["cost_curve"]]).T
        if (np.diff(np.diff(cost) / np.diff(mw)) < 0).any():
            yield "not convex"
    if any(contract.get("all_or_nothing") for contract in every("peak_contracts")):
        yield "all-or-nothing"
    if every("markets") or every("reserves"):
        yield "system."
    if sum(len(every(kind)) for kind in ("reservoirs", "energy_reservoirs", "peak_contracts")) > 1:
        yield "one reservoir"


def _beyond_sddp(document, recipe):
    yield from (field for field in ("tree", "reduction", "memory_loss_after_steps") if field in recipe)
    uses = {value: path[-1] for path, value in fields_in(document["system"])}
    for source in recipe["sources"]:
        if source["kind"] != "autoregressive":
            yield f"'{source['kind']}'"
        elif source.get("max_order") or (
            "parameters" in source and source["parameters"]["seasons"][0]["lags"]
        ):
            yield from ("lags" for name in _names(source) if not uses[name].startswith("inflow"))


def _beyond_rolling(document, recipe):
    if "memory_loss_after_steps" in recipe:
        yield "memory loss"
    for source in recipe["sources"]:
        if source["kind"] not in ("autoregressive", "gaussian", "outages"):
            yield f"'{source['kind']}'"
    if has_uncertain_limits(document):
        yield "uncertain limits"


def has_uncertain_limits(document):
    """On a curve, which `rolling-horizon` would have to cut into pieces knowing the future."""
    system, uncertainty = document["system"], document["scenario_set"]["uncertainty"]
    drawn = {name for source in uncertainty.get("sources", ()) for name in _names(source)}
    drawn |= {name for path, _ in fields_in(uncertainty) for name in path if isinstance(name, str)}
    curved = [
        each for each in system["thermal_units"].values() if {"cost_curve", "quadratic_costs"} & set(each)
    ]
    limited = [(each, ("min_mw", "max_mw", "availability")) for each in curved]
    limited += [(each, ("min_mw", "max_mw")) for each in system["delivery_contracts"].values()]
    for kind in STORES if document["scenario_set"].get("future_costs") else ():
        limited += [(each, ("max_mwh", "max_hm3")) for each in system.get(kind, {}).values()]
    return any(asset.get(field) in drawn for asset, fields in limited for field in fields)


def _names(source):
    if source["kind"] == "paths":
        return list(source["paths"][0]["series"])
    model = source.get("parameters") or source.get("history")
    return list(model["series"]) if model else [source["series"]]


_RECIPE_LIMITS = {"sddp": _beyond_sddp, "rolling-horizon": _beyond_rolling}
