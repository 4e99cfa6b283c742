"""The HTTP face of a service: /metrics, /healthz and /readyz."""

import asyncio
import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler
from socketserver import ThreadingTCPServer

from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, disable_created_metrics, generate_latest

from aerovia.runtime.address import Address
from aerovia.runtime.errors import StartError

log = logging.getLogger(__name__)
_LOOP_PATIENCE_S = 5.0


@contextmanager
def serve_probes(address: Address, is_ready: Callable[[], bool]) -> Iterator[None]:
    """Serves from threads of its own, so that it can tell when the event loop is stuck."""
    loop = asyncio.get_running_loop()

    def is_alive() -> bool:
        turned = threading.Event()
        loop.call_soon_threadsafe(turned.set)
        return turned.wait(_LOOP_PATIENCE_S)

    probes = {"/healthz": is_alive, "/readyz": is_ready}

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            if path == "/metrics":
                status, body = 200, generate_latest()
            elif path in probes:
                status, body = (200, b"ok\n") if probes[path]() else (503, b"not ok\n")
            else:
                status, body = 404, b"try /metrics, /healthz or /readyz\n"
            self.send_response(status)
            self.send_header("Content-Type", CONTENT_TYPE_PLAIN_0_0_4)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *args: object) -> None:
            pass

    # Not an HTTPServer, which waits on DNS for a name of its own.
    class Server(ThreadingTCPServer):
        allow_reuse_address = daemon_threads = True
        address_family = address.family

        def handle_error(self, request: object, client_address: object) -> None:
            log.debug("a probe was dropped", exc_info=True)

    disable_created_metrics()
    try:
        server = Server((address.host, address.port), Handler)
    except OSError as error:
        raise StartError(f"cannot serve metrics on {address}: {error.strerror}") from error
    threading.Thread(target=server.serve_forever, args=(0.2,), daemon=True).start()
    port = server.server_address[1]
    log.info("serving metrics", extra={"url": f"http://{Address(address.host, port)}/metrics"})
    with server:
        try:
            yield
        finally:
            server.shutdown()
