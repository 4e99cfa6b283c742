"""The routes under /v1. Each converts, and delegates to the gateway."""

import re
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TypeVar

from google.protobuf.message import Message
from google.rpc import code_pb2
from starlette.responses import Response

from aerovia.v1 import jobs_pb2 as pb
from aerovia.web.calls import Call
from aerovia.web.errors import Refused, bad, invalid, refusal
from aerovia.web.events import stream_events
from aerovia.web.guard import REPORT_POLICY
from aerovia.web.jobs import WORKBOOK, as_file, job_with_history, job_with_problem
from aerovia.web.work import results, uploads
from aerovia.web.work.messages import as_json, from_json, from_texts, to_json

M = TypeVar("M", bound=Message)

JSON, FORM, HTML, EVENTS = "application/json", "multipart/form-data", "text/html", "text/event-stream"


async def submit_job(call: Call) -> Response:
    if not _is_upload(call):
        request = await call.convert(from_json, await call.body(), pb.SubmitJobRequest)
        return await answer(call, "SubmitJob", request, pb.SubmitJobResponse)
    upload = await receive_upload(call, pb.SubmitJobRequest)
    read = await call.in_child(uploads.read_upload, upload, size_bytes=upload.size_bytes)
    if read.faults:
        raise _refusal_of_case(await _findings_in(call, upload, read))
    try:
        response = pb.SubmitJobResponse.FromString(await call.ask("SubmitJob", read.request(upload.options)))
    except Refused as refused:
        if not any(fault.field.startswith("problem") for fault in refused.faults):
            raise
        # An error has room for only some of the faults, and names no file.
        found = await _findings_in(call, upload, read)
        raise (_refusal_of_case(found) if found.faults else refused) from None
    response.job.warnings.extend(read.warnings)
    return Response(as_json(response) + b"\n", media_type=JSON)


async def validate_problem(call: Call) -> Response:
    if not _is_upload(call):
        request = await call.convert(from_json, await call.body(), pb.ValidateProblemRequest)
        return await answer(call, "ValidateProblem", request, pb.ValidateProblemResponse)
    upload = await receive_upload(call, pb.ValidateProblemRequest)
    read = await call.in_child(uploads.read_upload, upload, size_bytes=upload.size_bytes)
    found = await _findings_in(call, upload, read)
    if found.faults and not upload.options.return_faults:
        raise _refusal_of_case(found)
    return Response(as_json(found) + b"\n", media_type=JSON)


async def list_jobs(call: Call) -> Response:
    return await answer(call, "ListJobs", _from_url(call, pb.ListJobsRequest), pb.ListJobsResponse)


async def get_job(call: Call) -> Response:
    return await answer(call, "GetJob", _from_url(call, pb.GetJobRequest), pb.GetJobResponse)


async def delete_job(call: Call) -> Response:
    return await answer(call, "DeleteJob", _from_url(call, pb.DeleteJobRequest), pb.DeleteJobResponse)


async def cancel_job(call: Call) -> Response:
    return await answer(call, "CancelJob", _from_url(call, pb.CancelJobRequest), pb.CancelJobResponse)


async def watch_job(call: Call) -> Response:
    return await stream_events(call, watch_request(call))


def watch_request(call: Call) -> pb.WatchJobRequest:
    request = _from_url(call, pb.WatchJobRequest)
    if last := call.request.headers.get("last-event-id"):
        if not re.fullmatch("[0-9]{1,9}", last):
            raise bad("Last-Event-ID", "is not the id of an event")
        request.after_sequence = int(last)
    if request.after_sequence < 0:
        raise bad("after_sequence", "must not be negative")
    return request


async def get_report(call: Call) -> Response:
    call.query()
    job, events = await job_with_history(call)
    page = await call.in_child(results.report_page, job, events, size_bytes=len(job))
    return Response(page, media_type=HTML, headers={"Content-Security-Policy": f"{REPORT_POLICY}; sandbox"})


async def get_workbook(call: Call) -> Response:
    call.query()
    job, events = await job_with_history(call)
    return as_file("result.xlsx", await call.in_child(results.workbook, job, events, size_bytes=len(job)))


async def get_result(call: Call) -> Response:
    call.query()
    job = await job_with_problem(call, call.job_id, include_problem=False)
    return Response(await call.convert(results.result_json, job), media_type=JSON)


async def answer(call: Call, method: str, request: Message | bytes, response: type[Message]) -> Response:
    text = await call.convert(to_json, await call.ask(method, request), response)
    return Response(text + b"\n", media_type=JSON)


def query_names(request_type: type[Message]) -> list[str]:
    return [field.name for field in request_type.DESCRIPTOR.fields if field.name != "id"]


def _from_url(call: Call, request_type: type[M]) -> M:
    return from_texts(call.query(*query_names(request_type)) | call.request.path_params, request_type())


def _is_upload(call: Call) -> bool:
    call.query()
    media_type = call.request.headers.get("content-type", JSON).partition(";")[0].strip().lower()
    if media_type not in (JSON, FORM):
        cause = f"send `Content-Type: {JSON}`, or a case's files as {FORM}"
        raise refusal(code_pb2.INVALID_ARGUMENT, "UNSUPPORTED_MEDIA_TYPE", cause, 415)
    return media_type == FORM


async def receive_upload(call: Call, request_type: type[Message]) -> uploads.Upload:
    body, content_type = await call.body(), call.request.headers.get("content-type", "")
    arguments = (body, content_type, request_type, call.scratch(), call.backend.settings.upload_bytes)
    return await call.in_child(uploads.unpack, *arguments, size_bytes=len(body))


async def _findings_in(call: Call, upload: uploads.Upload, read: uploads.Read) -> pb.ValidateProblemResponse:
    """The reader's findings and the gateway's, each with its file, row and column."""
    found = await call.ask("ValidateProblem", read.validation()) if read.problem else b""
    return await call.in_child(uploads.locate, upload, found, size_bytes=upload.size_bytes)


def _refusal_of_case(found: pb.ValidateProblemResponse) -> Refused:
    return invalid(found.faults, headline=found.faults[0].message)


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    handler: Callable[[Call], Awaitable[Response]]
    # The gRPC method that it stands for or, for a file, its name in the OpenAPI document.
    name: str
    gives: str = JSON
    # For a file, what it holds.
    about: str = ""


# A path with a colon comes before the one whose `{id}` would swallow it.
OPERATIONS = (
    Operation("POST", "/v1/jobs", submit_job, "SubmitJob"),
    Operation("GET", "/v1/jobs", list_jobs, "ListJobs"),
    Operation("POST", "/v1/jobs/{id}:cancel", cancel_job, "CancelJob"),
    Operation("GET", "/v1/jobs/{id}", get_job, "GetJob"),
    Operation("DELETE", "/v1/jobs/{id}", delete_job, "DeleteJob"),
    Operation("GET", "/v1/jobs/{id}/events", watch_job, "WatchJob", EVENTS),
    Operation("GET", "/v1/jobs/{id}/report.html", get_report, "GetReport", HTML, "The report, as one page."),
    Operation(
        "GET", "/v1/jobs/{id}/result.xlsx", get_workbook, "GetWorkbook", WORKBOOK, "The plan's tables."
    ),
    Operation("GET", "/v1/jobs/{id}/result.json", get_result, "GetResult", JSON, "What `--json` prints."),
    Operation("POST", "/v1/problems:validate", validate_problem, "ValidateProblem"),
)
