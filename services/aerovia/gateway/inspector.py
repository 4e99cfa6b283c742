"""The gateway's child: reads one request after another."""

import resource
import traceback
from contextlib import suppress

from aerovia.gateway.intake import inspect
from aerovia.runtime.parent import Parent
from aerovia.runtime.quotas import memory_bytes

# A message of empty rows takes some hundred times its size once parsed.
_LEAST_MEMORY_BYTES, _MOST_MEMORY_BYTES = 512 * 2**20, 4 * 2**30


def main() -> None:
    parent = Parent()
    limit = max(_LEAST_MEMORY_BYTES, min(_MOST_MEMORY_BYTES, memory_bytes() // 2))
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))
    parent.send("ready")
    while True:
        try:
            parent.send(inspect(*parent.receive()))
        except Exception:
            parent.send(traceback.format_exc())


if __name__ == "__main__":
    main()
