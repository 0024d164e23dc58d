"""The values that JADE's authors publish for their test inputs."""

import shutil

import pytest

from app.formats.jade import import_jade
from app.planning.registry import admit
from app.planning.run import run


def solved(folder, run_file, method, **options):
    case, _ = import_jade(folder, run_file)
    return run(case, admit(case, method, options)).result


@pytest.fixture
def new_zealand(reference_data):
    return reference_data / "new-zealand-jade"


@pytest.mark.parametrize(
    ("folder", "run_file", "published"),
    [
        ("test1", "run.csv", 128_312_101.499773),
        ("test7", "run.csv", 138_197_246.8597),
        ("test1", "run3.csv", 47_193_083.00),  # stochastic, with the adjustment for correlation
    ],
)
def test_the_optimum_is_the_published_one(new_zealand, folder, run_file, published):
    assert solved(new_zealand / folder, run_file, "extensive").objective == pytest.approx(published, rel=1e-6)


def test_the_optimum_with_no_transmission(new_zealand, tmp_path):
    folder = tmp_path / "islands"
    folder.mkdir()
    for file in (new_zealand / "test1").iterdir():
        shutil.copyfile(file, folder / file.name)
    (folder / "transmission.csv").write_text("FROM_NODE,TO_NODE,CAPACITY\nNI,HAY,0\nHAY,SI,0\n")
    assert solved(folder, "run.csv", "extensive").objective == pytest.approx(9_803_982_135.42532, rel=1e-6)


def test_the_stochastic_bound(new_zealand):
    result = solved(new_zealand / "test1", "run2.csv", "sddp", max_iterations=200, simulation_paths=20)
    assert result.lower_bound == pytest.approx(72_224_064.39, abs=5e5)
