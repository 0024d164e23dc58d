import csv
import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.examples import EXAMPLES, example_document
from app.formats.case import read_case
from app.formats.case_bytes import case_bytes
from app.formats.jade import import_jade
from app.formats.workbook.layout import KINDS, layout
from app.formats.workbook.names import folded
from app.formats.workbook.rows import vocabulary_of
from app.formats.workbook.sheet import Slot
from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from tests.support import mixed_cases, recipes
from tests.support.faulty_cases import UNCERTAINTIES, sound_case
from tests.support.workbooks import exactly, read_back

FORMATS = ["xlsx", "zip"]
NAMES = [
    *(
        "=1+1",
        "+1",
        "-x",
        "@a",
        "007",
        "2030",
        "1e3",
        "1,5",
        "5%",
        "$60",
        "(1)",
        "TRUE",
        "no",
        "n/a",
        "-",
        "2030-01-01",
    ),
    *(" padded ", "\xa0", "Tåsjö", "e\u0301", "水💧", "<b>&amp;</b>", "<r>x</r>", "_x0041_", "\\U00000041"),
    *(
        '"',
        '"q"',
        "'a",
        "a;b",
        "a|b|c",
        "sep=;",
        "#1",
        "notes",
        "Total",
        "unnamed 0",
        "all",
        "time",
        "Step",
        "name",
    ),
    *("probability", "load (MW)", "flow_cfs", "MW", "a\u2028b", "\ufeffa", "\uffff", "http://a.b", "n" * 200),
]


def assert_unchanged(case, formats=FORMATS):
    for format in formats:
        back = read_back(case, format)
        assert exactly(back.case) == exactly(case), format
        assert [note for note in back.notes if "gap" not in note] == []


def named_case(names, values=(1.5, 2.5)):
    """Each name is that of a zone, a unit, a series and a scenario."""
    return parse_case(
        {
            "format_version": 1,
            "system": {
                "name": names[0],
                "description": "\r\n\t".join(names) + "\x01",
                "zones": {n: {"demand_mw": n, "shortage_tiers": [{"cost_per_mwh": 9}]} for n in names},
                "thermal_units": {n: {"zone": n, "max_mw": 1, "cost_per_mwh": values[0]} for n in names},
            },
            "scenario_set": {
                "description": "two\nlines",
                "horizon": {"start": "2030-01-01T00:00:00Z", "steps": [{"count": len(values), "hours": 1}]},
                "series": {name: list(values) for name in names},
                "uncertainty": {
                    "kind": "fan",
                    "paths": [{"name": n, "series": {n: values[-1]}} for n in names],
                },
            },
        }
    )


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_bundled_examples(name):
    assert_unchanged(parse_case(example_document(name)), ["zip"] if name == "quebec-21" else FORMATS)


@pytest.mark.parametrize("kind", UNCERTAINTIES)
def test_every_kind_of_asset_with_blocks(kind):
    assert_unchanged(parse_case(sound_case(kind)))


@pytest.mark.parametrize("seed", range(len(mixed_cases.KINDS) * 3))
def test_random_cases_of_every_kind(seed):
    assert_unchanged(parse_case(mixed_cases.mixed_case(seed)), [FORMATS[seed % 6 > 0]])


def test_published_cases(reference_data):
    assert_unchanged(read_case(reference_data / "pglib-uc" / "rts_gmlc" / "2020-01-27.json"), ["xlsx"])
    assert_unchanged(import_jade(reference_data / "new-zealand-jade" / "test1", "run.csv")[0], ["zip"])


@pytest.mark.parametrize("zone", ["UTC", "Europe/Oslo"])
def test_every_source_of_a_recipe(zone):
    record = recipes.river(240)
    record[[0, 17, -1]] = float("nan")
    season = {
        "intercept": [1, 2],
        "lags": [[0.5, 0.1]],
        "covariance": [[1, 0.2], [0.2, 1]],
        "log_mean": [0, 0],
    }
    sources = [
        recipes.fitted(
            recipes.history(river=record), max_order=1, yearly_memory=True, floor=0, noise="log_normal"
        ),
        {"kind": "resampled", "history": recipes.history(start="1990-01-01T00:00:00+01:00", r=record[20:60])},
        recipes.given(season, series=("a", "b"), noise="log_normal"),
        recipes.outages(failure_probability=[0.1, 0.2]),
        recipes.paths([[1, 2], [3, 4]], [0.25, 0.75]),
        {"kind": "gaussian", "series": "g", "covariance": [[1, 0], [0, 1]]},
        {"kind": "gaussian", "series": "h", "scenarios": [[1, 2], [2, 5], [3, 1]]},
    ]
    recent = {"river": [90], "a": [1], "b": [2]}
    given = recipes.recipe_set(*sources, steps=2, own={"g": 5}, recent=recent, seed=2**63 - 1)
    given["horizon"]["time_zone"] = zone
    zones = {name: {"demand_mw": name} for name in ("river", "r", "a", "b", "share", "x", "g", "h")}
    assert_unchanged(parse_case({"format_version": 1, "system": {"zones": zones}, "scenario_set": given}))


