"""Reads and validates a request that holds a problem, where that cannot hold up other calls.

Run as a module, it is the process that does so for one large request.
"""

import asyncio
import pickle
import sys
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from google.protobuf.message import DecodeError, Message

from aerovia.gateway.settings import GatewayLimits
from aerovia.runtime.lifetime import python_module
from aerovia.solving.findings import Findings
from aerovia.solving.kinds import validate
from aerovia.solving.run import DEFAULT_GAP, DEFAULT_TIME_LIMIT_S
from aerovia.v1 import jobs_pb2 as pb
from aerovia.v1.common_pb2 import Finding

MAX_REQUEST_ID_LENGTH = 200
# Past this, validating would hold the interpreter for longer than starting a process takes.
_LARGE_BYTES = 256 * 1024
_LARGE_AT_ONCE = 2

Request = TypeVar("Request", pb.SubmitJobRequest, pb.SolveRequest, pb.ValidateProblemRequest)


@dataclass
class Intake(Generic[Request]):
    """A request, with its problem taken out and serialised."""

    request: Request
    faults: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    kind: str = ""
    name: str = ""
    problem: bytes = b""


class Inspector:
    def __init__(self, limits: GatewayLimits) -> None:
        self._limits = limits
        self._large = asyncio.Semaphore(_LARGE_AT_ONCE)

    async def inspect(self, request_type: type[Request], data: bytes) -> Intake[Request]:
        if len(data) <= _LARGE_BYTES:
            return await asyncio.to_thread(inspect, request_type, data, self._limits)
        async with self._large:
            process = await asyncio.create_subprocess_exec(
                *python_module(__name__), stdin=asyncio.subprocess.PIPE, stdout=asyncio.subprocess.PIPE
            )
            try:
                output, _ = await process.communicate(pickle.dumps((request_type, data, self._limits)))
            finally:
                if process.returncode is None:
                    process.kill()
        if process.returncode:
            raise RuntimeError(f"the validating process exited with {process.returncode}")
        return Intake(**pickle.loads(output))


def inspect(request_type: type[Request], data: bytes, limits: GatewayLimits) -> Intake[Request]:
    try:
        request = request_type.FromString(data)
    except DecodeError:
        return Intake(request_type(), [Finding(message=f"this is not a {request_type.__name__} message")])
    problem = request.problem
    kind = problem.WhichOneof("kind") or ""
    found = validate(problem)
    outer = Findings()
    if not isinstance(request, pb.ValidateProblemRequest):
        _check_options(request.options, limits, outer)
        outer.at_most("request_id", len(request.request_id), MAX_REQUEST_ID_LENGTH, "characters")
    if _drop_unknown_fields(request):
        outer.fault("problem", "has fields that this release does not know, and will not ignore")
    for fault in found.faults:
        outer.fault(_from_the_top(kind, fault.field), fault.message)
    for warning in found.warnings:
        outer.warn(_from_the_top(kind, warning.field), warning.message)
    name = getattr(problem, kind).name if kind else ""
    serialised = b"" if outer.faults else problem.SerializeToString(deterministic=True)
    request.ClearField("problem")
    # A copy, since the original keeps the memory of its problem for as long as it lives.
    light = request_type.FromString(request.SerializeToString())
    return Intake(light, outer.faults, outer.warnings, kind, name, serialised)


def _from_the_top(kind: str, path: str) -> str:
    return ".".join(part for part in ("problem", kind, path) if part)


def _drop_unknown_fields(request: Message) -> bool:
    size = request.ByteSize()
    request.DiscardUnknownFields()
    return request.ByteSize() != size


def _check_options(options: pb.SolveOptions, limits: GatewayLimits, findings: Findings) -> None:
    """Also fills in the defaults."""
    if not options.HasField("time_limit_s"):
        options.time_limit_s = min(DEFAULT_TIME_LIMIT_S, limits.time_limit_s)
    if not options.HasField("gap"):
        options.gap = DEFAULT_GAP
    findings.numbers(options, "options")
    findings.positive("options", options, "time_limit_s", "threads")
    if options.time_limit_s > limits.time_limit_s:
        findings.fault("options.time_limit_s", f"is more than the limit of {limits.time_limit_s:g} s")
    if options.gap > 1:
        findings.fault("options.gap", "is a fraction from 0 to 1: write 1% as 0.01")
    findings.at_most("options.threads", options.threads, limits.threads, "threads")


if __name__ == "__main__":
    sys.stdout.buffer.write(pickle.dumps(vars(inspect(*pickle.load(sys.stdin.buffer)))))
