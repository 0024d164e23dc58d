import json

import pytest

from app.examples import EXAMPLES, example_document, first_plan
from app.model.checks import parse_case
from app.model.faults import InvalidInputError
from app.planning.registry import admit
from app.planning.run import run
from app.planning.size import Size


def solved(name, method, **options):
    case = parse_case(example_document(name))
    return run(case, admit(case, method, options))


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_is_valid_json_data_and_always_the_same(name):
    assert parse_case(json.loads(json.dumps(example_document(name)))) == parse_case(example_document(name))


def test_first_plan_fits_on_a_screen_and_its_uncertainty_matters():
    assert len(first_plan.text().splitlines()) <= 40
    plan, foresight = solved("first-plan", "auto").result, solved("first-plan", "wait-and-see").result
    assert foresight.objective < 0.97 * plan.objective
    assert plan.schedule["thermal_units"]["gas"]["output_mw"] == pytest.approx([80])
    assert 60 * 250 < plan.water_values["lake"].mean[0] < 180 * 250  # between gas and diesel


def test_quebec_takes_a_seed_and_a_number_of_scenarios():
    assert example_document("quebec-4", seed=1) != example_document("quebec-4", seed=2)
    assert Size.of(parse_case(example_document("quebec-4", scenarios=7))).scenarios == 7


@pytest.mark.parametrize(
    ("number", "max_mw", "mwh_per_hm3"),
    [(1, 259, 1091 - 872), (2, 404, 872 - 562), (3, 647, 562 - 158), (4, 262, 158)],
)
def test_the_hyperplanes_agree_with_the_tables(number, max_mw, mwh_per_hm3):
    system = parse_case(example_document("quebec-4")).system
    plant, lake = system.hydro_plants[f"plant-{number}"], system.reservoirs[f"reservoir-{number}"]

    def output(flow, storage):
        return min(
            p.constant_mw + p.mw_per_m3s * flow + p.mw_per_upstream_hm3 * storage for p in plant.hyperplanes
        )

    best_flow = 0.75 * plant.max_m3s
    assert output(plant.max_m3s, lake.max) == pytest.approx(max_mw)
    assert output(best_flow, (lake.min + lake.max) / 2) / best_flow / 0.0036 == pytest.approx(mwh_per_hm3)
    assert output(0, lake.min) == output(0, lake.max) == 0


@pytest.mark.parametrize(
    ("arguments", "paths"),
    [
        (("quebec-5",), ["name"]),
        (("quebec-4", 0, -1), ["scenarios", "seed"]),
        (("first-plan", 2, 0), ["scenarios", "seed"]),
    ],
)
def test_arguments_that_an_example_cannot_honour_are_refused(arguments, paths):
    with pytest.raises(InvalidInputError) as caught:
        example_document(*arguments)
    assert [fault.path for fault in caught.value.faults] == paths
