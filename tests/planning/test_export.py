"""The MPS file is read and solved by two other programs."""

import highspy
import pytest
from ortools.linear_solver.python import model_builder

from app.examples import example_document
from app.model.checks import parse_case
from app.model.result import PlanningError
from app.planning.export import mps_parts
from tests.support import first_plan
from tests.support.random_cases import random_case
from tests.support.random_units import STRUCTURES, random_unit_case
from tests.support.solving import case_of, solved

RISK = {"cvar_weight": 0.5, "tail_probability": 0.3}


def text_of(document):
    return "".join(mps_parts(parse_case(document)))


def by_highs(text, folder):
    (folder / "case.mps").write_text(text, encoding="ascii")
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 1e-9)
    highs.readModel(str(folder / "case.mps"))
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    return highs.getObjectiveValue(), values


def by_scip(text):
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_string(text)
    solver.set_solver_specific_parameters("limits/gap = 1e-9")
    assert solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    return solver.objective_value


@pytest.mark.parametrize(
    "make",
    [
        lambda: example_document("first-plan"),
        first_plan.from_a_record,
        *(lambda seed=seed: random_case(seed) for seed in range(6)),
        *(lambda seed=seed: random_case(seed, "tree", risk=RISK) for seed in range(3)),
        *(
            lambda each=each: random_unit_case(1, each, quadratics=each == "deterministic")
            for each in STRUCTURES
        ),
    ],
)
def test_other_solvers_find_the_same_optimum(make, tmp_path):
    document = make()
    text, optimum = text_of(document), solved(document, "extensive", gap=1e-7).objective
    close = pytest.approx(optimum, rel=1e-4 if "Tangents" in text else 1e-6)
    assert by_highs(text, tmp_path)[0] == close
    assert by_scip(text) == close


def test_columns_are_in_the_case_s_units_and_any_name_is_safe(tmp_path):
    units = {
        "Côte 1 * RHS": {"zone": "z", "max_mw": 70_000, "cost_per_mwh": 10},
        "Cote 1 RHS": {"zone": "z", "max_mw": 70_000, "cost_per_mwh": 20},
    }
    case = case_of({"zones": {"z": {"demand_mw": 100_000}}, "thermal_units": units}, steps=1, hours=2)
    cost, values = by_highs(text_of(case), tmp_path)
    assert cost == 2 * (70_000 * 10 + 30_000 * 20)
    outputs = [value for name, value in values.items() if ".thermal_units.Cote_1_RHS.output_mw.t0." in name]
    assert outputs == [70_000, 30_000]


def test_an_export_can_be_stopped():
    with pytest.raises(PlanningError, match="stopped"):
        list(mps_parts(parse_case(example_document("first-plan")), lambda: True))
