import re
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats.jade import import_jade
from app.model.faults import InvalidInputError
from tests.support.jade import FILES, write_folder

SLIPS = [
    (("demand.csv", "2021,1,100", "2021,1,lots"), "demand.csv, line 4, column peak", "'lots'"),
    (("demand.csv", "South,2021,1,10,10\n", ""), "demand.csv", "no row for South in 2021 week 1"),
    (("hours_per_block.csv", "", "2021,1,40,60\n"), "hours_per_block.csv, line 4, column WEEK", "line 3"),
    (("lost_load.csv", "0.95", "0.95%"), "lost_load.csv, line 2, column BOUND", "'0.95%'"),
    (
        ("transmission.csv", "South,30", "Sooth,30"),
        "transmission.csv, line 2, column TO_NODE",
        "North, South",
    ),
    (("thermal_stations.csv", "Gas", "Coal"), "thermal_stations.csv, line 3, column FUEL", "'Coal'"),
    (("station_outages.csv", "1,5", "1,16"), "station_outages.csv, line 3, column TURBINE", "15 MW"),
    (("reservoirs.csv", "", "LAKE,1\n"), "reservoirs.csv, line 3, column RESERVOIR", "line 2"),
    (("reservoir_limits.csv", "Lake MAX", "Lac MAX"), "reservoir_limits.csv, line 1", "lacks Lake MAX_LEVEL"),
    (("hydro_stations.csv", "200", "-200"), "hydro_stations.csv, line 2, column CAPACITY", "at least 0"),
    (("hydro_arcs.csv", "na, na", "1,5,9"), "hydro_arcs.csv, line 3", "has 5 cells"),
    (
        ("terminal_water_value.csv", "30", "45"),
        "terminal_water_value.csv, line 3, column VALUE",
        "at most 40",
    ),
    (("inflows.csv", "35", "nan"), "inflows.csv, line 3, column Lake", "'nan'"),
    (("run.csv", "", "Loss model,resistive\n"), "run.csv, line 9, column 2", "resistive"),
    (("run.csv", "UB flow penalty, 5\n", ""), "run.csv", "'UB flow penalty'"),
    (("demand_response.csv", "", "SECTOR\n"), "demand_response.csv", "lost_load.csv"),
]


def faults(folder):
    with pytest.raises(InvalidInputError) as caught:
        import_jade(folder)
    return caught.value.faults


@pytest.mark.parametrize(("edit", "place", "words"), SLIPS)
def test_a_slip_gives_one_fault_that_says_where(tmp_path, edit, place, words):
    [fault] = faults(write_folder(tmp_path, edit))
    assert fault.path == place
    assert words in fault.message


def test_all_faults_come_at_once(tmp_path):
    edits = [edit for edit, _, _ in SLIPS if edit[1] != "UB flow penalty, 5\n"]
    expected = {place for edit, place, _ in SLIPS if edit in edits}
    assert {fault.path for fault in faults(write_folder(tmp_path, *edits))} == expected


@pytest.mark.parametrize("file", FILES)
def test_a_missing_file_is_one_fault(tmp_path, file):
    (write_folder(tmp_path) / file).unlink()
    assert [fault.path for fault in faults(tmp_path)] == [file]


def test_a_contradiction_in_the_finished_case_is_traced_to_its_line(tmp_path):
    [fault] = faults(write_folder(tmp_path, ("hydro_arcs.csv", "", "Tail,Lake,na,na\n")))
    assert re.match(r"hydro_\w+\.csv, line \d", fault.path)


def test_a_column_of_like_faults_is_cut_short(tmp_path):
    rows = "".join(f"2000,{week},n/a\n" for week in range(1, 53))
    found = faults(write_folder(tmp_path, ("inflows.csv", "", rows)))
    assert (len(found), str(found[-1])) == (11, "inflows.csv, column Lake: has 42 more faults")


@settings(max_examples=100)
@given(st.data())
def test_any_damage_gives_a_case_or_faults(tmp_path_factory, data):
    file = data.draw(st.sampled_from(sorted(FILES)))
    pieces = re.split(r"([,\n])", FILES[file])
    for _ in range(data.draw(st.integers(1, 3))):
        damage = st.sampled_from(
            ["", "0", "-1", "1e999", "0.5", "na", "SEA", '"', ",", "\n", "%", "\x00", "é"]
        )
        pieces[data.draw(st.integers(0, len(pieces) - 1))] = data.draw(damage)
    folder = write_folder(tmp_path_factory.getbasetemp() / "damaged", (file, FILES[file], "".join(pieces)))
    with suppress(InvalidInputError):
        assert import_jade(folder)[0].system.zones
