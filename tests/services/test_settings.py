from pathlib import Path

import pytest

from app.services.errors import SetupError
from app.services.settings import Settings, load_settings
from tests.support.servers import settings_with


def test_every_bad_setting_is_named_and_no_password_shown(monkeypatch):
    monkeypatch.setenv("HEADRACE_BROKER_URL", "amqp://user:secret@host")
    monkeypatch.setenv("HEADRACE_LEASE_SECONDS", "nan")
    with pytest.raises(SetupError, match=r"HEADRACE_BROKER_URL: must.*\nHEADRACE_LEASE_SECONDS") as refusal:
        load_settings()
    assert "secret" not in str(refusal.value)


def test_settings_pass_through_the_environment_unchanged(monkeypatch):
    settings = settings_with(
        database_url="sqlite:///a.db", broker_url="redis://host", memory_limit_mb=9, log_level="debug"
    )
    for name, value in settings.environment().items():
        monkeypatch.setenv(name, value)
    assert load_settings() == settings


def test_every_setting_is_in_the_manual():
    manual = (Path(__file__).parents[2] / "docs" / "operations.md").read_text(encoding="utf-8")
    assert [name for name in Settings.model_fields if f"`HEADRACE_{name.upper()}`" not in manual] == []
