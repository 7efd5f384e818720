"""`sheetopt define`."""

from typing import Any

import sheetopt
from sheetopt.ui.cli.check import command_line
from sheetopt.ui.cli.output import Printout, written


def define(options: dict[str, Any], as_json: bool) -> Printout:
    done = sheetopt.define(**options)
    advice = f" See it with\n\n  {command_line('check', str(done.output))}"
    return written(f"Wrote {done.output} with the model stored in it.", done, as_json, advice)
