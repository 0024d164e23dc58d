import os
import tempfile
from pathlib import Path

import pytest

from app.planning import compiling
from app.planning.kernel_cache import cache_folder

SOURCE = Path(compiling.__file__)


@pytest.fixture
def private(tmp_path, monkeypatch):
    """With no usual folder: not even root can make one under a file."""
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return tmp_path / f"headrace-kernels-{os.getuid()}"


def test_a_user_with_no_home_gets_a_private_folder(private):
    assert cache_folder(SOURCE).parent == private
    assert private.stat().st_mode & 0o777 == 0o700


@pytest.mark.parametrize(
    "plant", [lambda at: (at.mkdir(), at.chmod(0o777)), lambda at: at.symlink_to(at.parent)]
)
def test_a_folder_that_others_could_fill_is_not_used_and_kernels_still_run(private, plant):
    plant(private)
    assert cache_folder(SOURCE) is None
    assert compiling.kernel(lambda number: number + 1)(1) == 2
