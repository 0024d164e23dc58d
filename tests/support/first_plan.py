"""Variants of the example `first-plan`, for tests of what is done with policies and recipes."""

from app.examples import example_document

FIRST_WEEK = {
    "time": "2027-01-04T00:00:00Z",
    "state": {"reservoirs": {"lake": {"storage_hm3": 80}}},
    "observed": {"inflow": 70},
}


def whole():
    return example_document("first-plan")


def first_weeks(count=2):
    """With the right final values, it costs what all four weeks do."""
    document = whole()
    scenario_set = document["scenario_set"]
    scenario_set["horizon"]["steps"][0]["count"] = count
    del scenario_set["series"]["demand"][count:], scenario_set["uncertainty"]["stages"][count:]
    del document["system"]["reservoirs"]["lake"]["final_value"]
    return document


def from_a_record():
    """A tree of five scenarios, from a synthetic record of twelve years."""
    document = whole()
    record = [60 + (week * week * 37) % 53 for week in range(52 * 12)]
    history = {"start": "2010-01-04T00:00:00Z", "period": "week", "series": {"inflow": record}}
    document["scenario_set"]["uncertainty"] = {
        "kind": "recipe",
        "sources": [{"kind": "autoregressive", "history": history, "noise": "log_normal", "max_order": 1}],
        "paths": 50,
        "tree": {"scenarios": 5},
    }
    return document