@pytest.mark.parametrize(
    ("start", "hours"),
    [
        ("2030-10-27T00:00:00+02:00", 1),
        ("2030-10-27T02:30:00+01:00", 0.25),
        ("1850-01-01T00:00:00.5Z", 1 / 7),
    ],
)
def test_times_that_a_spreadsheet_cannot_hold(start, hours):
    document = named_case(["a"], range(5)).document()
    horizon = {"start": start, "time_zone": "Europe/Oslo", "steps": [{"count": 5, "hours": hours}]}
    document["scenario_set"]["horizon"] = horizon
    assert_unchanged(parse_case(document))


def test_a_part_with_nothing_in_it_is_still_there():
    document = named_case(["a", "b"]).document()
    line = {
        "from_zone": "a",
        "to_zone": "b",
        "max_mw": 1,
        "losses": [{"fraction": 0.1}],
        "reverse_losses": [],
    }
    document["system"] |= {"lines": {"l": line}, "junctions": {"j": {}}}
    document["system"]["waterways"] = {"w": {"upstream": "j", "travel_hours": 1}}
    document["system"]["thermal_units"]["a"]["commitment"] = {}
    state = {"waterways": {"w": {"in_transit": []}}, "thermal_units": {"a": {"on": False, "hours": 1}}}
    document["scenario_set"]["initial_state"] = state
    assert_unchanged(parse_case(document))


def test_awkward_names_and_numbers():
    assert_unchanged(named_case(NAMES, [0.1 + 0.2, 1.234, -0.0, 5e-324, 1e15, 1 / 3, 123456789012345.67]))


@pytest.mark.parametrize("name", NAMES, ids=range(len(NAMES)))
def test_an_awkward_name_alone_and_last(name):
    assert_unchanged(named_case(["first", name]), ["zip"])


@settings(max_examples=40)
@given(
    st.lists(
        st.text(
            st.characters(min_codepoint=32, exclude_characters="\x7f", codec="utf-8"), min_size=1, max_size=8
        ),
        min_size=1,
        max_size=3,
        unique=True,
    ),
    st.lists(st.floats(-1e15, 1e15), min_size=1, max_size=4),
)
def test_any_names_and_numbers(names, values):
    assert_unchanged(named_case(names, values), ["zip"])


def test_no_name_becomes_a_formula():
    case = named_case(["=1+1", "+1", "-x", "@a"])
    book = openpyxl.load_workbook(io.BytesIO(case_bytes(case, "xlsx")))
    assert (book["zones"]["A2"].value, book["zones"]["A2"].data_type) == ("=1+1", "s")
    assert "f" not in {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row}
    with zipfile.ZipFile(io.BytesIO(case_bytes(case, "zip"))) as archive:
        texts = [archive.read(name).decode("utf-8-sig") for name in archive.namelist()]
    cells = [cell for text in texts for row in csv.reader(io.StringIO(text)) for cell in row]
    assert '"=1+1"' in cells
    assert not [cell for cell in cells if cell.startswith(tuple("=+-@"))]


def test_a_case_too_wide_for_excel_is_refused_there_and_fits_in_csv():
    document = named_case(["a"], [1]).document()
    document["scenario_set"]["horizon"]["steps"] = [{"block_hours": [1] * 17_000}]
    with pytest.raises(InvalidInputError, match=r"'steps' has more than Excel holds.*zip"):
        case_bytes(parse_case(document), "xlsx")
    assert_unchanged(parse_case(document), ["zip"])


@pytest.mark.parametrize("kind", [None, *KINDS])
def test_the_models_give_names_that_excel_takes_and_that_cannot_be_confused(kind):
    tables = [table for table in layout(kind).descendants() if table.has_sheet]
    assert len({folded(table.name) for table in tables}) == len(tables)
    assert max(len(table.name) for table in tables) <= 31
    for table in tables:
        vocabulary = vocabulary_of(table)
        slots = [Slot(column, int(column.many)) for column in vocabulary.columns]
        assert [vocabulary.find(slot.name) for slot in slots] == slots
