"""What an operator may set, each as an environment variable that starts with `HEADRACE_`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from app.model.faults import faults_of
from app.services.broker_url import check_broker_url
from app.services.errors import SetupError
from app.store.database import MOST_TEXT_BYTES, parse_url

PREFIX = "HEADRACE_"
LogLevel = Annotated[Literal["DEBUG", "INFO", "WARNING", "ERROR"], BeforeValidator(str.upper)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX, env_ignore_empty=True, frozen=True, allow_inf_nan=False
    )

    database_url: str | None = Field(default=None, repr=False)
    broker_url: str | None = Field(default=None, repr=False)
    queue: str = Field(default="headrace", pattern=r"^[A-Za-z0-9_.-]{1,100}$")
    worker_slots: int = Field(default=2, ge=1, le=256)
    memory_limit_mb: int | None = Field(default=None, ge=1)
    lease_seconds: float = Field(default=30, ge=2, le=86_400)
    max_attempts: int = Field(default=3, ge=1)
    cancel_grace_seconds: float = Field(default=120, gt=0)
    checkpoint_seconds: float = Field(default=30, gt=0)
    short_job_seconds: float = Field(default=10, ge=0)
    max_helpers: int = Field(default=16, ge=0, le=10_000)
    webhook_hosts: str = ""
    webhook_retry_seconds: float = Field(default=5, gt=0, le=86_400)
    max_body_mb: int = Field(default=256, ge=1, le=MOST_TEXT_BYTES // 2**20)
    max_model_variables: int = Field(default=50_000_000, ge=1)
    max_queued_jobs: int = Field(default=10_000, ge=1)
    max_requests_per_minute: int = Field(default=12_000, ge=1, le=10**9)
    retention_days: int | None = Field(default=None, ge=1, le=36_500)
    log_level: LogLevel = "INFO"

    @field_validator("database_url")
    @classmethod
    def _known_database(cls, url: str | None) -> str | None:
        if url is not None:
            parse_url(url)
        return url

    @field_validator("broker_url")
    @classmethod
    def _known_broker(cls, url: str | None) -> str | None:
        if url is not None:
            check_broker_url(url)
        return url

    def required(self, name: Literal["database_url", "broker_url"]) -> str:
        url: str | None = getattr(self, name)
        if url is None:
            raise SetupError(f"set {_variable(name)}, or use `headrace serve`, which needs no settings")
        return url

    def environment(self) -> dict[str, str]:
        """The variables that give another process the same settings."""
        return {_variable(name): str(value) for name, value in self if value is not None}


def load_settings(**overrides: Any) -> Settings:
    try:
        return Settings(**overrides)
    except ValidationError as error:
        faults = (f"{_variable(fault.path)}: {fault.message}" for fault in faults_of(error))
        raise SetupError("\n".join(faults)) from None


def _variable(name: str) -> str:
    return PREFIX + name.upper()
