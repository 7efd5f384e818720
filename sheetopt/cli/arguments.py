"""The commands, and the options that each takes."""

import argparse
from collections.abc import Callable
from typing import NoReturn

import sheetopt
from sheetopt.cli import addin, ui
from sheetopt.cli import option_groups as groups

_RANGES = (
    "R is a name or an address, such as Hours, B4:D4 or \"'My plan'!B4:D4\".\n"
    "Several are joined by commas."
)
_WRITTEN = "0 written, 2 a bad file, model or option"
_FIRST_STEPS = """to begin:
  sheetopt solve plan.xlsx   solve it, and write plan.solved.xlsx
  sheetopt ui                do the same on a page, or try an example
  sheetopt solve --help      see a command's options"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise sheetopt.SheetoptError(f"{message}. See '{self.prog} --help'.")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="sheetopt",
        description="Solve the optimisation model in a spreadsheet and write the answer back.",
        epilog=_FIRST_STEPS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sheetopt {sheetopt.__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    builders: dict[str, tuple[str, Callable[[argparse.ArgumentParser], None]]] = {
        "solve": ("solve a workbook's model and write a copy with the answer", _solve),
        "check": ("show how a workbook's models are understood", _check),
        "define": ("store a model in a workbook as names", _define),
        "sweep": ("solve a model for many values of its inputs", _sweep),
        "convert": ("write a model as an MPS file, an LP file or a workbook", _convert),
        "ui": ("open a page on which to solve a workbook", ui.add_command),
        "addin": ("put the sheetopt tab into Excel", addin.add_command),
    }
    for name, (summary, build) in builders.items():
        build(commands.add_parser(name, help=summary, allow_abbrev=False))
    return parser


def _describe(parser: argparse.ArgumentParser, usage: str, text: str, exit_codes: str) -> None:
    parser.usage, parser.description = f"{parser.prog} {usage} [options]", text
    parser.epilog = f"{_RANGES}\n\nexit code: {exit_codes}."
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("--json", action="store_true", help="print the result as a JSON object")
    parser.add_argument("--sheet", metavar="NAME", help="the model on this sheet")


def _solve(parser: argparse.ArgumentParser) -> None:
    _describe(
        parser,
        "BOOK...",
        "Solve the model that Excel Solver saved in a workbook, or that its names\n"
        "(SOL, OBJ_MAX, CONSTRAINTS, ...) or these options declare. With several\n"
        "workbooks, print a summary table; -o then names a folder.",
        "0 solved, 1 the model has no answer, 2 a bad file, model or option",
    )
    parser.add_argument("paths", metavar="BOOK", nargs="+", help="a workbook, MPS or LP file")
    parser.add_argument("--all", action="store_true", help="every model in the workbook")
    groups.add_output_options(parser, "solved").add_argument(
        "--report",
        metavar="KINDS",
        action="append",
        help="answer, sensitivity and limits add sheets; html writes a page; join them by commas",
    )
    _add_solving_options(parser, "workbooks")
    groups.add_matrix_options(parser).add_argument(
        "--merge",
        metavar="FILE",
        action="append",
        help="add this file's model, by row and column name; may be repeated",
    )


def _sweep(parser: argparse.ArgumentParser) -> None:
    _describe(
        parser,
        "BOOK (--set CELL=VALUES ... | --scenarios R)",
        "Solve a model once for each scenario, and write a copy of the workbook with\n"
        "a sheet of the results and a chart. The model's own cells stay as they are.",
        "0 done, 1 a scenario was not finished or none has an answer,\n"
        "2 a bad file, model or option",
    )
    parser.add_argument("path", metavar="BOOK", help="a workbook")
    add = parser.add_argument_group("the scenarios").add_argument
    add(
        "--set",
        metavar="CELL=VALUES",
        action="append",
        help="an input and its values, as 5,6,8 or FIRST:LAST:STEP; repeat for every combination",
    )
    add("--scenarios", metavar="R", help="a table: input cells across the top, a scenario a row")
    add("--watch", metavar="R", action="append", help="cells to record from each answer")
    groups.add_output_options(parser, "sweep")
    _add_solving_options(parser, "scenarios")


def _add_solving_options(parser: argparse.ArgumentParser, many: str) -> None:
    groups.add_model_options(parser)
    groups.add_search_options(parser)
    groups.add_message_options(parser)
    groups.add_worker_options(parser, many)
    groups.add_tuning_options(parser)


def _check(parser: argparse.ArgumentParser) -> None:
    _describe(
        parser,
        "BOOK",
        "Show each model's variables, constraints and class, and what looks wrong,\n"
        "without solving it. If no model is declared, propose one from the layout.",
        "0 every model can be read, 2 one cannot",
    )
    parser.add_argument("path", metavar="BOOK", help="a workbook")
    parser.add_argument(
        "--max-blocks",
        metavar="N",
        type=groups.count,
        help="show its structure in N blocks at most",
    )
    groups.add_model_options(parser)


def _define(parser: argparse.ArgumentParser) -> None:
    _describe(
        parser,
        "BOOK",
        "Store the model that these options give as names (SOL, OBJ_MAX, CON_1, ...),\n"
        "so that it can be solved with no options.",
        _WRITTEN,
    )
    parser.add_argument("path", metavar="BOOK", help="a workbook")
    parser.add_argument("--detected", action="store_true", help="the model that check proposes")
    groups.add_output_options(parser, "defined")
    groups.add_model_options(parser, with_target=False)


def _convert(parser: argparse.ArgumentParser) -> None:
    _describe(
        parser,
        "IN... OUT",
        "Write the model in a workbook, MPS or LP file in another of these formats.\n"
        "Several inputs are merged by row and column name.",
        _WRITTEN,
    )
    parser.add_argument("inputs", metavar="IN", nargs="+", help="a workbook, MPS or LP file")
    parser.add_argument("output", metavar="OUT", help="ends in .xlsx, .mps, .lp, .mps.gz or .lp.gz")
    groups.add_model_options(parser)
    groups.add_matrix_options(parser)
