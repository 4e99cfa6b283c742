"""Reads a stream by subject, without the consumers that the library's helpers leave behind."""

import json
from collections.abc import AsyncIterator

from nats.js.api import RawStreamMsg, StreamState
from nats.js.errors import APIError, NotFoundError

from aerovia.jobs.connection import Connection
from aerovia.jobs.errors import StoreUnavailable

_NO_MESSAGE = 10037
_NO_SEQUENCE = 10043


class Stream:
    """Messages come from the stream's leader, so they are never stale."""

    def __init__(self, connection: Connection, name: str) -> None:
        self._connection = connection
        self._name = name

    async def last(self, subject: str) -> RawStreamMsg | None:
        return await self._get(subject, None)

    async def next(self, subject: str, after: int = 0) -> RawStreamMsg | None:
        return await self._get(subject, after + 1)

    async def scan(self, subject: str, after: int = 0) -> AsyncIterator[RawStreamMsg]:
        while message := await self.next(subject, after):
            yield message
            after = message.seq or 0

    async def count(self, subject: str) -> int:
        """Takes time in proportion to the stream, and may come from a replica that is a moment behind."""
        request = {"seq": 1, "next_by_subj": subject, "batch": 1}
        async with self._connection.call():
            reply = await self._connection.request(f"DIRECT.GET.{self._name}", request)
        headers = reply.headers or {}
        if headers.get("Status") == "404":
            return 0
        if "Nats-Num-Pending" not in headers:
            raise StoreUnavailable("the job store did not answer a count")
        return 1 + int(headers["Nats-Num-Pending"])

    async def state(self, subjects: str | None = None) -> StreamState:
        async with self._connection.call():
            return (await self._connection.jetstream.stream_info(self._name, subjects)).state

    async def delete(self, position: int) -> None:
        request = {"seq": position, "no_erase": True}
        async with self._connection.call():
            reply = await self._connection.request(f"STREAM.MSG.DELETE.{self._name}", request)
            if (error := json.loads(reply.data).get("error")) and not _is_already_deleted(error):
                raise APIError.from_error(error)

    async def purge(self, subject: str, before: int | None = None) -> None:
        """Takes time in proportion to the stream."""
        async with self._connection.call():
            await self._connection.jetstream.purge_stream(self._name, seq=before, subject=subject)

    async def _get(self, subject: str, start: int | None) -> RawStreamMsg | None:
        async with self._connection.call():
            try:
                return await self._connection.jetstream.get_msg(
                    self._name, seq=start, subject=subject, next=start is not None
                )
            except NotFoundError as error:
                # A stream that is missing, as while a server recovers, must not read as an empty one.
                if error.err_code != _NO_MESSAGE:
                    raise
                return None


def _is_already_deleted(error: dict[str, object]) -> bool:
    return error.get("err_code") == _NO_SEQUENCE or "no message found" in str(error.get("description"))
