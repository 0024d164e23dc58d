import io
import zipfile

import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.examples import example_document, template_document
from app.formats.case_bytes import import_case
from app.formats.workbook.writing import sheets_bytes
from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from tests.support.workbooks import VALLEY, edited_workbook, exactly, refused, valley

UNITS = VALLEY["thermal_units"]
RECIPE = VALLEY["settings"] + "uncertainty,recipe\n"
FAN = VALLEY["settings"] + "uncertainty,fan\n"


def places(faults):
    return [(fault.sheet, fault.cell or fault.row, fault.column) for fault in faults]


def test_the_sheets_give_the_case_that_they_show():
    imported = valley()
    system, given = imported.case.document()["system"], imported.case.document()["scenario_set"]
    assert system["zones"] == {"valley": {"demand_mw": "demand", "shortage_tiers": [{"cost_per_mwh": 1000}]}}
    assert system["thermal_units"]["gas"] == {"zone": "valley", "max_mw": 80.5, "cost_per_mwh": 60}
    assert given["horizon"]["start"] == "2030-01-07T00:00:00+01:00"
    assert given["initial_state"] == {"reservoirs": {"lake": {"storage_hm3": 80}}}
    assert given["series"] == {"demand": [60, 70.5, 75]}
    assert (imported.format, imported.notes, len(imported.sheets)) == ("csv", [], len(VALLEY))


SAVED = [
    (
        {"thermal_units": None, "Thermal Units": UNITS.upper().replace("GAS", "gas").replace("OIL", "oil")},
        "'VALLEY' was taken for 'valley'",
    ),
    (
        {"thermal_units": "Name;Zone;Max (MW);Cost per MWh\ngas;valley;80,5;60\noil;valley;1.200;180\n"},
        "decimal comma",
    ),
    ({"thermal_units": UNITS.replace("1200", '"1,200"').replace("max_mw", "max_mw [MW]")}, ""),
    ({"thermal_units": "Our units\n\n" + UNITS + "\nTotal,,1280.5,240\n"}, "taken for totals"),
    ({"thermal_units": UNITS.replace("\ngas", "\n,,MW,\ngas")}, "repeats the units"),
    ({"thermal_units": "".join(f",{line},,\n\n" for line in UNITS.splitlines())}, ""),
    (
        {
            "thermal_units": UNITS.replace("mwh\n", "mwh,Notes,#old\n# coal,valley,9,9\n").replace(
                ",60", ",60,new,5"
            )
        },
        "",
    ),
    ({"# drafts": "a,b\n1,2\n", "Notes": "a\nb\n", "pumps": "name,zone\n"}, ""),
    ({"settings": "My case\n\nFormat version;1\nSTART;07.01.2030 00:00\nTime zone;europe/oslo\n"}, "title"),
    ({"settings": "value,setting\n1,format_version\n2030-01-07,start\nEurope/Oslo,time_zone\n"}, ""),
    ({"series": "step,demand\n3,75\n1,60\n2,70.5\n"}, ""),
    ({"series": "Time;DEMAND\n07.01.2030 00:00;60\n07.01.2030 02:00;70,5\n07.01.2030 04:00;75\n"}, "DEMAND"),
    (
        {"series": VALLEY["series"].replace("demand", "demand,spare").replace(",60", ",60,1")},
        "left out 'spare'",
    ),
]


@pytest.mark.parametrize(("sheets", "note"), SAVED, ids=range(len(SAVED)))
def test_sheets_as_people_save_them_give_the_same_case(sheets, note):
    imported = valley(sheets)
    assert exactly(imported.case)[0].replace("DEMAND", "demand") == exactly(valley().case)[0]
    assert note in " ".join(imported.notes)


def test_a_zip_from_a_mac_with_a_file_open():
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, text in VALLEY.items():
            archive.writestr(f"my case/{name.upper()}.CSV", text.encode("utf-16"))
            archive.writestr(f"__MACOSX/my case/._{name}.csv", b"\0\5")
        archive.writestr("my case/~$zones.csv", b"\0")
    assert import_case({"a.zip": content.getvalue()}).case == valley().case


