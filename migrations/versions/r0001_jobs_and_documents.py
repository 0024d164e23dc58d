"""Documents, records, jobs, events and results."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    _create_documents()
    _create_records()
    _create_jobs()
    _create_part_of_job("job_scenarios", _required("body", sa.Text))
    _create_part_of_job("job_cases", _required("body", sa.Text))
    _create_part_of_job("job_results", _required("body", sa.Text))
    _create_part_of_job(
        "job_events", _key("number", sa.Integer), _required("kind", sa.Text), _required("data", sa.JSON)
    )
    _create_part_of_job(
        "job_table_chunks",
        _key("name", sa.Text),
        _key("first_row", sa.BigInteger),
        _required("row_count", sa.Integer),
        _required("parquet", sa.LargeBinary),
    )
    _create_running_state()


def _create_running_state() -> None:
    _create_part_of_job(
        "job_checkpoints",
        _required("release", sa.Text),
        _required("seconds", sa.Double),
        _required("arrays", sa.LargeBinary),
    )
    _create_part_of_job(
        "job_briefs",
        _required("release", sa.Text),
        _required("case", sa.Text),
        _required("setup", sa.LargeBinary),
    )
    _create_part_of_job(
        "job_helpers",
        _key("worker_id", sa.Uuid),
        sa.Column("id", sa.Uuid, nullable=False, unique=True),
        _required("threads", sa.Integer),
        _required("seen_at", INSTANT),
    )
    op.create_table(
        "helper_tasks",
        _key("helper_id", sa.Uuid, sa.ForeignKey("job_helpers.id", ondelete="CASCADE")),
        _key("number", sa.Integer),
        _required("is_answered", sa.Boolean),
        _required("arrays", sa.LargeBinary),
    )


def _create_documents() -> None:
    op.create_table(
        "documents",
        _key("serial", SERIAL),
        sa.Column("id", sa.Uuid, nullable=False, unique=True),
        _required("kind", sa.Text),
        _required("latest_version", sa.Integer),
        _required("created_at", INSTANT),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_documents_kind", "documents", ["kind", "serial"])
    op.create_table(
        "document_versions",
        _key("document_id", sa.Uuid, sa.ForeignKey("documents.id", ondelete="CASCADE")),
        _key("version", sa.Integer),
        sa.Column("name", sa.Text),
        _required("created_at", INSTANT),
        _required("body", sa.Text),
    )


def _create_records() -> None:
    op.create_table(
        "records",
        _key("serial", SERIAL),
        sa.Column("id", sa.Uuid, nullable=False, unique=True),
        _required("kind", sa.Text),
        _required("summary", sa.JSON),
        _required("created_at", INSTANT),
        _required("body", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_records_kind", "records", ["kind", "serial"])


def _create_jobs() -> None:
    op.create_table(
        "jobs",
        _key("serial", SERIAL),
        sa.Column("id", sa.Uuid, nullable=False, unique=True),
        _required("status", sa.Text),
        _required("method", sa.Text),
        sa.Column("method_reason", sa.Text),
        _required("options", sa.JSON),
        sa.Column("system_id", sa.Uuid),
        sa.Column("system_version", sa.Integer),
        sa.Column("scenario_set_id", sa.Uuid),
        sa.Column("scenario_set_version", sa.Integer),
        sa.Column("policy_id", sa.Uuid),
        sa.Column("final_values_from", sa.Uuid),
        _required("priority", sa.Integer),
        sa.Column("short_size", sa.Integer),
        sa.Column("wants_help_for", sa.Uuid),
        sa.Column("progress", sa.JSON),
        sa.Column("error", sa.JSON),
        _required("has_result", sa.Boolean),
        _required("has_policy", sa.Boolean),
        _required("has_scenarios", sa.Boolean),
        _required("cancel_requested", sa.Boolean),
        _required("claims", sa.Integer),
        _required("attempts", sa.Integer),
        _required("last_event", sa.Integer),
        _required("created_at", INSTANT),
        sa.Column("sent_at", INSTANT),
        sa.Column("started_at", INSTANT),
        sa.Column("lease_ends_at", INSTANT),
        sa.Column("finished_at", INSTANT),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_jobs_status", "jobs", ["status", "serial"])


def _create_part_of_job(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(name, _key("job_id", sa.Uuid, sa.ForeignKey("jobs.id", ondelete="CASCADE")), *columns)


def _key(name: str, *definition: Any) -> sa.Column[Any]:
    return sa.Column(name, *definition, primary_key=True)


def _required(name: str, column_type: Any) -> sa.Column[Any]:
    return sa.Column(name, column_type, nullable=False)
