"""Opens the gateway's port, with TLS, and only where that is safe."""

import ssl
from pathlib import Path

import grpc

from aerovia.gateway.settings import Security
from aerovia.runtime.address import Address
from aerovia.runtime.errors import SettingError, StartError


def check_security(address: Address, security: Security) -> None:
    if bool(security.tls_cert) != bool(security.tls_key):
        raise SettingError("--tls-cert and --tls-key go together")
    if security.client_ca and not security.tls_cert:
        raise SettingError("--client-ca needs --tls-cert and --tls-key")
    if security.tls_cert and security.tls_key:
        _try_loading(security.tls_cert, security.tls_key, security.client_ca)
    guarded = security.tls_cert and (security.api_keys or security.client_ca)
    if not (address.is_loopback or guarded or security.allow_insecure):
        raise SettingError(
            f"{address} can be reached from other machines, so it needs TLS (--tls-cert and --tls-key) and a "
            "way to know its callers (--api-keys or --client-ca); to go without, say --allow-insecure"
        )


def listen(server: grpc.aio.Server, address: Address, security: Security) -> Address:
    try:
        if security.tls_cert and security.tls_key:
            credentials = _credentials(security.tls_cert, security.tls_key, security.client_ca)
            port = server.add_secure_port(str(address), credentials)
        else:
            port = server.add_insecure_port(str(address))
    except RuntimeError as error:
        raise StartError(f"cannot listen on {address}; is it in use?") from error
    return Address(address.host, port)


def _try_loading(cert: Path, key: Path, client_ca: Path | None) -> None:
    """gRPC would report a bad certificate only as a port that cannot be bound."""
    try:
        trial = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        trial.load_cert_chain(cert, key, password="")
        if client_ca:
            trial.load_verify_locations(client_ca)
    except OSError as error:
        files = ", ".join(str(path) for path in (cert, key, client_ca) if path)
        raise SettingError(f"cannot load the TLS files {files}: {error}") from error


def _credentials(cert: Path, key: Path, client_ca: Path | None) -> grpc.ServerCredentials:
    return grpc.ssl_server_credentials(
        [(key.read_bytes(), cert.read_bytes())],
        root_certificates=client_ca.read_bytes() if client_ca else None,
        require_client_auth=client_ca is not None,
    )
