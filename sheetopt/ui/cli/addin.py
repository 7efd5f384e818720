"""`sheetopt addin`. The work is imported on use, so that the other commands start quickly."""

import argparse
import sys
from pathlib import Path
from typing import Any

from sheetopt import SheetoptError
from sheetopt.ui.cli.output import Printout

_ALL_WELL = (
    "Nothing is wrong here. If the tab is missing, restart Excel and look under File > Options > "
    "Add-ins > Disabled Items. If its buttons cannot start, a company policy may stop Excel from "
    "running other programs; 'sheetopt solve BOOK' works regardless."
)


def add_command(parser: argparse.ArgumentParser) -> None:
    parser.description = "Put the sheetopt tab into Excel, on Windows or macOS."
    actions = parser.add_subparsers(dest="action", metavar="ACTION", required=True)
    for name, summary in {
        "install": "add the tab to Excel",
        "uninstall": "take the tab out again",
        "status": "check the set-up and say what is wrong with it",
        "build": "write the add-in to a file, on any system",
    }.items():
        action = actions.add_parser(name, help=summary, description=f"{summary.capitalize()}.")
        action.add_argument("--json", action="store_true", help="print the result as a JSON object")
        if name == "build":
            action.add_argument("-o", "--output", metavar="FILE.xlam", required=True, type=Path)


def addin(options: dict[str, Any], as_json: bool) -> Printout:
    if options["action"] == "build":
        lines, is_well = [_build(options["output"])], True
    else:
        lines, is_well = manage(options["action"], sys.platform)
    message, code = "\n".join(lines), 0 if is_well else 1
    status = "ok" if is_well else "broken"
    return Printout({"status": status, "message": message} if as_json else message, code)


def _build(output: Path) -> str:
    from sheetopt.ui.ribbon.addin.build import build
    from sheetopt.workbook.files import replace_file

    if output.suffix.lower() != ".xlam":
        raise SheetoptError(
            f"Excel opens an add-in only if its name ends in .xlam, unlike {output}."
        )
    replace_file(output, lambda stream: stream.write(build(sys.executable)))
    return f"Wrote {output}. Its buttons run {sys.executable}."


def manage(action: str, system: str) -> tuple[list[str], bool]:
    """What to say, and whether all is well."""
    from sheetopt.ui.ribbon.addin.install import diagnose, install, setup_for, uninstall

    setup = setup_for(system)
    if action == "install":
        install(setup)
        return [f"Installed {setup.addin}.", "Restart Excel, and look for the sheetopt tab."], True
    if action == "uninstall":
        return [f"Removed {path}." for path in uninstall(setup)] or ["It was not installed."], True
    facts, problems = diagnose(setup)
    return facts + (problems or [_ALL_WELL]), not problems
