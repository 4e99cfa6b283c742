"""The link to NATS."""

import asyncio
import json
import logging
import random
import ssl
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any, TypeVar

import nats.errors
from nats.aio.client import Client, Srv
from nats.aio.msg import Msg
from nats.js.errors import APIError

from aerovia.jobs.errors import StoreFull, StoreUnavailable
from aerovia.jobs.settings import NatsSettings
from aerovia.runtime.errors import SettingError, StartError

log = logging.getLogger(__name__)
T = TypeVar("T")
# The way in which the library starts TLS has asyncio give this harmless warning at every close.
logging.getLogger("asyncio").addFilter(lambda record: "from eof_received()" not in str(record.msg))

# JetStream's codes for an account, and for a server, that is out of storage.
_NO_ROOM = {10002, 10023, 10047}
_REQUEST_TIMEOUT_S = 5.0
# For a read or a write of one message. Short, since one sent during an election is never answered.
QUICK_TIMEOUT_S = 2.0
# A server that has answered no ping for three seconds is left, well within a worker's lease.
_PING_INTERVAL_S, _MAX_UNANSWERED_PINGS = 1, 3
# The first that can compare and set across all of a job's subjects.
_OLDEST_SERVER = (2, 11)
_LEADER_ELECTED = "$JS.EVENT.ADVISORY.STREAM.LEADER_ELECTED.*"


class _Client(Client):
    """Drops a server that it has given up on, and tries it last.

    The library would wait for a frozen server to close TLS, and might then dial it again first.
    """

    async def _attempt_reconnect(self) -> None:
        self.drop_socket()
        self._server_pool.sort(key=lambda server: (server is self._current_server, random.random()))
        await super()._attempt_reconnect()

    async def _connect_to_server(self, s: Srv) -> None:
        self.drop_socket()
        await super()._connect_to_server(s)

    def drop_socket(self) -> None:
        if writer := getattr(self._transport, "_io_writer", None):
            writer.transport.abort()


