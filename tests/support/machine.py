import os

import pytest


def require(condition, reason):
    """Skips where the machine lacks something, except in CI, where nothing may skip."""
    if condition:
        return
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(f"CI must run every test, but {reason}")
    pytest.skip(reason)
