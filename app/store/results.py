"""Queries on what jobs leave: results, their tables, and generated scenarios."""

from collections.abc import Iterable
from uuid import UUID

from sqlalchemy import func, insert, select
from sqlalchemy.orm import Session

from app.store.models.jobs import ChunkRow, ResultRow, ScenariosRow
from app.store.parquet import Chunk


def add(session: Session, job_id: UUID, body: str) -> None:
    session.execute(insert(ResultRow).values(job_id=job_id, body=body))


def add_chunks(session: Session, job_id: UUID, chunks: Iterable[Chunk]) -> None:
    for chunk in chunks:
        session.execute(insert(ChunkRow), {"job_id": job_id, **vars(chunk)})


def body(session: Session, job_id: UUID) -> str:
    return session.get_one(ResultRow, job_id).body


def add_scenarios(session: Session, job_id: UUID, body: str) -> None:
    session.execute(insert(ScenariosRow).values(job_id=job_id, body=body))


def scenarios(session: Session, job_id: UUID) -> str:
    return session.get_one(ScenariosRow, job_id).body


def table_sizes(session: Session, job_id: UUID) -> dict[str, int]:
    sizes = select(ChunkRow.name, func.sum(ChunkRow.row_count)).where(ChunkRow.job_id == job_id)
    return {name: int(rows) for name, rows in session.execute(sizes.group_by(ChunkRow.name))}


def chunks(session: Session, job_id: UUID, name: str, offset: int, limit: int) -> list[Chunk]:
    """Those that hold the rows asked for; past the end, the last one."""
    of_table = (ChunkRow.job_id == job_id, ChunkRow.name == name)
    start = session.scalar(
        select(func.max(ChunkRow.first_row)).where(*of_table, ChunkRow.first_row <= offset)
    )
    wanted = select(ChunkRow).where(*of_table, ChunkRow.first_row.between(start, offset + limit - 1))
    return [
        Chunk(row.name, row.first_row, row.row_count, row.parquet)
        for row in session.scalars(wanted.order_by(ChunkRow.first_row))
    ]
