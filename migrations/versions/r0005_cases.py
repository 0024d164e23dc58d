"""Cases: a name for a system and a scenario set that belong together."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

SERIAL = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "cases",
        sa.Column("serial", SERIAL, primary_key=True),
        sa.Column("id", sa.Uuid, nullable=False, unique=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("system_id", sa.Uuid, sa.ForeignKey("documents.id"), nullable=False, unique=True),
        sa.Column("scenario_set_id", sa.Uuid, sa.ForeignKey("documents.id"), nullable=False, unique=True),
        sqlite_autoincrement=True,
    )
    op.add_column("document_versions", sa.Column("note", sa.Text))