def hourly(header, values):
    return header + "".join(f"\n07.01.2030;{hour:02}:00;{value}" for hour, value in enumerate(values))


def test_an_export_is_converted_and_resampled():
    export = hourly("Grid load\nDate;Time;Demand [GWh]", ["0,05", "0,07", "0,08", "0,1", "0,02", "0,04", "9"])
    imported = valley({"series": None, "series load": export})
    assert imported.case.scenario_set.series == {"demand": pytest.approx([60, 90, 30])}
    assert "converted from GWh to MW" in " ".join(imported.notes)


def test_a_unit_in_a_header_is_honoured_on_the_case_s_own_steps():
    series = valley({"series": VALLEY["series"].replace("demand", "demand [MWh]")}).case.scenario_set.series
    assert series == {"demand": [30, 35.25, 37.5]}


@pytest.mark.parametrize(
    ("series", "filled"),
    [
        (VALLEY["series"].replace("70.5", ""), 67.5),
        (hourly("Date;Time;demand", [60, 60, "", 80, 75, 75]), 75),
    ],
)
def test_a_gap_is_refused_unless_there_is_a_rule(series, filled):
    [fault] = refused({"series": series})
    assert (fault.sheet, "fill" in fault.message) == ("series", True)
    by_sheet = valley({"series": series, "reading": "sheet,fill\nseries,Linear\n"})
    assert by_sheet.case == valley({"series": series}, fill="linear").case
    assert by_sheet.case.scenario_set.series == {"demand": [60, filled, 75]}


def test_blocks_and_constants():
    series = "time;block;demand;price\nall;;;9\n" + "".join(
        f"07.01.2030 {row}\n" for row in ("00:00;1;90", "00:00;2;40", "02:00;;70", "04:00;;75", "06:00;;1")
    )
    imported = valley({"steps": "count,block_hours_1,block_hours_2\n3,0.5,1.5\n", "series": series})
    assert imported.case.scenario_set.series == {"demand": [[90, 40], 70, 75], "price": 9}
    assert "1 row outside the horizon" in imported.notes[0]


def test_paths_at_another_resolution():
    rows = [
        f"{name},2030-01-07 {h:02}:00,{low + h}" for name, low in (("dry", 0), ("wet", 10)) for h in range(6)
    ]
    case = valley({"settings": FAN, "scenarios": "\n".join(["scenario,time,demand", *rows])}).case
    assert [(path.name, path.series["demand"]) for path in case.scenario_set.uncertainty.paths] == [
        ("dry", [0.5, 2.5, 4.5]),
        ("wet", [10.5, 12.5, 14.5]),
    ]


def test_a_sheet_with_a_column_for_each_path():
    wide = "time,1990,1991\n" + "".join(f"2030-01-07 {2 * step:02}:00,{step},9\n" for step in range(3))
    export = "Date;Time;1990 [GW];1991 [GW]" + "".join(f"\n07.01.2030;{h:02}:00;{h};1" for h in range(6))
    sheets = {
        "settings": FAN,
        "reservoirs": VALLEY["reservoirs"].replace(",5,", ",lake inflow,"),
        "Scenarios Lake_Inflow": wide,
        "scenarios_demand": export,
    }
    paths = valley(sheets).case.scenario_set.uncertainty.paths
    assert [(path.name, path.probability, path.series) for path in paths] == [
        ("1990", None, {"lake inflow": [0, 1, 2], "demand": [500, 2500, 4500]}),
        ("1991", None, {"lake inflow": [9, 9, 9], "demand": [1000, 1000, 1000]}),
    ]
    odds = {"scenarios": "scenario,probability\n1991,0.75\n1990,0.25\n"}
    first = valley(sheets | odds).case.scenario_set.uncertainty.paths[0]
    assert (first.probability, first.series) == (0.75, paths[1].series)
    faults = refused(sheets | odds | {"Scenarios Lake_Inflow": wide.replace("1991", "1999")})
    assert ("Scenarios Lake_Inflow", "1999") in [(fault.sheet, fault.column) for fault in faults]


