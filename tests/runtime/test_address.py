import socket
import sys

import pytest

from aerovia.runtime.address import Address
from aerovia.runtime.errors import SettingError


@pytest.mark.parametrize(
    ("text", "is_loopback"),
    [
        ("127.0.0.1:1", True),
        ("[::1]:1", True),
        ("localhost:1", True),
        ("0.0.0.0:1", False),
        ("[::]:1", False),
        ("localhost.example:1", False),
    ],
)
def test_only_this_machines_own_addresses_are_loopback(text, is_loopback):
    address = Address.parse(text)
    assert (str(address), address.is_loopback) == (text, is_loopback)


@pytest.mark.parametrize("text", ["", "50051", ":50051", "host", "host:-1", "host:65536"])
def test_an_address_needs_a_host_and_a_port(text):
    with pytest.raises(SettingError, match="is not an address"):
        Address.parse(text)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can hold a port for another socket")
def test_a_free_port_is_kept_for_the_server_that_comes_later():
    address = Address.free()
    with socket.socket() as outgoing, pytest.raises(OSError, match="in use"):
        outgoing.bind((address.host, address.port))
    with socket.create_server((address.host, address.port)):
        socket.create_connection((address.host, address.port)).close()
