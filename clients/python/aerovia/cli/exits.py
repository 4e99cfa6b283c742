"""Exit codes, and errors as plain lines on standard error."""

import functools
import sys
from collections.abc import Callable
from enum import IntEnum
from typing import Any

import typer


class Exit(IntEnum):
    PLAN = 0
    SERVICE_FAILED = 1
    BAD_INPUT = 2
    NO_PLAN = 3


class CommandError(Exception):
    def __init__(self, code: Exit, *lines: str) -> None:
        super().__init__("\n".join(lines))
        self.code = code
        self.lines = lines


def plain(text: str) -> str:
    """Users' text with nothing left in it that a terminal would act on."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)


def say(line: str) -> None:
    print(plain(line), file=sys.stderr, flush=True)


def reporting_errors(command: Callable[..., Exit | None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        try:
            code = command(**arguments) or Exit.PLAN
        except CommandError as error:
            for line in error.lines:
                say(f"error: {line}")
            code = error.code
        raise typer.Exit(code)

    return run