def test_a_record_in_other_units():
    sheets = {
        "settings": RECIPE.replace("01-07", "01-01"),
        "steps": "count,calendar\n2,month\n",
        "series": "time,demand\nall,60\n",
        "reservoirs": VALLEY["reservoirs"].replace(",5,", ",inflow,"),
        "sources": "kind\nresampled\n",
        "history": "time,inflow [cfs],other\n"
        + "".join(f"{2001 + m // 12}-{m % 12 + 1:02},1000,1\n" for m in range(36)),
    }
    record = valley(sheets).case.scenario_set.uncertainty.sources[0].history
    assert (record.period, record.series) == ("month", {"inflow": pytest.approx([1000 * 0.3048**3] * 36)})


def test_a_publisher_s_export_as_it_is(reference_data):
    [export] = (reference_data / "germany-smard-load").glob("*.csv")
    lines = export.read_text(encoding="utf-8-sig").splitlines()[: 1 + 24 * 100]
    name = lines[0].split(";")[3]
    sheets = {
        "settings": VALLEY["settings"].replace("2030-01-07", "2017-03-25").replace("Oslo", "Berlin"),
        "steps": "count,calendar\n2,day\n",
        "zones": f"name,demand_mw\nvalley,{name}\n",
        "series": "\n".join(lines),
    }
    hours = [line.split(";")[3] for line in lines if line.startswith("26.03.2017")]
    energy = sum(float(hour.replace(".", "").replace(",", ".")) for hour in hours)
    assert valley(sheets).case.scenario_set.series[name][1] == pytest.approx(energy / 23)


