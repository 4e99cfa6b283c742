"""How a gateway is set up."""

from dataclasses import dataclass
from pathlib import Path

from aerovia.jobs.connection import NatsSettings
from aerovia.runtime.address import Address


@dataclass(frozen=True)
class GatewayLimits:
    message_bytes: int
    time_limit_s: float
    threads: int
    # For each tenant, running ones included.
    queued_jobs: int
    store_bytes: int
    # Where NATS keeps the store, if that is on this machine.
    store_dir: Path | None = None


@dataclass(frozen=True)
class Security:
    api_keys: Path | None = None
    tls_cert: Path | None = None
    tls_key: Path | None = None
    client_ca: Path | None = None
    allow_insecure: bool = False


@dataclass(frozen=True)
class GatewaySettings:
    listen: Address
    metrics_listen: Address
    nats: NatsSettings
    security: Security
    limits: GatewayLimits
    retention_s: float
