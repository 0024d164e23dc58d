"""Labels, idempotency keys, batches and webhooks."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    _extend_jobs()
    op.create_table(
        "idempotency_keys",
        sa.Column("owner", sa.Text, primary_key=True),
        sa.Column("key", sa.Text, primary_key=True),
        _required("fingerprint", sa.Text),
        _required("created_at", INSTANT),
        _required("body", sa.Text),
    )
    op.create_index("ix_idempotency_keys_created_at", "idempotency_keys", ["created_at"])
    _create_listed(
        "batches",
        sa.Column("name", sa.Text),
        _required("status", sa.Text),
        _required("level", sa.Double),
        _required("cancel_requested", sa.Boolean),
        _required("jobs", sa.JSON),
        sa.Column("comparison_id", sa.Uuid),
        _required("notes", sa.JSON),
        sa.Column("finished_at", INSTANT),
    )
    op.create_index("ix_batches_status", "batches", ["status"])
    _create_webhooks()


def _extend_jobs() -> None:
    op.add_column("jobs", sa.Column("labels", sa.JSON))
    op.add_column("jobs", sa.Column("batch_id", sa.Uuid))
    for column in ("method", "system_id", "scenario_set_id", "batch_id", "created_at", "finished_at"):
        op.create_index(f"ix_jobs_by_{column}", "jobs", [column, "serial"])
    op.create_table(
        "job_labels",
        sa.Column("job_serial", SERIAL, sa.ForeignKey("jobs.serial", ondelete="CASCADE"), primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        _required("value", sa.Text),
    )
    op.create_index("ix_job_labels_name", "job_labels", ["name", "value", "job_serial"])


def _create_webhooks() -> None:
    _create_listed(
        "webhooks",
        _required("url", sa.Text),
        _required("events", sa.JSON),
        _required("secret", sa.Text),
        sa.Column("sender", sa.Uuid),
        sa.Column("lease_ends_at", INSTANT),
    )
    _create_listed(
        "webhook_deliveries",
        _required("webhook_id", sa.Uuid, sa.ForeignKey("webhooks.id", ondelete="CASCADE")),
        _required("body", sa.Text),
        _required("status", sa.Text),
        _required("attempts", sa.JSON),
        sa.Column("next_attempt_at", INSTANT),
    )
    op.create_index("ix_webhook_deliveries_log", "webhook_deliveries", ["webhook_id", "serial"])
    op.create_index("ix_webhook_deliveries_due", "webhook_deliveries", ["webhook_id", "next_attempt_at"])


def _create_listed(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(
        name,
        sa.Column("serial", SERIAL, primary_key=True),
        sa.Column("id", sa.Uuid, nullable=False, unique=True),
        _required("created_at", INSTANT),
        *columns,
        sqlite_autoincrement=True,
    )


def _required(name: str, *definition: Any) -> sa.Column[Any]:
    return sa.Column(name, *definition, nullable=False)
