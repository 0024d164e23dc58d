import pytest


@pytest.fixture
def prices_alone(monkeypatch):
    """With no MILP to lean on, the bound of `lagrangian` is the dual's and its plan a dive's."""
    monkeypatch.setattr("app.planning.methods.lagrangian.method._MOST_FOR_MILP", 0)
    monkeypatch.setattr("app.planning.commitment.search._PATIENCE", 2)
