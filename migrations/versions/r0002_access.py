"""API keys, and the record of who did what."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
INSTANT = sa.DateTime(timezone=True)


def upgrade() -> None:
    op.create_table(
        "api_keys",
        sa.Column("serial", SERIAL, primary_key=True),
        sa.Column("id", sa.Uuid, nullable=False, unique=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("role", sa.Text, nullable=False),
        sa.Column("digest", sa.Text, nullable=False, unique=True),
        sa.Column("created_at", INSTANT, nullable=False),
        sa.Column("revoked_at", INSTANT),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "actions",
        sa.Column("serial", SERIAL, primary_key=True),
        sa.Column("at", INSTANT, nullable=False),
        sa.Column("key_id", sa.Uuid),
        sa.Column("caller", sa.Text, nullable=False),
        sa.Column("address", sa.Text),
        sa.Column("method", sa.Text, nullable=False),
        sa.Column("path", sa.Text, nullable=False),
        sa.Column("status", sa.Integer),
        sa.Column("location", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_actions_key_id", "actions", ["key_id", "serial"])
