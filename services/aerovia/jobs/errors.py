"""What the job store can answer instead of doing as asked."""


class StoreUnavailable(Exception):
    """NATS is out of reach. A write that met this may or may not have been stored."""


class StoreFull(StoreUnavailable):
    """NATS has no room for a write."""


class JobNotFound(Exception):
    def __init__(self, job_id: str) -> None:
        super().__init__(f"there is no job {job_id[:80]!r}; it may have expired")


class JobNotEnded(Exception):
    """Only a job that has ended can be deleted."""


class RequestIdTaken(Exception):
    """The request id belongs to a job with another problem or other options."""


class Overtaken(Exception):
    """Someone else wrote to the job first."""
