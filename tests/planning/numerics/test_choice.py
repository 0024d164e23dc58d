import pytest

from app.planning.numerics.choice import suited_to
from tests.support.programs import hydro_thermal


@pytest.mark.parametrize(
    ("branches", "plants", "risk", "solver"),
    [
        ([1] * 100, 24, False, "highs"),
        ([1] * 600, 24, False, "piqp"),
        ([25, 25], 24, False, "highs"),
        ([25, 25], 24, True, "highs"),
        ([25, 25], 1, False, "piqp"),
    ],
)
def test_simplex_gets_small_programs_and_wide_shallow_trees(branches, plants, risk, solver):
    assert suited_to(hydro_thermal(branches, plants=plants, risk=risk)) == solver
