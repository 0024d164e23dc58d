"""The reference pages name everything that a user may write or read."""

import re

import pytest

from app.model.case import Case
from app.model.comparison import Comparison
from app.model.decision import DecisionRequest
from app.model.result import Failure, Result
from app.planning.evaluation.costs import COST_KINDS
from app.planning.plan import DECISIONS
from tests.manual.pages import quoted
from tests.support.worked.assets import WORKED
from tests.support.worked.plans import evaluate


def fields(model):
    schema = model.model_json_schema()
    return {name for part in (schema, *schema["$defs"].values()) for name in part.get("properties", ())}


@pytest.mark.parametrize(
    ("model", "pages"),
    [
        (Case, ["model.md", "scenarios.md"]),
        (Result, ["results.md", "scenarios.md", "methods/robust.md"]),
        (Failure, ["results.md"]),
        (Comparison, ["policies.md"]),
        (DecisionRequest, ["policies.md", "model.md"]),
    ],
)
def test_every_field_is_on_its_page(model, pages):
    named = {name for page in pages for name in quoted(f"docs/{page}")}
    assert fields(model) - named - {re.split("[.:]", name)[0] for name in named} == set()


def test_every_decision_cost_table_and_column_is_on_the_results_page():
    tables = evaluate(*WORKED["cascade"].build()).tables
    columns = {column for table in tables.values() for column in table.data.column_names}
    quantities = {quantity for names in DECISIONS.values() for quantity in names}
    assert {*DECISIONS, *quantities, *COST_KINDS, *tables, *columns} <= set(quoted("docs/results.md"))
