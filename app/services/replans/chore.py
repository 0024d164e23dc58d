"""What replans need done in the background."""

from app.services.settings import Settings
from app.store.database import Database


def tend(database: Database, settings: Settings) -> None:
    pass
