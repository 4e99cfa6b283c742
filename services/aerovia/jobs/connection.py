"""The link to NATS."""

import asyncio
import logging
import ssl
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import nats.errors
from nats.aio.client import Client
from nats.js.errors import APIError
from prometheus_client import Gauge

from aerovia.jobs.errors import StoreFull, StoreUnavailable
from aerovia.runtime.errors import SettingError, StartError

log = logging.getLogger(__name__)
CONNECTED = Gauge("aerovia_nats_connected", "1 while the service is connected to NATS.")

# JetStream's codes for an account, and for a server, that is out of storage.
_NO_ROOM = {10002, 10023, 10047}
_REQUEST_TIMEOUT_S = 5.0


@dataclass(frozen=True)
class NatsSettings:
    # One or more, split by commas.
    url: str
    token: str | None = field(default=None, repr=False)
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    ca: Path | None = None
    cert: Path | None = None
    key: Path | None = None
    replicas: int = 1


class Connection:
    """Reconnects for as long as it is open."""

    def __init__(self, settings: NatsSettings) -> None:
        if "@" in settings.url:
            raise SettingError(
                "the NATS address holds a credential; give it in AEROVIA_NATS_TOKEN, "
                "or AEROVIA_NATS_USER and AEROVIA_NATS_PASSWORD"
            )
        self.settings = settings
        self.client = Client()
        self.jetstream = self.client.jetstream(timeout=_REQUEST_TIMEOUT_S)
        self._tls = _tls_context(settings)
        self._last_error = ""
        self._refusal: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        CONNECTED.set_function(lambda: self.is_up)

    @property
    def is_up(self) -> bool:
        return self.client.is_connected

    async def open(self) -> None:
        """Waits for NATS to be there, but not for it to change its mind about our credentials."""
        settings = self.settings
        connecting = asyncio.create_task(
            self.client.connect(
                [url.strip() for url in settings.url.split(",")],
                token=settings.token,
                user=settings.user,
                password=settings.password,
                tls=self._tls,
                max_reconnect_attempts=-1,
                reconnect_time_wait=0.2,  # type: ignore[arg-type]
                ping_interval=3,
                max_outstanding_pings=3,
                error_cb=self._on_error,
                reconnected_cb=self._on_reconnect,
            )
        )
        try:
            either: list[asyncio.Future[Any]] = [connecting, self._refusal]
            await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
            if self._refusal.done():
                raise StartError(f"cannot connect to NATS at {settings.url}: {self._refusal.result()}")
            connecting.result()
        except (nats.errors.Error, ValueError) as error:
            raise SettingError(f"cannot use the NATS address {settings.url!r}: {error}") from error
        finally:
            connecting.cancel()

    async def close(self) -> None:
        if self.is_up:
            await self.client.close()

    @contextmanager
    def call(self) -> Iterator[None]:
        """Turns the many ways in which a call to NATS fails into the store's own two."""
        if not self.is_up:
            raise StoreUnavailable("the job store is out of reach")
        try:
            yield
        except (nats.errors.Error, OSError) as error:
            if isinstance(error, APIError) and (error.err_code in _NO_ROOM or "no space left" in str(error)):
                raise StoreFull("the job store is full") from error
            raise StoreUnavailable(f"the job store did not answer: {error}") from error

    async def _on_error(self, error: Exception) -> None:
        cause = str(error) or type(error).__name__
        refused = isinstance(error, ssl.SSLError) or any(
            word in cause.lower() for word in ("authorization", "secure connection")
        )
        if refused and not self._refusal.done():
            self._refusal.set_result(cause)
        if cause != self._last_error:
            self._last_error = cause
            log.warning("trouble with NATS", extra={"cause": cause})

    async def _on_reconnect(self) -> None:
        self._last_error = ""
        log.info("reconnected to NATS")


def _tls_context(settings: NatsSettings) -> ssl.SSLContext | None:
    if not (settings.ca or settings.cert or "tls://" in settings.url):
        return None
    try:
        context = ssl.create_default_context(cafile=settings.ca)
        if settings.cert:
            context.load_cert_chain(settings.cert, settings.key)
    except OSError as error:
        raise SettingError(f"cannot load the certificates for NATS: {error}") from error
    return context