class Connection:
    """Reconnects for as long as it is open."""

    def __init__(self, settings: NatsSettings) -> None:
        _check(settings)
        self.settings = settings
        self.client = _Client()
        self.jetstream = self.client.jetstream(timeout=_REQUEST_TIMEOUT_S)
        self.quick_jetstream = self.client.jetstream(timeout=QUICK_TIMEOUT_S)
        self._tls = _tls_context(settings)
        self._last_error = ""
        self._calls: set[asyncio.Timeout] = set()
        self._repeatable_calls: set[asyncio.Timeout] = set()
        # Why NATS will not have us, once it has said so.
        self.refusal: asyncio.Future[str] = asyncio.get_running_loop().create_future()

    @property
    def is_up(self) -> bool:
        return self.client.is_connected

    async def open(self) -> None:
        """Waits for NATS to be there."""
        settings, urls = self.settings, _urls(self.settings)
        random.shuffle(urls)
        try:
            await self.client.connect(
                urls,
                dont_randomize=True,
                token=settings.token,
                user=settings.user,
                password=settings.password,
                tls=self._tls,
                max_reconnect_attempts=-1,
                reconnect_time_wait=0.2,  # type: ignore[arg-type]
                ping_interval=_PING_INTERVAL_S,
                max_outstanding_pings=_MAX_UNANSWERED_PINGS,
                error_cb=self._on_error,
                disconnected_cb=self._on_disconnect,
                reconnected_cb=self._on_reconnect,
            )
        except (nats.errors.Error, ValueError) as error:
            raise SettingError(f"cannot use the NATS address {settings.url!r}: {error}") from error
        await self.client.subscribe(_LEADER_ELECTED, cb=self._on_election)

    async def close(self) -> None:
        if self.is_up:
            drop = asyncio.get_running_loop().call_later(QUICK_TIMEOUT_S, self.client.drop_socket)
            with suppress(OSError):
                await self.client.close()
            drop.cancel()

    def check_version(self) -> None:
        version = self.client.connected_server_version
        if self.is_up and (version.major, version.minor) < _OLDEST_SERVER:
            raise StartError(
                f"the NATS server is version {version.major}.{version.minor}.{version.patch}, and Aerovia "
                f"needs {_OLDEST_SERVER[0]}.{_OLDEST_SERVER[1]} or later; upgrade NATS"
            )

    @asynccontextmanager
    async def call(self) -> AsyncIterator[None]:
        """Turns the many ways in which a call to NATS fails into the store's own two."""
        if not self.is_up:
            raise StoreUnavailable("the job store is out of reach")
        deadline = asyncio.timeout(None)
        try:
            async with deadline:
                self._calls.add(deadline)
                yield
        except (nats.errors.Error, OSError) as error:
            if isinstance(error, APIError) and _is_full(error):
                raise StoreFull("the job store is full") from error
            raise StoreUnavailable(
                f"the job store did not answer ({str(error) or 'connection lost'})"
            ) from error
        finally:
            self._calls.discard(deadline)

    async def repeat_after_election(self, request: Callable[[], Awaitable[T]]) -> T:
        """For a request that is safe to repeat: a new leader never sees what was sent to the old one."""
        while True:
            deadline = asyncio.timeout(None)
            try:
                async with deadline:
                    self._repeatable_calls.add(deadline)
                    return await request()
            except TimeoutError:
                if not deadline.expired():
                    raise
            finally:
                self._repeatable_calls.discard(deadline)

    async def request(self, api: str, body: object, timeout_s: float = _REQUEST_TIMEOUT_S) -> Msg:
        """For what the library does not offer of JetStream's API. Use it within `call`."""
        return await self.client.request(f"$JS.API.{api}", json.dumps(body).encode(), timeout_s)

    async def ask(
        self, api: str, body: object = None, *, unless: int = 0, timeout_s: float = QUICK_TIMEOUT_S
    ) -> dict[str, Any]:
        """The answer of JetStream's API, which is empty if it gave the error code `unless`."""
        async with self.call():
            answer = json.loads((await self.request(api, body or {}, timeout_s)).data)
            if error := answer.get("error"):
                if error.get("err_code") == unless:
                    return {}
                raise APIError.from_error(error)
            return answer

    async def _on_disconnect(self) -> None:
        # Their answers will never come, and the library would have them wait out their timeouts.
        _interrupt(self._calls)

    async def _on_election(self, _: Msg) -> None:
        _interrupt(self._repeatable_calls)

    async def _on_error(self, error: Exception) -> None:
        cause = str(error) or type(error).__name__
        refused = isinstance(error, ssl.SSLError) or any(
            word in cause.lower() for word in ("authorization", "secure connection")
        )
        if refused and not self.refusal.done():
            self.refusal.set_result(cause)
        if cause != self._last_error and not self.client.is_closed:
            self._last_error = cause
            log.warning("trouble with NATS", extra={"cause": cause})

    async def _on_reconnect(self) -> None:
        self._last_error = ""
        log.info("reconnected to NATS")


def _interrupt(calls: set[asyncio.Timeout]) -> None:
    for deadline in calls:
        if not deadline.expired():
            deadline.reschedule(0)


def _is_full(error: APIError) -> bool:
    return error.err_code in _NO_ROOM or any(
        words in str(error) for words in ("no space left", "maximum bytes exceeded")
    )


def _urls(settings: NatsSettings) -> list[str]:
    return [url.strip() for url in settings.url.split(",")]


def _check(settings: NatsSettings) -> None:
    if "@" in settings.url:
        raise SettingError(
            "the NATS address holds a credential; give it in AEROVIA_NATS_TOKEN, "
            "or AEROVIA_NATS_USER and AEROVIA_NATS_PASSWORD"
        )
    if any("://" in url and not url.startswith(("nats://", "tls://")) for url in _urls(settings)):
        raise SettingError(f"a NATS address starts with nats:// or tls://, unlike {settings.url!r}")
    if bool(settings.user) != bool(settings.password):
        raise SettingError("AEROVIA_NATS_USER and AEROVIA_NATS_PASSWORD go together")
    if settings.key and not settings.cert:
        raise SettingError("--nats-key needs --nats-cert")


def _tls_context(settings: NatsSettings) -> ssl.SSLContext | None:
    if not (settings.ca or settings.cert or "tls://" in settings.url):
        return None
    try:
        context = ssl.create_default_context(cafile=settings.ca)
        if settings.cert:
            context.load_cert_chain(settings.cert, settings.key, password="")
    except OSError as error:
        raise SettingError(f"cannot load the certificates for NATS: {error}") from error
    return context
