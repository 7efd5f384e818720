"""What a command prints."""

import errno
import json
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from sheetopt.messages import note_lines
from sheetopt.report.render.columns import aligned, printable
from sheetopt.report.result import Written


class Printout(NamedTuple):
    content: str | dict[str, Any]  # text, or an object to print as JSON
    exit_code: int
    cautions: Sequence[str] = ()  # what is in the text and too important for --quiet to drop
    timings: Mapping[str, float] = {}


def json_outline(status: str, message: str) -> dict[str, Any]:
    """The keys that every result has."""
    blank = dict.fromkeys(("objective", "problem_class", "gap", "output"))
    lists: dict[str, Any] = {
        key: [] for key in ("warnings", "variables", "constraints", "conflict")
    }
    return {"status": status, "message": message} | blank | lists | {"timings": {}}


def written(message: str, file: Written, as_json: bool, advice: str = "") -> Printout:
    """Of a command that writes a file and solves nothing."""
    if as_json:
        details = {"warnings": file.warnings, "output": str(file.output)}
        return Printout({"status": "ok", "message": message} | details, 0)
    return Printout("\n".join([*note_lines(file.warnings), message + advice]), 0)


def show(outcome: Printout, quiet: bool = False, timings: bool = False) -> int:
    if not isinstance(outcome.content, str):
        _print(json.dumps(outcome.content, check_circular=False))
        return outcome.exit_code
    parts = [] if quiet else [outcome.content]
    if timings:
        parts.append(_timing_table(outcome.timings))
    if parts:
        _print(printable("\n\n".join(parts)))
    if quiet and outcome.cautions:
        print(printable("\n".join(outcome.cautions)), file=sys.stderr)
    return outcome.exit_code


def _print(text: str) -> None:
    try:
        print(text, flush=True)
    except OSError as error:  # a reader such as `head` has seen enough, which on Windows is EINVAL
        if error.errno not in (errno.EPIPE, errno.EINVAL):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _timing_table(timings: Mapping[str, float]) -> str:
    stages = [*timings.items(), ("total", sum(timings.values()))]
    rows = [("Stage", "Seconds"), *((stage, f"{seconds:.3f}") for stage, seconds in stages)]
    return "\n".join(aligned(rows, numeric=(1,)))


def fail(message: str, as_json: bool, status: str = "error") -> int:
    code = 2 if status == "error" else 1
    if as_json:
        return show(Printout(json_outline(status, message), code))
    print(printable(f"Error: {message}" if status == "error" else message), file=sys.stderr)
    return code