FAULTS = [
    (
        {"thermal_units": UNITS.replace("cost_per_mwh", "cost_per_mw")},
        ("thermal_units", "D1", "cost_per_mw"),
        "mean 'cost_per_mwh'",
    ),
    (
        {"thermal_units": UNITS.replace("cost_per_mwh", "max_mw (kW)")},
        ("thermal_units", "D1", "max_mw (kW)"),
        "unknown column",
    ),
    (
        {"thermal_units": UNITS.replace("gas,valley", "gas,vally")},
        ("thermal_units", "B2", "zone"),
        "mean 'valley'",
    ),
    ({"thermal_units": UNITS.replace("80.5", "80,5")}, ("thermal_units", "E2", None), "decimal comma"),
    ({"thermal_units": UNITS.replace("80.5", "-1")}, ("thermal_units", "C2", "max_mw"), "at least 0"),
    ({"thermal_units": UNITS.replace("80.5", "")}, ("thermal_units", "C2", "max_mw"), "is missing"),
    (
        {"thermal_units": UNITS.replace("oil", "gas")},
        ("thermal_units", "A3", "name"),
        "twice, first in row 2",
    ),
    (
        {"thermal_units": UNITS.replace(",", ";").replace("80.5", "1,250")},
        ("thermal_units", "C2", "max_mw"),
        "`decimal`",
    ),
    ({"thermal_units": None, "thermal_unit": UNITS}, ("thermal_unit", None, None), "mean 'thermal_units'"),
    (
        {"zones.shortage_tiers": "zone,cost_per_mwh\nvalley,9\nvalley,5\n"},
        ("zones.shortage_tiers", "B3", "cost_per_mwh"),
        "5",
    ),
    (
        {"zones.shortage_tiers": "zone,cost_per_mwh\nvale,9\n"},
        ("zones.shortage_tiers", "A2", "zone"),
        "has no 'vale'",
    ),
    (
        {"reservoirs": VALLEY["reservoirs"].replace(",80", ",500")},
        ("reservoirs", "D2", "initial.storage_hm3"),
        "120",
    ),
    (
        {"reservoirs": VALLEY["reservoirs"].replace(",80", ",")},
        ("reservoirs", "D2", "initial.storage_hm3"),
        "missing",
    ),
    (
        {"reservoirs": VALLEY["reservoirs"].replace(",80", ",n/a")},
        ("reservoirs", "D2", "initial.storage_hm3"),
        "a number",
    ),
    (
        {"settings": VALLEY["settings"].replace("Oslo", "Olso")},
        ("settings", "B4", "time_zone"),
        "Europe/Oslo",
    ),
    (
        {"settings": VALLEY["settings"].replace("2030-01-07", "07/01/2030")},
        ("settings", "B3", "start"),
        "date_order",
    ),
    (
        {"settings": VALLEY["settings"].replace("01-07 00", "10-27 02")},
        ("settings", "B3", "start"),
        "clocks change",
    ),
    ({"settings": VALLEY["settings"] + "discount_rate_per_year,0,05\n"}, ("settings", "C5", None), "neither"),
    (
        {"settings": VALLEY["settings"] + "uncertainty.paths,5\n"},
        ("settings", "A5", "uncertainty.paths"),
        "recipe",
    ),
    (
        {"settings": VALLEY["settings"].replace(",1\n", ",2\n"), "new": "a\n1"},
        ("settings", "B2", "format_version"),
        "newer",
    ),
    ({"steps": "count,hours\n3.5,2\n"}, ("steps", "A2", "count"), "whole number"),
    ({"pumps": "\n"}, ("pumps", None, None), "empty file"),
    ({"steps": None}, ("steps", None, None), "missing"),
    ({"series": VALLEY["series"].replace("70.5", "7o")}, ("series", "B3", "demand"), "not a number"),
    ({"series": "step,demand\n0,60\n1,70\n"}, ("series", "B2", "demand"), "has 2 entries"),
    (
        {"series": "step,demand [GW]\n0,6\n1,7\n2,8\n", "zones": "name\nvalley\n"},
        ("series", "B1", "demand [GW]"),
        "not converted",
    ),
    ({"series_2": VALLEY["series"]}, ("series_2", "B2", "demand"), "also in the sheet 'series'"),
    ({"scenarios": "scenario,demand\na,1\n"}, ("scenarios", None, None), "only if the setting uncertainty"),
    ({"history": VALLEY["series"]}, ("history", None, None), "no source"),
    (
        {"settings": FAN, "scenarios": "scenario,probability,demand\na,0.5,1\nb,2,1\n"},
        ("scenarios", "B3", "probability"),
        "at most 1",
    ),
    (
        {"settings": FAN, "scenarios": "scenario,stage,demand\na,0,1\n"},
        ("scenarios", "B1", "stage"),
        "unknown column",
    ),
    ({"reading": "sheet,fill\nseris,zero\n"}, ("reading", "A2", "sheet"), "no sheet"),
]


@pytest.mark.parametrize(("sheets", "place", "words"), FAULTS, ids=range(len(FAULTS)))
def test_one_mistake_is_one_fault_at_its_cell(sheets, place, words):
    faults = refused(sheets)
    assert places(faults) == [place], faults
    assert words in faults[0].message


def test_all_faults_come_at_once_with_their_fields():
    faults = refused(
        {
            "thermal_units": "name,zone,max_mw,commitment,commitment.start_cost\n"
            "gas,vally,demand,,\noil,valley,5,maybe,x\n",
            "series": VALLEY["series"].replace("70.5", "-3"),
            "extra": "a\n1\n",
        }
    )
    assert {(fault.sheet, fault.cell, fault.path) for fault in faults} >= {
        ("extra", None, ""),
        ("thermal_units", "D3", ""),
        ("thermal_units", "E3", ""),
        ("thermal_units", "B2", "system.thermal_units.gas.zone"),
    }
    assert "-3" in "".join(map(str, faults))


