"""HOST:PORT addresses to listen on."""

import ipaddress
import socket
from dataclasses import dataclass

from aerovia.runtime.errors import SettingError


@dataclass(frozen=True)
class Address:
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> "Address":
        host, _, port = text.rpartition(":")
        if not host or not port.isdecimal() or int(port) > 65535:
            raise SettingError(f"{text!r} is not an address such as 127.0.0.1:50051")
        return cls(host.strip("[]"), int(port))

    @classmethod
    def free(cls, host: str = "127.0.0.1") -> "Address":
        with socket.socket(cls(host, 0).family) as probe:
            probe.bind((host, 0))
            return cls(host, probe.getsockname()[1])

    @property
    def family(self) -> socket.AddressFamily:
        return socket.AF_INET6 if ":" in self.host else socket.AF_INET

    @property
    def is_loopback(self) -> bool:
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"
