import numpy as np
import pytest

from app.formats.jade import import_jade
from app.formats.jade.inflows import adjust_for_correlation
from app.planning.registry import admit
from app.planning.run import run
from tests.support.jade import FILES, OPTIMUM, write_folder

LOSSES = "CAPACITY,LOSS_TRANCHE_1,LOSS_FRACTION_1,LOSS_TRANCHE_2,LOSS_FRACTION_2"
CONTINGENT = "MAX_LEVEL,Lake MIN_1_LEVEL,Lake MIN_1_PENALTY,Lake MIN_2_LEVEL,Lake MIN_2_PENALTY"
PEAK_M3S_HOURS_ABOVE_80 = (80 / 0.9 - 80) * 80


@pytest.fixture
def imported(tmp_path):
    return lambda *edits: import_jade(write_folder(tmp_path, *edits))


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        pytest.param([], OPTIMUM, id="as written"),
        pytest.param(
            [("hydro_arcs.csv", "na, na", "na, 80")],
            OPTIMUM + PEAK_M3S_HOURS_ABOVE_80 * 5 * 0.9,
            id="the run file's flow penalty",
        ),
        pytest.param(
            [
                ("hydro_arcs.csv", "na, na", "na, 80, 2"),
                ("hydro_arcs.csv", "MAX_FLOW", "MAX_FLOW,UB_PENALTY"),
            ],
            OPTIMUM + PEAK_M3S_HOURS_ABOVE_80 * 3.6 * 2,
            id="an arc's own penalty",
        ),
        pytest.param(
            [
                ("reservoirs.csv", "50", "30"),
                ("reservoir_limits.csv", "MAX_LEVEL", CONTINGENT),
                ("reservoir_limits.csv", ",100", ",100,-5,100,-20,300"),
            ],
            652_000 + (170_000 + 2_200 * 40) + (5 * 100 + 3.8 * 300),
            id="contingent storage, drawn to -8.8 hm3",
        ),
        pytest.param([("reservoirs.csv", "50", "90")], 652_000, id="storage beyond the terminal table"),
        pytest.param(
            [("hours_per_block.csv", "2021,1,40", "2021,1,0")],
            15 * 40 * 52 + 5 * 40 * 500,
            id="a block with no hours",
        ),
        pytest.param(
            [("run.csv", "start year, 2019", "start year, 2018")],
            OPTIMUM - 0.5 * (15 * 0.36 * 250) * 30,
            id="two sample years",
        ),
    ],
)
def test_the_optimum_is_the_one_worked_on_paper(imported, edits, expected):
    case, _ = imported(*edits)
    assert run(case, admit(case, "extensive")).result.objective == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("dates", "capacity"), [("2021,1,0,0", [0, 10]), ("2001,7,2020,52", [15, 0])])
def test_a_unit_serves_from_its_first_week_to_its_last(imported, dates, capacity):
    case, _ = imported(("thermal_stations.csv", "0,0,0,0", dates))
    assert case.scenario_set.series[case.system.thermal_units["Turbine"].max_mw] == capacity


def test_each_direction_of_a_line_has_its_own_limit_and_losses(imported):
    edits = [("CAPACITY", LOSSES), (",30", ",30,30,0"), (",80", ",80,50,0.01,70,0.03")]
    case, _ = imported(*(("transmission.csv", *edit) for edit in edits))
    line = case.system.lines["North_to_South"]
    assert (case.scenario_set.series[line.max_mw], line.losses) == ([30, 10], [])
    assert line.reverse_max_mw == 70  # where its tranches end
    assert [(each.up_to_mw, each.fraction) for each in line.reverse_losses] == [(50, 0.01), (None, 0.03)]


def test_the_horizon_starts_in_new_zealand_time(imported):
    assert imported()[0].scenario_set.horizon.start.isoformat() == "2020-12-23T00:00:00+13:00"


@pytest.mark.parametrize(
    ("weight", "tail", "expected"), [(0.3, 0.1, (0.3, 0.1)), (1, 0.1, None), (0.3, 1, None), (0, 0.1, None)]
)
def test_risk_is_read_as_jade_reads_it(imported, weight, tail, expected):
    risk = imported(("run.csv", "", f"Risk lambda,{weight}\nRisk beta,{tail}\n"))[0].scenario_set.risk
    assert (risk and (risk.cvar_weight, risk.tail_probability)) == expected


def test_a_misspelt_head_water_is_pointed_out(imported):
    [note] = imported(("hydro_stations.csv", "", "Weir,Tial,SEA,South,5,0.1,na\n"))[1]
    assert "No water ever reaches Tial" in note


def test_whatever_is_left_out_is_noted_and_kept_in_the_description(imported):
    assert imported()[1] == []
    case, notes = imported(
        ("run.csv", "", "Steady state,0.9\nMaximum iterations,7\nColour,blue\n"),
        ("reservoirs.csv", "INI_STATE", "INI_STATE,OWNER"),
        ("station_outages.csv", "TURBINE", "Turbien"),
        ("thermal_fuel_supply.csv", "", "YEAR,WEEK\n"),
    )
    for word in ("Steady state", "max_iterations=7", "Colour", "OWNER", "Turbien", "thermal_fuel_supply.csv"):
        assert word in " ".join(notes)
        assert word in case.scenario_set.description


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.replace("\n", "\r").encode(),
        lambda text: text.replace(",", ";").encode(),
        lambda text: text.replace(",", "\t").encode(),
        lambda text: text.replace("\n", ",,\n,,,\n").encode(),
        lambda text: ('"% a comment, quoted",,\n' + text).encode(),
    ],
)
def test_files_mean_the_same_however_a_spreadsheet_saved_them(imported, tmp_path, save):
    expected = imported()
    for file, text in FILES.items():
        (tmp_path / file).write_bytes(save(text))
    assert import_jade(tmp_path) == expected


def test_the_correlation_adjustment_widens_a_lasting_drought_and_keeps_the_mean():
    flows = np.array([[8.0] * 52, [12.0] * 52])
    adjusted = adjust_for_correlation(flows, span=4)
    assert adjusted[:, 0] == pytest.approx([10 - 2 * 4**0.5, 10 + 2 * 4**0.5])
    assert adjusted.mean(axis=0) == pytest.approx(10)
