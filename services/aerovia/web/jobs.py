"""Fetches what a job's files are made from."""

import mimetypes

import grpc
from starlette.responses import Response

from aerovia.v1 import jobs_pb2 as pb
from aerovia.web.calls import Call
from aerovia.web.errors import from_rpc

WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


async def job_with_problem(call: Call, job_id: str, include_problem: bool = True) -> bytes:
    """A `GetJobResponse`."""
    return await call.ask("GetJob", pb.GetJobRequest(id=job_id, include_problem=include_problem))


async def job_with_history(call: Call) -> tuple[bytes, list[bytes]]:
    """A `GetJobResponse`, and a `WatchJobResponse` for each event up to then."""
    data = await job_with_problem(call, call.job_id)
    count = pb.GetJobResponse.FromString(data).job.last_sequence
    stream, events = call.backend.upstream.watch(pb.WatchJobRequest(id=call.job_id), call.key), []
    try:
        async for event in stream:
            events.append(event)
            if len(events) >= count:
                break
    except grpc.aio.AioRpcError as error:
        raise from_rpc(error) from None
    finally:
        stream.cancel()
    return data, events


def as_file(name: str, content: bytes) -> Response:
    """`name` is always one of ours, never a user's text."""
    media_type = WORKBOOK if name.endswith(".xlsx") else mimetypes.guess_type(name)[0]
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return Response(content, media_type=media_type or "application/octet-stream", headers=headers)
