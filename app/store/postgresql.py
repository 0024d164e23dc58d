"""How connections to PostgreSQL are set up, whatever the server's own defaults are."""

from typing import Any

from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.engine import ExceptionContext

# A URL may give its own.
CONNECTION_DEFAULTS = {
    "client_encoding": "utf8",
    # Without these a server that vanishes would hang its clients for a quarter of an hour.
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "3",
    "tcp_user_timeout": "25000",
}
SESSION_SETTINGS = (
    # A worker that freezes in mid-transaction must not keep its job's row locked.
    "idle_in_transaction_session_timeout = '60s'",
    # The driver reads instants in no other style, and in another zone the year 9999 may overflow.
    "datestyle = ISO",
    "timezone = UTC",
)
READ_ONLY_TRANSACTION = "25006"


def postgresql_engine(url: URL, lock_wait_seconds: float) -> Engine:
    engine = create_engine(url, hide_parameters=True, pool_pre_ping=True, isolation_level="READ COMMITTED")
    settings = (*SESSION_SETTINGS, f"lock_timeout = {round(1000 * lock_wait_seconds)}")

    @event.listens_for(engine, "connect")
    def configure(driver: Any, _: object) -> None:
        driver.execute("; ".join(f"SET {setting}" for setting in settings))
        driver.commit()

    @event.listens_for(engine, "handle_error")
    def leave_a_standby(context: ExceptionContext) -> None:
        """After a failover the old server may still answer. Only new connections find the new one."""
        if getattr(context.original_exception, "sqlstate", None) == READ_ONLY_TRANSACTION:
            context.is_disconnect = True

    return engine
