"""`sheetopt convert`."""

from typing import Any

import sheetopt
from sheetopt.ui.cli.output import Printout, written


def convert(options: dict[str, Any], as_json: bool) -> Printout:
    done = sheetopt.convert(**options)
    return written(f"Wrote {done.output}", done, as_json)
