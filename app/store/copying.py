"""Copies one database into another of the same schema, of either kind."""

from sqlalchemy import LargeBinary, Table, func, insert, select
from sqlalchemy.orm import Session

from app.store.database import Database
from app.store.models.base import Base

SMALL_ROWS, LARGE_ROWS = 1000, 10
LARGE_COLUMNS = ("body", "case_body")


class NotEmptyError(Exception):
    pass


def copy(source: Database, target: Database) -> int:
    """As the source was at one instant, and all or nothing. Gives the number of rows."""
    tables = [table for table in Base.metadata.sorted_tables if not table.info.get("no_backup")]
    # The reader ends first: PostgreSQL would not let it idle through a long commit.
    with target.write() as writing, source.read() as reading:
        if any(writing.scalar(select(1).select_from(table).limit(1)) for table in tables):
            raise NotEmptyError
        return sum(_copy_table(reading, writing, table) for table in tables)


def _copy_table(reading: Session, writing: Session, table: Table) -> int:
    is_large = any(each.name in LARGE_COLUMNS or isinstance(each.type, LargeBinary) for each in table.columns)
    query = select(table).order_by(*table.primary_key)
    count = 0
    with reading.execute(query.execution_options(yield_per=LARGE_ROWS if is_large else SMALL_ROWS)) as found:
        for rows in found.mappings().partitions():
            writing.execute(insert(table), [dict(row) for row in rows])
            count += len(rows)
    serial = table.autoincrement_column
    if count and serial is not None and writing.get_bind().dialect.name == "postgresql":
        sequence = func.pg_get_serial_sequence(table.name, serial.name)
        writing.execute(select(func.setval(sequence, func.max(serial))))
    return count
