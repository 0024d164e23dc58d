"""Results as their pages tell them."""

import html
import json

import numpy as np

from app.examples import example_document
from app.model.checks import parse_case
from app.reports.result import Study, account_of, reader_of
from app.reports.section import chart_named
from tests.support.solving import report

ODD_NAMES = {
    "valley": 'Vallée <b>&amp;</b> "sud"',
    "lake": "<img src=x onerror=alert(1)>",
    "gas": "=1+1 %{x} $a$",
    "dam": "</script><!-- Åsen",
}


def study_of(document, method="auto", **options):
    case = parse_case(document)
    found = report(case, method, threads=1, **options)
    return Study(found.result, case, reader_of(found.tables))


def section_of(study, key):
    return next(section for section in account_of(study).sections if section.key == key)


def chart_of(study, key):
    return chart_named(account_of(study).sections, key)


def lines_of(chart):
    """Each trace's values, by the name that a reader sees."""
    return {html.unescape(each["name"]): np.array(each["y"], dtype=float) for each in chart.figure["data"]}


def oddly_named():
    text = json.dumps(example_document("first-plan"))
    for name, odd in ODD_NAMES.items():
        text = text.replace(f'"{name}"', json.dumps(odd))
    return json.loads(text)
