"""Runs the migrations inside the transaction that `app.store.schema` has opened."""

from alembic import context

from app.store.models.base import Base

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=Base.metadata,
    transactional_ddl=True,
    render_as_batch=True,
)
context.run_migrations()
