from app.model.checks import parse_case
from app.planning.registry import admit
from app.planning.run import run


def report(document, method="auto", observer=None, **options):
    case = parse_case(document) if isinstance(document, dict) else document
    return run(case, admit(case, method, options), observer)


def solved(document, method="auto", observer=None, **options):
    return report(document, method, observer, **options).result


def case_of(system, steps, hours=1.0, state=None, **scenario_set):
    horizon = {"start": "2030-01-01T00:00:00Z", "steps": [{"count": steps, "hours": hours}]}
    horizon |= scenario_set.pop("horizon", {})
    return {
        "format_version": 1,
        "system": system,
        "scenario_set": {"horizon": horizon, "initial_state": state or {}, **scenario_set},
    }


def independent(*stages):
    """Each stage is a list of outcomes, each a dict of series with an optional `p`."""
    return {"kind": "independent", "stages": [{"outcomes": outcomes(stage)} for stage in stages]}


def outcomes(stage):
    return [
        {"series": {key: value for key, value in outcome.items() if key != "p"}}
        | ({"probability": outcome["p"]} if "p" in outcome else {})
        for outcome in stage
    ]
