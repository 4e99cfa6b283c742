"""NATS, a gateway and workers on this machine: a lasting stack, or a private one for a single command."""

import fcntl
import http.client
import os
import pickle
import secrets
import shutil
import socket
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO

from aerovia.gateway.settings import GatewayLimits, GatewaySettings
from aerovia.jobs.settings import NatsSettings
from aerovia.local.entry import Launch
from aerovia.local.nats_server import nats_service
from aerovia.local.supervisor import Service, Supervisor
from aerovia.runtime.address import Address
from aerovia.runtime.errors import SettingError, StartError
from aerovia.runtime.keys import DEFAULT_TENANT, add_key
from aerovia.runtime.lifetime import python_module
from aerovia.runtime.security import Security
from aerovia.worker.settings import WorkerLimits, WorkerSettings

_START_TIMEOUT_S = 120.0
# Enough for a worker to drain, and to hand its job back.
_STOP_GRACE_S = 20.0


@dataclass(frozen=True)
class StackSettings:
    listen: Address
    security: Security
    gateway_limits: GatewayLimits
    worker_limits: WorkerLimits
    retention_s: float
    log_level: str


class Stack:
    """Its services take their settings from `settings` alone, and inherit no `AEROVIA_*` variable."""

    def __init__(self, folder: Path, settings: StackSettings, log: IO[bytes] | None, durable: bool) -> None:
        listen = settings.listen
        self.address = listen if listen.port else Address.free(listen.host)
        # Each service's probes and metrics, by its name.
        self.metrics: dict[str, Address] = {}
        self.api_key: str | None = None
        self.log_path = Path(log.name) if log else None
        self._settings = settings
        self._nats_address = Address.free()
        token = "t" + secrets.token_hex(24)
        self._nats = NatsSettings(f"nats://{self._nats_address}", token)
        inherited = {key: value for key, value in os.environ.items() if not key.startswith("AEROVIA_")}
        self._environment = {"OPENBLAS_NUM_THREADS": "1", **inherited}
        self._supervisor = Supervisor(log, _STOP_GRACE_S if durable else 0)
        self._supervisor.add(nats_service(folder, self._nats_address, token, durable))

    def add_gateway(self, metrics: Address | None = None, local_socket: Path | None = None) -> None:
        self._wait(lambda: _accepts(self._nats_address))
        ours, metrics = self._settings, metrics or Address.free()
        settings = GatewaySettings(
            self.address,
            metrics,
            self._nats,
            ours.security,
            ours.gateway_limits,
            ours.retention_s,
            local_socket,
        )
        self._add("gateway", metrics, Launch("aerovia.gateway.service", settings, "gateway", ours.log_level))

    def add_worker(self, worker: str, metrics: Address | None = None) -> None:
        ours, metrics = self._settings, metrics or Address.free()
        number = 1 + sum(name.startswith(worker) for name in self.metrics)
        settings = WorkerSettings(worker, self._nats, metrics, ours.worker_limits)
        launch = Launch("aerovia.worker.service", settings, f"{worker}-worker", ours.log_level)
        self._add(worker if number == 1 else f"{worker}-{number}", metrics, launch)

    def add_web(self, settings: object, metrics: Address) -> None:
        """`settings` are the web service's own, and name `metrics` as the address of its probes."""
        launch = Launch("aerovia.web.service", settings, "web", self._settings.log_level)
        self._add("web", metrics, launch)

    def wait_until_ready(self, *names: str) -> None:
        for name in names:
            self._wait(partial(_is_ready, self.metrics[name]))

    def check(self) -> None:
        """Raises `StartError` if a service would not stay up."""
        if failed := self._supervisor.failed:
            lines = self.log_path.read_text(errors="replace").splitlines()[-5:] if self.log_path else []
            causes = dict.fromkeys(line.removeprefix("error: ") for line in lines)
            raise StartError("\n".join([f"{failed.name} keeps stopping", *causes]))

    def stop(self) -> None:
        self._supervisor.stop()

    def _add(self, name: str, metrics: Address, launch: Launch) -> None:
        self.metrics[name] = metrics
        # The name is there only for those who read the list of processes.
        command = python_module("aerovia.local.entry", name)
        self._supervisor.add(
            Service(name, command, self._environment, stop_order=1, standard_input=pickle.dumps(launch))
        )

    def _wait(self, condition: Callable[[], bool]) -> None:
        deadline = time.monotonic() + _START_TIMEOUT_S
        while not condition():
            self.check()
            if time.monotonic() > deadline:
                raise StartError(f"the stack was not ready within {_START_TIMEOUT_S:g} s")
            time.sleep(0.02)


@contextmanager
def private_stack(settings: StackSettings) -> Iterator[Stack]:
    """Starts NATS and a gateway that only we have the key to. Nothing is left of them afterwards."""
    with tempfile.TemporaryDirectory(prefix="aerovia-") as name, open(f"{name}/log", "wb") as log:
        folder = Path(name)
        key = add_key(folder / "keys", DEFAULT_TENANT)
        settings = replace(settings, listen=Address("127.0.0.1", 0), security=Security(folder / "keys"))
        stack = Stack(folder, settings, log, durable=False)
        try:
            stack.api_key = key
            stack.add_gateway()
            yield stack
        finally:
            stack.stop()


@contextmanager
def lasting_stack(data: Path, settings: StackSettings) -> Iterator[Stack]:
    """Starts NATS alone, with its jobs kept in `data`."""
    with ExitStack() as held:
        try:
            data.mkdir(mode=0o700, parents=True, exist_ok=True)
            lock = held.enter_context(open(data / "lock", "w"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StartError(f"another `aerovia up` or `aerovia web` is using {data}") from None
        except OSError as error:
            raise SettingError(f"cannot keep jobs in {data}: {error.strerror}") from error
        require_free(settings.listen)
        store_bytes = min(settings.gateway_limits.store_bytes, _room_bytes(data))
        limits = replace(settings.gateway_limits, store_bytes=store_bytes, store_dir=data.absolute())
        stack = Stack(data, replace(settings, gateway_limits=limits), None, durable=True)
        held.callback(stack.stop)
        yield stack


def require_free(address: Address) -> None:
    if address.port and _accepts(address):
        raise StartError(f"cannot listen on {address}: it is in use")


def _room_bytes(data: Path) -> int:
    """Half of what the store could grow to, so that accepted jobs always have room to finish."""
    used = sum(path.stat().st_size for path in (data / "jetstream").rglob("*.blk"))
    return (used + shutil.disk_usage(data).free) // 2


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
