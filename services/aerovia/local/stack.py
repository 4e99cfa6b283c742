"""NATS, a gateway and workers on this machine: a lasting stack, or a private one for a single command."""

import fcntl
import http.client
import os
import secrets
import shutil
import socket
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO

from aerovia.gateway.keys import DEFAULT_TENANT, add_key
from aerovia.local.nats_server import nats_service
from aerovia.local.supervisor import Service, Supervisor
from aerovia.runtime.address import Address
from aerovia.runtime.errors import SettingError, StartError
from aerovia.runtime.lifetime import python_module

_START_TIMEOUT_S = 120.0
# Enough for a worker to drain, and to hand its job back.
_STOP_GRACE_S = 20.0


class Stack:
    """`settings` are `AEROVIA_*` variables for its services; none are inherited."""

    def __init__(
        self, folder: Path, listen: Address, settings: Mapping[str, str], log: IO[bytes] | None, durable: bool
    ) -> None:
        self.address = listen if listen.port else Address.free(listen.host)
        # Each service's probes and metrics, by its name.
        self.metrics: dict[str, Address] = {}
        self.api_key: str | None = None
        self._log = log
        self._nats = Address.free()
        token = "t" + secrets.token_hex(24)
        inherited = {key: value for key, value in os.environ.items() if not key.startswith("AEROVIA_")}
        self._environment = {
            "OPENBLAS_NUM_THREADS": "1",
            **inherited,
            **settings,
            "AEROVIA_NATS_URL": f"nats://{self._nats}",
            "AEROVIA_NATS_TOKEN": token,
        }
        server = nats_service(folder, self._nats, token, durable)
        self._supervisor = Supervisor(log, _STOP_GRACE_S if durable else 0)
        self._supervisor.add(server)

    def add_gateway(self, metrics: Address | None = None) -> None:
        self._wait(lambda: _accepts(self._nats))
        self._add("gateway", metrics, "gateway", "--listen", str(self.address))

    def add_worker(self, worker: str, metrics: Address | None = None) -> None:
        number = 1 + sum(name.startswith(worker) for name in self.metrics)
        self._add(worker if number == 1 else f"{worker}-{number}", metrics, "worker", worker)

    def wait_until_ready(self, *names: str) -> None:
        for name in names:
            self._wait(partial(_is_ready, self.metrics[name]))

    def check(self) -> None:
        """Raises `StartError` if a service would not stay up."""
        if failed := self._supervisor.failed:
            lines = Path(self._log.name).read_text(errors="replace").splitlines()[-5:] if self._log else []
            raise StartError("\n".join([f"{failed.name} keeps stopping", *lines]))

    def stop(self) -> None:
        self._supervisor.stop()

    def _add(self, name: str, metrics: Address | None, *arguments: str) -> None:
        self.metrics[name] = metrics or Address.free()
        command = python_module("aerovia.cli", *arguments, "--metrics-listen", str(self.metrics[name]))
        self._supervisor.add(Service(name, command, self._environment, stop_order=1))

    def _wait(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_TIMEOUT_S
        while not condition():
            self.check()
            if time.monotonic() > deadline:
                raise StartError(f"the stack was not ready within {_START_TIMEOUT_S:g} s")
            time.sleep(0.02)


@contextmanager
def private_stack() -> Iterator[Stack]:
    """Starts NATS and a gateway that only we have the key to. Nothing is left of them afterwards."""
    with tempfile.TemporaryDirectory(prefix="aerovia-") as name, open(f"{name}/log", "wb") as log:
        folder = Path(name)
        key = add_key(folder / "keys", DEFAULT_TENANT)
        settings = {"AEROVIA_API_KEYS": str(folder / "keys"), "AEROVIA_LOG_LEVEL": "error"}
        stack = Stack(folder, Address("127.0.0.1", 0), settings, log, durable=False)
        try:
            stack.api_key = key
            stack.add_gateway()
            yield stack
        finally:
            stack.stop()


@contextmanager
def lasting_stack(data: Path, listen: Address, settings: Mapping[str, str]) -> Iterator[Stack]:
    """Starts NATS alone, with its jobs kept in `data`."""
    with ExitStack() as held:
        try:
            data.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = held.enter_context(open(data / "lock", "w"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StartError(f"another `aerovia up` is using {data}") from None
        except OSError as error:
            raise SettingError(f"cannot keep jobs in {data}: {error.strerror}") from error
        if listen.port and _accepts(listen):
            raise StartError(f"cannot listen on {listen}: it is in use")
        limit_mb = min(float(settings["AEROVIA_MAX_STORE_MB"]), _room_mb(data))
        stack = Stack(data, listen, {**settings, "AEROVIA_MAX_STORE_MB": str(limit_mb)}, None, durable=True)
        held.callback(stack.stop)
        yield stack


def _room_mb(data: Path) -> float:
    """Half of what the store could grow to, so that accepted jobs always have room to finish."""
    used = sum(path.stat().st_size for path in (data / "jetstream").rglob("*.blk"))
    return (used + shutil.disk_usage(data).free) / 2 / 2**20


def _accepts(address: Address) -> bool:
    try:
        socket.create_connection((address.host, address.port), timeout=1).close()
    except OSError:
        return False
    return True


def _is_ready(address: Address) -> bool:
    connection = http.client.HTTPConnection(address.host, address.port, timeout=5)
    try:
        connection.request("GET", "/readyz")
        return connection.getresponse().status == 200
    except (OSError, http.client.HTTPException):
        return False
    finally:
        connection.close()
