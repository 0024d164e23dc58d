import gc
import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support.machine import require

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(50_000)  # by default the collector takes a good part of the run


def pytest_collection_finish():
    gc.freeze()  # the modules and the tests themselves stay to the end


@pytest.fixture(scope="session")
def reference_data():
    folder = Path(os.environ.get("HEADRACE_REFERENCE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    require(folder.is_dir(), f"there is no reference data in {folder}; set HEADRACE_REFERENCE_DATA")
    return folder
