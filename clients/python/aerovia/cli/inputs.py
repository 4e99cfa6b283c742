"""Reads a command's case, and words what the gateway finds in it by file, row and column."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from aerovia.cli.exits import CommandError, Exit, say
from aerovia.cli.options import Search, Server
from aerovia.cli.session import connected

if TYPE_CHECKING:
    from aerovia.cases import Case, CaseError
    from aerovia.client import Client
    from aerovia.local.stack import Stack
    from aerovia.v1.common_pb2 import Finding
    from aerovia.v1.jobs_pb2 import Job

_FLAGS = {
    "options.time_limit_s": "--time-limit",
    "options.gap": "--gap",
    "options.threads": "--threads",
    "options.priority": "--priority",
    "request_id": "--request-id",
}


def parse_overrides(settings: list[str] | None) -> dict[str, str]:
    overrides = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise CommandError(Exit.BAD_INPUT, f"--set takes KEY=VALUE, not {setting!r}")
        overrides[key.strip()] = value
    return overrides


@contextmanager
def reading() -> Iterator[None]:
    from aerovia.cases import CaseError

    try:
        yield
    except CaseError as error:
        raise CommandError(Exit.BAD_INPUT, *error.faults) from None


def load_case(path: Path, settings: list[str] | None, server: Server, stack: "Stack | None" = None) -> "Case":
    from aerovia.cases import CaseError, read_case
    from aerovia.cases.listing import listed

    try:
        case = read_case(path, parse_overrides(settings))
    except CaseError as error:
        faults = [*error.faults, *_further_faults(error, server, stack)]
        raise CommandError(Exit.BAD_INPUT, *listed(faults, error)) from None
    warn(listed(case.warnings, case))
    return case


def _further_faults(error: "CaseError", server: Server, stack: "Stack | None") -> list[str]:
    """What the gateway finds in the part that could be read, so that one run lists everything."""
    from aerovia.client import InvalidRequest

    if error.readable is not None:
        with suppress(CommandError), connected(server, stack) as client:
            try:
                client.validate(error.readable)
            except InvalidRequest as invalid:
                return error.further_faults(invalid.faults)
    return []


def kind_of(case: "Case") -> str:
    return case.problem.WhichOneof("kind") or ""


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


def located(case: "Case", findings: Iterable["Finding"]) -> list[str]:
    from aerovia.cases.binding.layout import NO_ROWS
    from aerovia.cases.listing import listed

    lines = (f"{_place(case, finding.field)}{finding.message}" for finding in findings)
    return listed(
        (line.replace(f"{NO_ROWS}: has no rows", ": the table has no rows") for line in lines), case
    )


@contextmanager
def locating_faults(case: "Case") -> Iterator[None]:
    from aerovia.client import InvalidRequest

    try:
        yield
    except InvalidRequest as error:
        raise CommandError(Exit.BAD_INPUT, *located(case, error.faults)) from None


def submit_case(client: "Client", case: "Case", search: Search, request_id: str | None = None) -> "Job":
    with locating_faults(case):
        return client.submit(
            case.problem,
            time_limit_s=search.time_limit,
            gap=search.gap,
            threads=search.threads,
            request_id=request_id,
            priority=search.priority,
        )


def _place(case: "Case", field: str) -> str:
    if field.startswith("problem"):
        field = case.locate(field)
    return f"{_FLAGS.get(field, field)}: " if field else ""
