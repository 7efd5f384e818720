"""What sheetopt is doing, for the standard logger "sheetopt" and so for `--verbose`."""

import sys


def say(text: str) -> None:
    # Nobody can be listening unless `logging` is loaded, and loading it slows every start.
    if logging := sys.modules.get("logging"):
        logging.getLogger("sheetopt").info("%s", text)
