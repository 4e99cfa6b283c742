"""Puts stored problems and plans into responses as they are, since parsing a large one stalls the rest."""

from google.protobuf.message import Message

from aerovia.v1 import jobs_pb2 as pb

_LENGTH_DELIMITED = 2


def field(owner: type[Message], name: str, content: bytes | None) -> bytes:
    """The encoding of one field of `owner`, given that of the message that it holds."""
    if content is None:
        return b""
    number = owner.DESCRIPTOR.fields_by_name[name].number
    return b"".join([_varint(number << 3 | _LENGTH_DELIMITED), _varint(len(content)), content])


def job_with_plan(job: pb.Job, plan: bytes | None) -> bytes:
    return job.SerializeToString() + field(pb.Job, "solution", plan)


def event_with_plan(event: pb.JobEvent, plan: bytes | None) -> bytes:
    # Not every language's parser merges a field that comes twice, so the job is written once.
    rest = pb.JobEvent()
    rest.CopyFrom(event)
    rest.ClearField("job")
    return rest.SerializeToString() + field(pb.JobEvent, "job", job_with_plan(event.job, plan))


def _varint(number: int) -> bytes:
    encoded = bytearray()
    while number > 0x7F:
        encoded.append(number & 0x7F | 0x80)
        number >>= 7
    return bytes([*encoded, number])
