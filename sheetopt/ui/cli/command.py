"""Running the command: from arguments to printed result and exit code."""

import gc
import io
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from importlib import import_module
from typing import Any, NoReturn, cast

from sheetopt.api.functions import end_process
from sheetopt.messages import message_for
from sheetopt.ui.cli.arguments import build_parser, parse_arguments
from sheetopt.ui.cli.output import Printout, fail, show
from sheetopt.ui.cli.progress import narration


def run() -> NoReturn:
    """The program itself, whose memory goes back to the system in one piece when it ends."""
    gc.disable()
    end_process(main())


def main(argv: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):  # a label may be in a script that it cannot show
        sys.stdout.reconfigure(errors="replace")
    as_json = "--json" in arguments
    try:
        return _run(arguments)
    except KeyboardInterrupt:
        return fail("Stopped before there was an answer to write.", as_json, "no_solution")
    except Exception as error:
        return fail(message_for(error), as_json)


def _run(arguments: list[str]) -> int:
    options = parse_arguments(arguments)
    command = options.pop("command")
    if not command:
        build_parser().print_help()
        return 2
    as_json = options.pop("json", False)
    quiet, timings = options.get("quiet", False), options.pop("timings", False)
    if command in ("sweep", "ui") or options.get("cluster"):
        gc.enable()  # these run for long, and make garbage
    with narration() if options.pop("verbose", False) else nullcontext():
        outcome = _function(command)(options, as_json)
    return show(outcome, quiet, timings)


def _function(command: str) -> Callable[[dict[str, Any], bool], Printout]:
    """It has a module of its own name, so that no command waits for the others to load."""
    module = import_module(f"sheetopt.ui.cli.{command}")
    return cast(Callable[[dict[str, Any], bool], Printout], getattr(module, command))
