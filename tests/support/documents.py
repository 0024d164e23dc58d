"""Reads a case's document field by field, and writes the same case in another way."""

from copy import deepcopy
from functools import reduce
from operator import getitem


def is_money(field):
    return any(word in str(field) for word in ("cost", "price", "value_per"))


def fields_in(part, path=()):
    """The path and value of every number and word."""
    if isinstance(part, dict | list):
        for key, value in part.items() if isinstance(part, dict) else enumerate(part):
            yield from fields_in(value, (*path, key))
    else:
        yield path, part


def backwards(document):
    """With the assets of each kind, and the series, in the opposite order."""
    document = deepcopy(document)
    for parent in (document["system"], document["scenario_set"]["initial_state"]):
        parent |= {
            kind: dict(reversed(each.items())) for kind, each in parent.items() if isinstance(each, dict)
        }
    document["scenario_set"]["series"] = dict(reversed(document["scenario_set"]["series"].items()))
    return document


def in_other_money(document, factor):
    """With every price multiplied. No price may be drawn from a model's parameters."""
    changed, prices = deepcopy(document), set()

    def multiply(path, value):
        reduce(getitem, path[:-1], changed)[path[-1]] = value * factor

    for path, value in fields_in(document["system"], ("system",)):
        if is_money(path[-1]):
            prices.add(value) if isinstance(value, str) else multiply(path, value)
    for path, value in fields_in(document["scenario_set"], ("scenario_set",)):
        source = reduce(getitem, path[:4], document) if path[1:3] == ("uncertainty", "sources") else {}
        is_drawn = source.get("series") in prices and not isinstance(value, str)
        if path[1] == "future_costs" or prices.intersection(path) or is_drawn:
            multiply(path, value)
    return changed
