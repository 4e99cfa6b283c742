"""The store's streams, subjects and format version.

A job is the sequence of messages on `aerovia.jobs.TENANT.ID.WORKER.STEP`. The last is its record and
all of them are its events. The first, on the step `submitted`, is also its place in the queue: each kind of
worker is a consumer of those. One write therefore records, announces and queues, and no death can part them.
"""

import re

from nats.js import JetStreamContext, api
from nats.js.errors import NotFoundError

from aerovia.runtime.errors import StartError
from aerovia.solving.kinds import WORKERS

FORMAT = 1
STREAM = "AEROVIA_JOBS"
BUCKET = "AEROVIA_BLOBS"
BLOB_STREAM = f"OBJ_{BUCKET}"
DEFAULT_LEASE_S = 10.0

SUBMITTED, PROGRESS, ENDED = "submitted", "progress", "ended"
# Nothing else may stand in a subject.
TOKEN = re.compile(r"[A-Za-z0-9_-]{1,64}")

FORMAT_KEY = "aerovia.format"


def subject(tenant: str = "*", job_id: str = "*", worker: str = "*", step: str = "*") -> str:
    return f"aerovia.jobs.{tenant}.{job_id}.{worker}.{step}"


def news_subject(tenant: str, job_id: str) -> str:
    """Where the server repeats each of a job's entries once it is stored."""
    return f"aerovia.news.{tenant}.{job_id}.>"


async def prepare(jetstream: JetStreamContext, replicas: int) -> None:
    """Creates what is missing, and refuses a store written by a later release."""
    try:
        found = (await jetstream.stream_info(STREAM)).config
    except NotFoundError:
        found = (await jetstream.add_stream(_stream_config(replicas))).config
    version = (found.metadata or {}).get(FORMAT_KEY, "")
    if not version.isdecimal() or int(version) > FORMAT:
        raise StartError(
            f"the job store has format {version or 'unknown'}, and this release reads up to {FORMAT}; "
            "upgrade Aerovia to open it"
        )
    try:
        await jetstream.stream_info(BLOB_STREAM)
    except NotFoundError:
        await jetstream.create_object_store(BUCKET, replicas=replicas)
    for stream in (STREAM, BLOB_STREAM):
        config = (await jetstream.stream_info(stream)).config
        if (config.num_replicas or 1) < replicas:
            await jetstream.update_stream(config, num_replicas=replicas)
    # Every queue exists from the start, so that an autoscaler can wake a worker that has never run.
    for worker in WORKERS:
        try:
            await jetstream.consumer_info(STREAM, worker)
        except NotFoundError:
            await configure_queue(jetstream, worker, DEFAULT_LEASE_S)


async def configure_queue(jetstream: JetStreamContext, worker: str, lease_s: float) -> None:
    config = api.ConsumerConfig(
        name=worker,
        durable_name=worker,
        filter_subject=subject(worker=worker, step=SUBMITTED),
        ack_policy=api.AckPolicy.EXPLICIT,
        ack_wait=lease_s,
        # Tries are counted in the record: a hand-back spends a delivery, but must not spend a try.
        max_deliver=-1,
        max_ack_pending=-1,
    )
    await jetstream.add_consumer(STREAM, config)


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
