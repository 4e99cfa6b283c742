"""JobService's methods. Each converts and delegates."""

import logging
from collections.abc import AsyncGenerator
from contextlib import aclosing, suppress
from typing import TypeVar

from google.protobuf.message import DecodeError, Message

from aerovia.gateway import metrics, wire
from aerovia.gateway.admission import Admission
from aerovia.gateway.errors import BadRequest, QueueFull
from aerovia.gateway.inspectors import Inspectors
from aerovia.gateway.intake import Intake
from aerovia.gateway.settings import GatewayLimits
from aerovia.jobs.errors import JobNotFound, StoreFull
from aerovia.jobs.store import JobStore, new_job_id
from aerovia.v1 import jobs_pb2 as pb

log = logging.getLogger(__name__)
M = TypeVar("M", bound=Message)

_DEFAULT_PAGE_SIZE, _MAX_PAGE_SIZE = 50, 500
# Of those that hold no problem.
_MAX_PLAIN_REQUEST_BYTES = 64 * 1024
# Every entry of a job repeats its name and warnings.
_MAX_NAME_LENGTH, _MAX_WARNINGS, _MAX_WARNING_LENGTH = 200, 20, 500


class JobServicer:
    """Methods take the caller's tenant. They take and give bytes, so that nothing large is parsed here."""

    def __init__(self, store: JobStore, inspectors: Inspectors, limits: GatewayLimits) -> None:
        self._store = store
        self._inspectors = inspectors
        self._admission = Admission(store, limits)

    async def SubmitJob(self, tenant: str, data: bytes) -> bytes:
        intake = await self._inspectors.inspect(tenant, pb.SubmitJobRequest, data)
        return pb.SubmitJobResponse(job=await self._submit(tenant, intake)).SerializeToString()

    async def GetJob(self, tenant: str, data: bytes) -> bytes:
        request = _parse(pb.GetJobRequest, data)
        job = wire.job_with_plan(*await self._store.get(tenant, request.id))
        if not request.include_problem:
            return await wire.response(pb.GetJobResponse, job=job)
        problem = await self._store.problem(tenant, request.id)
        return await wire.response(pb.GetJobResponse, job=job, problem=[problem])

    async def ListJobs(self, tenant: str, data: bytes) -> bytes:
        request = _parse(pb.ListJobsRequest, data)
        if request.page_size < 0:
            raise BadRequest.of("page_size", "must not be negative")
        token = request.page_token
        if token and not (token.isdecimal() and len(token) < 20):
            raise BadRequest.of("page_token", "is not one that ListJobs gave")
        size = min(request.page_size or _DEFAULT_PAGE_SIZE, _MAX_PAGE_SIZE)
        jobs, before = await self._store.page(tenant, size, int(token) if token else None)
        return pb.ListJobsResponse(jobs=jobs, next_page_token=str(before or "")).SerializeToString()

    async def WatchJob(self, tenant: str, data: bytes) -> AsyncGenerator[bytes, None]:
        request = _parse(pb.WatchJobRequest, data)
        watch = self._store.watch(tenant, request.id, request.after_sequence, request.include_solutions)
        async with aclosing(watch) as events:
            async for event, plan in events:
                yield await wire.response(pb.WatchJobResponse, event=wire.event_with_plan(event, plan))

    async def CancelJob(self, tenant: str, data: bytes) -> bytes:
        request = _parse(pb.CancelJobRequest, data)
        await self._store.cancel(tenant, request.id)
        log.info("asked to cancel", extra={"job": request.id, "tenant": tenant})
        job = wire.job_with_plan(*await self._store.get(tenant, request.id))
        return await wire.response(pb.CancelJobResponse, job=job)

    async def DeleteJob(self, tenant: str, data: bytes) -> bytes:
        request = _parse(pb.DeleteJobRequest, data)
        await self._store.delete(tenant, request.id)
        log.info("deleted", extra={"job": request.id, "tenant": tenant})
        return pb.DeleteJobResponse().SerializeToString()

    async def Solve(self, tenant: str, data: bytes) -> AsyncGenerator[bytes, None]:
        intake = await self._inspectors.inspect(tenant, pb.SolveRequest, data)
        job = await self._submit(tenant, intake)
        watch = self._store.watch(tenant, job.id, 0, intake.request.include_solutions)
        # The problem may be large, and the watch long.
        del data, intake
        async with aclosing(watch) as events:
            async for event, plan in events:
                yield await wire.response(pb.SolveResponse, event=wire.event_with_plan(event, plan))

    async def ValidateProblem(self, tenant: str, data: bytes) -> bytes:
        intake = await self._inspectors.inspect(tenant, pb.ValidateProblemRequest, data)
        if intake.faults and not intake.request.return_faults:
            raise BadRequest(intake.faults)
        return pb.ValidateProblemResponse(warnings=intake.warnings, faults=intake.faults).SerializeToString()

    async def _submit(
        self, tenant: str, intake: Intake[pb.SubmitJobRequest] | Intake[pb.SolveRequest]
    ) -> pb.Job:
        if intake.faults:
            raise BadRequest(intake.faults)
        request = intake.request
        job = pb.Job(
            id=new_job_id(tenant, request.request_id),
            kind=intake.kind,
            name=intake.name[:_MAX_NAME_LENGTH],
            request_id=request.request_id,
            options=request.options,
        )
        for warning in intake.warnings[:_MAX_WARNINGS]:
            job.warnings.add(field=warning.field[:200], message=warning.message[:_MAX_WARNING_LENGTH])
        if (more := len(intake.warnings) - _MAX_WARNINGS) > 0:
            job.warnings.add(message=f"there are {more} more warnings; validate the problem to see them all")
        try:
            async with self._admission.room_for(tenant, len(intake.problem)):
                job, is_new = await self._store.submit(tenant, job, intake.problem)
        except (QueueFull, StoreFull):
            # A repeat asks for no room.
            with suppress(JobNotFound):
                return await self._store.repeat_of(tenant, job, intake.problem)
            raise
        if is_new:
            metrics.SUBMITTED.labels(job.kind).inc()
            log.info("submitted", extra={"job": job.id, "tenant": tenant, "kind": job.kind})
        return job


def _parse(request_type: type[M], data: bytes) -> M:
    if len(data) > _MAX_PLAIN_REQUEST_BYTES:
        raise BadRequest.of("", f"this is too long for a {request_type.__name__} message")
    try:
        return request_type.FromString(data)
    except DecodeError:
        raise BadRequest.of("", f"this is not a {request_type.__name__} message") from None
