"""Logs as one JSON object a line, so that users' text can never pass for a line of its own."""

import json
import logging
from contextvars import ContextVar
from datetime import UTC, datetime

# Set while a task works on a job; every line that it logs then carries the id.
current_job: ContextVar[str | None] = ContextVar("current_job", default=None)

_STANDARD = frozenset(vars(logging.makeLogRecord({}))) | {"message"}


class _JsonLines(logging.Formatter):
    def __init__(self, service: str) -> None:
        super().__init__()
        self._service = service

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "service": self._service,
            "message": record.getMessage(),
        }
        if job := current_job.get():
            line["job"] = job
        line.update({key: value for key, value in vars(record).items() if key not in _STANDARD})
        if record.exc_info:
            line["error"] = self.formatException(record.exc_info)
        return json.dumps(line, default=str)


def configure(service: str, level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(_JsonLines(service))
    # Libraries' debug lines can hold credentials, so only our own logger follows the level.
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.getLogger("aerovia").setLevel(level.upper())
