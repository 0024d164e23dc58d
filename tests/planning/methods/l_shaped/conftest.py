import pytest


@pytest.fixture
def in_pieces(monkeypatch):
    """Even a small tree is audited as a wide one is."""
    monkeypatch.setattr("app.planning.methods.l_shaped.proof.MOST_PATHS", 1)


@pytest.fixture
def interior(monkeypatch):
    """Even small programs go to the interior point."""
    monkeypatch.setattr("app.planning.methods.l_shaped.solving.FEW_ROWS", 0)
