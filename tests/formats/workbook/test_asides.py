"""No total or footnote becomes an asset, and no asset is lost as one."""

import pytest

from app.formats.case_bytes import import_case
from app.model.checks import parse_case
from tests.support.workbooks import VALLEY, exactly, read_back, refused, valley

UNITS, ZONES = VALLEY["thermal_units"], VALLEY["zones"]
HEADER, GAS, OIL = UNITS.splitlines(keepends=True)


@pytest.mark.parametrize(
    ("sheet", "text", "note"),
    [
        ("zones", ZONES + "\nSource: planning\n", "row 4 ('Source: planning') was taken for a note"),
        ("zones", ZONES + "Total,100\nAverage,50\n", "row 4 ('Average')"),
        ("zones", ZONES + "Total (all zones),100\n", "taken for totals"),
        ("reservoirs", VALLEY["reservoirs"] + "Total storage,120,5,80\n", "taken for totals"),
        ("thermal_units", UNITS + "Total,,1280.5,\n\nSee annex\n", "row 6 ('See annex')"),
        ("thermal_units", UNITS + ",,1280.5,\n", "taken for totals"),
        ("thermal_units", HEADER + GAS + "Subtotal,,80.5,\n" + HEADER + OIL, "row 3 ('Subtotal')"),
        ("thermal_units", HEADER + ",,MW,EUR/MWh\n" + GAS + OIL, "repeats the units"),
        ("thermal_units", UNITS.replace("mwh", "mwh ($/MWh)"), ""),
        ("thermal_units", UNITS.replace(",60", ",$60.00").replace("180", "180 \u20ac"), ""),
        ("thermal_units", UNITS.replace("mwh", "mwh,Remarks").replace(",60", ",60,new"), ""),
        ("thermal_units", HEADER + "-,-,MW,$\n" + GAS + OIL, "repeats the units"),
        ("thermal_units", f"#,{HEADER}1,{GAS}2,{OIL}", ""),
        ("thermal_units", UNITS + "#3,valley,50,10\n", "row 4 has values, but starts with #"),
        ("thermal_units", "Capacities in GW\n" + UNITS, "the title names GW"),
        ("series", "step,demand\n1,60\n2,70.5\n3,75\nTotal,205.5\nAverage,68.5\n", "taken for totals"),
    ],
    ids=range(16),
)
def test_what_is_no_data_is_left_out(sheet, text, note):
    imported = valley({sheet: text})
    assert exactly(imported.case) == exactly(valley().case)
    assert note in " ".join(imported.notes)


@pytest.mark.parametrize(
    ("sheet", "text", "cell", "message"),
    [
        ("thermal_units", UNITS + "#REF!,valley,50,10\n", "A4", "holds the error #REF!"),
        ("thermal_units", UNITS + "Subtotal,valley,50,10\n", "A4", "looks like a row of totals"),
        ("thermal_units", UNITS + ",,77,\n", "A4", "is missing"),
        ("thermal_units", HEADER + ",,GW,\n" + GAS, "C2", "is in MW, not 'GW'"),
        ("series", VALLEY["series"].replace("2030-01-07 02:00", "########"), "A3", "is not a date"),
    ],
    ids=range(5),
)
def test_what_may_be_data_is_a_fault(sheet, text, cell, message):
    [fault] = refused({sheet: text})
    assert fault.cell == cell
    assert message in fault.message


def test_what_is_kept_though_in_doubt_is_pointed_out():
    imported = valley({"junctions": "name\nAB 2030\n", "series": VALLEY["series"].replace("70.5", "-9999")})
    notes = " ".join(imported.notes)
    assert "'AB 2030' in row 2 has only a name" in notes
    assert "-9999 in 'demand' was read as a number" in notes


@pytest.mark.parametrize("format", ["xlsx", "zip"])
def test_assets_that_are_named_like_totals_and_footnotes_read_back(format):
    document = valley().case.document()
    document["system"]["zones"] |= {"Total east": {"demand_mw": 5}, "Mean": {}, "Source: a": {}, "* b": {}}
    case = parse_case(document)
    assert exactly(read_back(case, format).case) == exactly(case)


def test_a_column_of_totals_is_no_path():
    rows = "2030-01-07,9,6,3,18,1\n2030-01-08,9,6,3,18,1\n"
    imported = valley(
        {
            "settings": VALLEY["settings"] + "uncertainty,fan\n",
            "reservoirs": VALLEY["reservoirs"].replace(",5,", ",inflow,"),
            "scenarios inflow": "time,wet,average,dry,Total,# old\n" + rows,
        }
    )
    assert [path.name for path in imported.case.scenario_set.uncertainty.paths] == ["wet", "average", "dry"]
    assert "'average' was read as a path" in " ".join(imported.notes)


@pytest.mark.parametrize("prefix", ["my-case-", "Valley - "])
def test_files_that_a_spreadsheet_named_after_their_workbook(prefix):
    files = {f"{prefix}{name}.csv": text.encode() for name, text in VALLEY.items()}
    assert import_case(files).case == valley().case
