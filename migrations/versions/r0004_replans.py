"""Replans, what is pushed to them, and their runs."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "replans",
        sa.Column("serial", SERIAL, primary_key=True),
        sa.Column("id", sa.Uuid, nullable=False, unique=True),
        *_required(version=sa.Integer, terms=sa.Text, case_body=sa.Text, outline=sa.JSON, method=sa.Text),
        *_required(paused=sa.Boolean, created_at=INSTANT, revised_at=INSTANT),
        sa.Column("follows", sa.Uuid),
        sa.Column("next_due_at", INSTANT),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "replan_forecasts",
        _replan_id(primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        *_required(issued_at=INSTANT, body=sa.Text),
    )
    op.create_table(
        "replan_readings",
        _replan_id(primary_key=True),
        sa.Column("kind", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, primary_key=True),
        sa.Column("time", INSTANT, primary_key=True),
        *_required(pushed_at=INSTANT, body=sa.Text),
    )
    op.create_table(
        "replan_runs",
        sa.Column("serial", SERIAL, primary_key=True),
        sa.Column("id", sa.Uuid, nullable=False, unique=True),
        _replan_id(primary_key=False),
        *_required(status=sa.Text, report=sa.JSON, created_at=INSTANT),
        *_required(is_kept=sa.Boolean, told_overdue=sa.Boolean),
        sa.Column("version", sa.Integer),
        sa.Column("job_id", sa.Uuid),
        *(sa.Column(name, INSTANT) for name in ("due_at", "started_at", "finished_at")),
        *(sa.Column(name, INSTANT) for name in ("horizon_start", "horizon_end")),
        sa.UniqueConstraint("replan_id", "due_at"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_replan_runs_history", "replan_runs", ["replan_id", "serial"])
    op.create_index("ix_replan_runs_status", "replan_runs", ["status", "replan_id", "serial"])


def _replan_id(primary_key: bool) -> sa.Column[Any]:
    owner = sa.ForeignKey("replans.id", ondelete="CASCADE")
    return sa.Column("replan_id", sa.Uuid, owner, nullable=False, primary_key=primary_key)


def _required(**types: Any) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name, kind in types.items()]
