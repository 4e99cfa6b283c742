"""A gateway's life: open the store, serve, and stop cleanly."""

import asyncio
import logging

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from aerovia.gateway import metrics
from aerovia.gateway.calls import SERVICE, job_service
from aerovia.gateway.chores import do_chores
from aerovia.gateway.keys import KeyRing
from aerovia.gateway.listening import check_security, listen
from aerovia.gateway.servicer import JobServicer
from aerovia.gateway.settings import GatewaySettings
from aerovia.jobs.metrics import declare_endings
from aerovia.jobs.store import JobStore
from aerovia.runtime.probes import serve_probes
from aerovia.runtime.tasks import background, stop_signal, until
from aerovia.solving.kinds import KINDS

log = logging.getLogger(__name__)

# Long enough for calls that answer at once. Watchers are cut off, and resume on another gateway.
_STOP_GRACE_S = 2.0


async def _run(settings: GatewaySettings) -> None:
    security, shutdown = settings.security, stop_signal()
    check_security(settings.listen, security)
    keys = KeyRing(security.api_keys) if security.api_keys else None
    store = JobStore(settings.nats)
    server = grpc.aio.server(
        handlers=[job_service(JobServicer(store, settings.limits), keys)],
        options=[
            ("grpc.max_receive_message_length", settings.limits.message_bytes),
            # Two gateways must not share a port by accident.
            ("grpc.so_reuseport", 0),
            ("grpc.keepalive_time_ms", 60_000),
            ("grpc.http2.min_ping_interval_without_data_ms", 5_000),
            # gRPC's defaults start to drop calls when a burst passes 1,000.
            ("grpc.server.max_pending_requests", 20_000),
            ("grpc.server.max_pending_requests_hard_limit", 30_000),
        ],
    )
    checker = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checker, server)
    reflection.enable_server_reflection(
        [SERVICE.full_name, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    address = listen(server, settings.listen, security)
    _declare_metrics(settings)

    serving = False
    with serve_probes(settings.metrics_listen, lambda: serving and store.is_ready and not shutdown.is_set()):
        try:
            await until(shutdown, store.open())
            if shutdown.is_set():
                return
            async with background(_report_health(checker, store)):
                await server.start()
                serving = True
                log.info("ready", extra={"address": str(address)})
                await until(shutdown, do_chores(store, settings.retention_s))
            await checker.enter_graceful_shutdown()
        finally:
            await server.stop(_STOP_GRACE_S)
            await store.close()


async def _report_health(checker: health.aio.HealthServicer, store: JobStore) -> None:
    statuses, reported = health_pb2.HealthCheckResponse, None
    while True:
        if (ready := store.is_ready) != reported:
            reported = ready
            for service in ("", SERVICE.full_name):
                await checker.set(service, statuses.SERVING if ready else statuses.NOT_SERVING)
        await asyncio.sleep(0.5)


def _declare_metrics(settings: GatewaySettings) -> None:
    declare_endings(KINDS)
    for kind in KINDS:
        metrics.SUBMITTED.labels(kind)
    metrics.STORE_LIMIT.set(settings.limits.store_bytes)


def serve(settings: GatewaySettings) -> None:
    asyncio.run(_run(settings))
