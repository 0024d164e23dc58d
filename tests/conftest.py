import os
from pathlib import Path

import pytest
from hypothesis import settings

from tests.support.machine import require

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    folder = Path(os.environ.get("HEADRACE_REFERENCE_DATA", Path(__file__).parents[2] / "shared" / "data"))
    require(folder.is_dir(), f"there is no reference data in {folder}; set HEADRACE_REFERENCE_DATA")
    return folder