CELLS = [
    "",
    "0",
    "-1",
    "1e400",
    "x",
    "yes",
    "all",
    "1,5",
    '"',
    "#",
    "Total",
    "2030-01-07",
    "name",
    "time",
    "9" * 40,
]
RICH = {
    "settings": RECIPE,
    "sources": "source,kind,history.period\n0,paths,\n",
    "scenarios": "source,scenario,probability,time,block,demand\n0,a,1,all,,5\n",
    "reading": "sheet,time_zone,columns_1\nseries,,\n",
    "cuts": "future_cost,cut,constant\n0,0,5\n",
    "cuts.reservoirs": "future_cost,cut,name,value\n0,0,lake,2\n",
}


@settings(max_examples=120)
@given(
    st.lists(
        st.tuples(st.sampled_from([*VALLEY, *RICH]), st.integers(0, 99), st.sampled_from(CELLS)), max_size=3
    )
)
def test_damaged_sheets_are_read_or_refused_in_words(damage):
    sheets = {name: [line.split(",") for line in text.splitlines()] for name, text in (VALLEY | RICH).items()}
    for name, at, cell in damage:
        row = sheets[name][at % len(sheets[name])]
        row[at // 7 % len(row)] = cell
    try:
        outcome = valley({name: "\n".join(map(",".join, rows)) for name, rows in sheets.items()}).notes
    except InvalidInputError as error:
        outcome = [str(fault) for fault in error.faults]
        assert damage
    assert all(line.isprintable() and "Unread" not in line for line in outcome)


@pytest.fixture(scope="module")
def template():
    return sheets_bytes(parse_case(template_document()), "xlsx", as_template=True)


def test_the_template_is_the_first_example_and_explains_itself(template):
    example = parse_case(example_document("first-plan"))
    as_csv = sheets_bytes(parse_case(template_document()), "zip", as_template=True)
    for content in (template, as_csv):
        case = import_case({"template": content}).case
        assert case.scenario_set == example.scenario_set
        assert case.system.model_copy(update={"description": None}) == example.system
    book = openpyxl.load_workbook(io.BytesIO(template))
    units = book["thermal_units"]
    assert (book.sheetnames[:2], units.freeze_panes) == (["Read me", "settings"], "B2")
    assert all(
        text for label, text in book["Read me"].iter_rows(values_only=True) if label in book.sheetnames
    )
    assert "in MW" in units["C1"].comment.text
    assert {each.formula1 for each in units.data_validations.dataValidation} >= {
        '"yes,no"',
        "'zones'!$A$2:$A$1001",
    }


def test_an_export_among_csv_files_may_be_a_workbook_but_a_case_may_have_any_name(template):
    book, export = openpyxl.Workbook(), io.BytesIO()
    for line in VALLEY["series"].splitlines():
        book.active.append(line.split(","))
    book.create_sheet("Yearly").append([1])
    book.save(export)
    files = {f"{name}.csv": text.encode() for name, text in VALLEY.items() if name != "series"}
    imported = import_case(files | {"series 2030.xlsx": export.getvalue()})
    assert (imported.case, "only 'Sheet'" in imported.notes[0]) == (valley().case, True)
    assert import_case({"series.xlsx": template}).case.system.name == "First plan"


def test_the_template_filled_in_with_a_spreadsheet(template):
    def fill_in(book):
        book["thermal_units"].append([7, "valley", 25])
        book["hydro_plants"].title = "Hydro Plants"
        book.create_sheet("Sheet1")

    case = import_case({"a.xlsx": edited_workbook(template, fill_in)}).case
    assert case.system.thermal_units["7"].max_mw == 25

    def spoil(book):
        book["thermal_units"]["F2"] = "#REF!"
        book["thermal_units"]["D3"] = "=C3/2"

    with pytest.raises(InvalidInputError) as caught:
        import_case({"a.xlsx": edited_workbook(template, spoil)})
    assert [fault.cell for fault in caught.value.faults] == ["F2", "D3"]
