"""Logs go to standard error: as plain lines for a person at a terminal, and otherwise as JSON lines."""

import json
import logging
import re
import sys
from datetime import UTC, datetime
from uuid import UUID

from app.services.settings import Settings

PLAIN = "%(asctime)s %(levelname)s %(name)s: %(message)s"
_PLACEHOLDER = re.compile(r"(?:(\w+) )?%(?!%)")


class JsonLines(logging.Formatter):
    """An id that a message names, as in `log.info("job %s ...", id)`, also becomes the field `job_id`."""

    def format(self, record: logging.LogRecord) -> str:
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "pid": record.process,
            "message": record.getMessage(),
        }
        nouns = _PLACEHOLDER.findall(str(record.msg).replace("%%", ""))
        for noun, value in zip(nouns, record.args or (), strict=False):
            if noun and isinstance(value, UUID):
                fields.setdefault(f"{noun}_id", str(value))
        if record.exc_info:
            fields["traceback"] = self.formatException(record.exc_info)
        return json.dumps(fields)


def configure_logging(settings: Settings) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter(PLAIN) if sys.stderr.isatty() else JsonLines())
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    for name in ("app", "workers"):
        logging.getLogger(name).setLevel(settings.log_level)
    if settings.log_level == "DEBUG":
        for name in ("celery", "uvicorn"):
            logging.getLogger(name).setLevel(logging.INFO)
