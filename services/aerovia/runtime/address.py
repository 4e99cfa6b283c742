"""HOST:PORT addresses to listen on."""

import ipaddress
import socket
import sys
from dataclasses import dataclass

from aerovia.runtime.errors import SettingError

# They hold the ports that `Address.free` has given out, for as long as this process lives.
_placeholders: list[socket.socket] = []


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
        """A port for a server that starts later, and sets SO_REUSEADDR as all of ours do.

        Linux lets such a server listen beside a socket that is only bound, but gives that port to no
        outgoing connection meanwhile. Other systems would refuse the server too.
        """
        placeholder = socket.socket(cls(host, 0).family)
        placeholder.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        placeholder.bind((host, 0))
        address = cls(host, placeholder.getsockname()[1])
        if sys.platform == "linux":
            _placeholders.append(placeholder)
        else:
            placeholder.close()
        return address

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
