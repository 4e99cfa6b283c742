"""The store's streams, subjects and format version.

A job is the sequence of messages on `aerovia.jobs.TENANT.ID.WORKER.STEP`. The last is its record and
all of them are its events. The first, on the step `submitted`, is also its place in the queue: each kind of
worker is a consumer of those. One write therefore records, announces and queues, and no death can part them.
"""

import json
import logging
import re

from nats.js import api
from nats.js.errors import APIError, NotFoundError

from aerovia.jobs.connection import Connection
from aerovia.runtime.errors import StartError
from aerovia.solving.kinds import WORKERS

log = logging.getLogger(__name__)

FORMAT = 1
STREAM = "AEROVIA_JOBS"
BUCKET = "AEROVIA_BLOBS"
BLOB_STREAM = f"OBJ_{BUCKET}"
DEFAULT_LEASE_S = 10.0

SUBMITTED, PROGRESS, ENDED = "submitted", "progress", "ended"
# Nothing else may stand in a subject.
TOKEN = re.compile(r"[A-Za-z0-9_-]{1,64}")

FORMAT_KEY = "aerovia.format"
_NOT_A_CLUSTER, _CONSUMER_EXISTS = 10074, 10148


def subject(tenant: str = "*", job_id: str = "*", worker: str = "*", step: str = "*") -> str:
    return f"aerovia.jobs.{tenant}.{job_id}.{worker}.{step}"


def news_subject(tenant: str, job_id: str) -> str:
    """Where the server repeats each of a job's entries once it is stored."""
    return f"aerovia.news.{tenant}.{job_id}.>"


async def prepare(connection: Connection) -> None:
    """Creates what is missing, and refuses a store written by a later release."""
    async with connection.call():
        try:
            await _prepare_streams(connection)
        except APIError as error:
            if error.err_code == _NOT_A_CLUSTER:
                raise StartError("--replicas above 1 needs a NATS cluster, and this is one server") from error
            raise
    # Every queue exists from the start, so that an autoscaler can wake a worker that has never run.
    for worker in WORKERS:
        await configure_queue(connection, worker)


async def check_format(connection: Connection) -> None:
    async with connection.call():
        _check_format((await connection.jetstream.stream_info(STREAM)).config)


def _check_format(config: api.StreamConfig) -> None:
    version = (config.metadata or {}).get(FORMAT_KEY, "")
    if not version.isdecimal() or int(version) > FORMAT:
        raise StartError(
            f"the job store has format {version or 'unknown'}, and this release reads up to {FORMAT}; "
            "upgrade Aerovia to open it"
        )


async def _prepare_streams(connection: Connection) -> None:
    jetstream, replicas = connection.jetstream, connection.settings.replicas
    try:
        jobs = await jetstream.stream_info(STREAM)
    except NotFoundError:
        jobs = await jetstream.add_stream(_stream_config(replicas))
        log.info("created an empty job store")
    _check_format(jobs.config)
    try:
        blobs = await jetstream.stream_info(BLOB_STREAM)
    except NotFoundError:
        await jetstream.create_object_store(BUCKET, replicas=replicas)
        blobs = await jetstream.stream_info(BLOB_STREAM)
    for config in (jobs.config, blobs.config):
        if (config.num_replicas or 1) < replicas:
            await jetstream.update_stream(config, num_replicas=replicas)


async def configure_queue(connection: Connection, worker: str, lease_s: float | None = None) -> None:
    """With no lease given, a queue that exists keeps its own."""
    config = api.ConsumerConfig(
        name=worker,
        durable_name=worker,
        filter_subject=subject(worker=worker, step=SUBMITTED),
        ack_policy=api.AckPolicy.EXPLICIT,
        ack_wait=lease_s or DEFAULT_LEASE_S,
        # Tries are counted in the record: a hand-back spends a delivery, but must not spend a try.
        max_deliver=-1,
        max_ack_pending=-1,
    )
    # The library has no way to say "only if it is missing".
    request = {"stream_name": STREAM, "config": config.as_dict(), "action": "" if lease_s else "create"}
    async with connection.call():
        reply = await connection.request(f"CONSUMER.CREATE.{STREAM}.{worker}", request)
        if (error := json.loads(reply.data).get("error")) and error.get("err_code") != _CONSUMER_EXISTS:
            raise APIError.from_error(error)


def _stream_config(replicas: int) -> api.StreamConfig:
    return api.StreamConfig(
        name=STREAM,
        subjects=["aerovia.jobs.>"],
        storage=api.StorageType.FILE,
        discard=api.DiscardPolicy.NEW,
        num_replicas=replicas,
        allow_direct=True,
        republish=api.RePublish(src="aerovia.jobs.>", dest="aerovia.news.>"),
        metadata={FORMAT_KEY: str(FORMAT)},
    )
