from pathlib import Path

import pytest

from tests.api.conftest import backend  # noqa: F401
from tests.support.servers import database_url, throwaway_postgres  # noqa: F401

RELEASES = sorted(file.parent for file in Path(__file__).parent.glob("*/openapi.json"))


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    """The folder of what a release offered and stored."""
    return request.param
