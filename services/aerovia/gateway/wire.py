"""Puts stored problems and plans into responses as they are, since parsing a large one stalls the rest."""

import asyncio

from google.protobuf.message import Message

from aerovia.v1 import jobs_pb2 as pb

_LENGTH_DELIMITED = 2
# From here, joining lets go of the interpreter's lock.
_WORTH_A_THREAD_BYTES = 2**20

# An encoded message in pieces, so that a large one is copied only once.
Parts = list[bytes]


def field(owner: type[Message], name: str, content: Parts) -> Parts:
    """One field of `owner`, given the message that it holds."""
    number = owner.DESCRIPTOR.fields_by_name[name].number
    return [_varint(number << 3 | _LENGTH_DELIMITED), _varint(sum(map(len, content))), *content]


def job_with_plan(job: pb.Job, plan: bytes | None) -> Parts:
    return [job.SerializeToString(), *(field(pb.Job, "solution", [plan]) if plan else ())]


def event_with_plan(event: pb.JobEvent, plan: bytes | None) -> Parts:
    # Not every language's parser merges a field that comes twice, so the job is written once.
    rest = pb.JobEvent()
    rest.CopyFrom(event)
    rest.ClearField("job")
    return [rest.SerializeToString(), *field(pb.JobEvent, "job", job_with_plan(event.job, plan))]


async def response(owner: type[Message], **contents: Parts) -> bytes:
    parts = [part for name, content in contents.items() for part in field(owner, name, content)]
    if sum(map(len, parts)) < _WORTH_A_THREAD_BYTES:
        return b"".join(parts)
    return await asyncio.to_thread(b"".join, parts)


def _varint(number: int) -> bytes:
    encoded = bytearray()
    while number > 0x7F:
        encoded.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*encoded, number])
