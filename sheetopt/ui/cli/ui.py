"""`sheetopt ui`. The server is imported on use, so that the other commands start quickly."""

import argparse
import sys
from pathlib import Path
from typing import Any

from sheetopt import SheetoptError
from sheetopt.ui.cli.output import Printout

_LAST_PORT = 65535


def add_command(parser: argparse.ArgumentParser) -> None:
    parser.description = (
        "Open a page in your browser on which to look at a workbook, declare its model and solve "
        "it. The page works offline, and only on this computer. Ctrl-C ends it."
    )
    parser.add_argument("path", metavar="BOOK", nargs="?", type=Path, help="a workbook to open")
    parser.add_argument(
        "--port", type=int, default=0, help="the port to listen on (default: any free one)"
    )
    parser.add_argument(
        "--no-browser", action="store_true", help="print the address without opening it"
    )
    parser.add_argument(
        "--make-app", action="store_true", help="on a Mac, make an app that opens the page"
    )


def ui(options: dict[str, Any], as_json: bool) -> Printout:
    from sheetopt.ui.page import desktop

    if options["make_app"]:
        if sys.platform != "darwin":
            raise SheetoptError("--make-app is for a Mac. On Windows, use sheetopt-setup.exe.")
        desktop.write_mac_app(app := Path.home() / "Applications/sheetopt.app")
        return Printout(f"Wrote {app}. Double-click it to open the page.", 0)
    port = options["port"]
    if not 0 <= port <= _LAST_PORT:
        raise SheetoptError(f"--port is {port}. Give a number up to {_LAST_PORT}, or leave it out.")
    asked = port, not options["no_browser"], options["path"]
    if sys.stdout is None:  # as under pythonw.exe, where nobody can press Ctrl-C
        return Printout("", desktop.run(*asked))
    from sheetopt.ui.page.server import serve

    serve(*asked)
    return Printout("The page has closed.", 0)
