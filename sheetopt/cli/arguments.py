"""The command's options."""

import argparse
from typing import NoReturn

import sheetopt
from sheetopt.cli import addin

_RANGES = (
    "R is a name or an address, such as Hours, B4:D4 or \"'My plan'!B4:D4\".\n"
    "Several are joined by commas."
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise sheetopt.SheetoptError(f"{message}. See '{self.prog} --help'.")


def _number(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f'"{text}" is not a number, such as 30 or 0.01') from None


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f'"{text}" is not a whole number, such as 4')
    return int(text)


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="sheetopt",
        description="Solve the optimisation model in a spreadsheet and write the answer back.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sheetopt {sheetopt.__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(
        name: str, summary: str, description: str, ending: str, files: str = "BOOK"
    ) -> argparse.ArgumentParser:
        added = commands.add_parser(
            name,
            help=summary,
            usage=f"sheetopt {name} {files} [options]",
            description=description,
            epilog=f"{_RANGES}\n\n{ending}",
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        added.prog = f"sheetopt {name}"
        if files == "BOOK":
            matrix = ", or an MPS or LP file" * (name == "solve")
            added.add_argument("path", metavar="BOOK", help=f"a workbook{matrix}")
        added.add_argument("--json", action="store_true", help="print the result as a JSON object")
        added.add_argument("--sheet", metavar="NAME", help="the model on this sheet")
        return added

    solve = command(
        "solve",
        "solve a workbook's model and write a copy with the answer",
        "Solve the model that Excel Solver saved in a workbook, or that its names\n"
        "(SOL, OBJ_MAX, CONSTRAINTS, ...) or these options declare.",
        "exit code: 0 solved, 1 the model has no answer, 2 a bad file, model or option.",
    )
    solve.add_argument("--all", action="store_true", help="every model in the workbook")
    _add_output_options(solve, "solved").add_argument(
        "--report",
        metavar="KINDS",
        action="append",
        help="answer, sensitivity and limits add sheets; html writes a page; join them by commas",
    )
    _add_model_options(solve)
    _add_search_options(solve)
    _add_tuning_options(solve)
    _add_matrix_options(solve).add_argument(
        "--merge",
        metavar="FILE",
        action="append",
        help="add this file's model, by row and column name; may be repeated",
    )
    check = command(
        "check",
        "show how a workbook's models are understood, without solving them",
        "Show each model's variables, constraints and class, and what looks wrong.\n"
        "If no model is declared, propose one from the layout.",
        "exit code: 0 every model can be read, 2 one cannot.",
    )
    _add_model_options(check)
    define = command(
        "define",
        "store a model in a workbook as names",
        "Store the model that these options give as names (SOL, OBJ_MAX, CON_1, ...),\n"
        "so that it can be solved with no options.",
        "exit code: 0 written, 2 a bad file, model or option.",
    )
    define.add_argument("--detected", action="store_true", help="the model that check proposes")
    _add_output_options(define, "defined")
    _add_model_options(define, with_target=False)
    convert = command(
        "convert",
        "write a model as an MPS file, an LP file or a workbook",
        "Write the model in a workbook, MPS or LP file in another of these formats.\n"
        "Several inputs are merged by row and column name.",
        "exit code: 0 written, 2 a bad file, model or option.",
        files="IN... OUT",
    )
    convert.add_argument("inputs", metavar="IN", nargs="+", help="a workbook, MPS or LP file")
    convert.add_argument(
        "output", metavar="OUT", help="ends in .xlsx, .mps, .lp, .mps.gz or .lp.gz"
    )
    _add_model_options(convert)
    _add_matrix_options(convert)
    addin.add_command(commands.add_parser("addin", help="put the sheetopt tab into Excel"))
    return parser


def _add_output_options(parser: argparse.ArgumentParser, word: str) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("what is written")
    add = group.add_argument
    add("-o", "--output", metavar="OUT", help=f"the file to write (default: BOOK.{word}.xlsx)")
    add("--in-place", action="store_true", help="change BOOK itself")
    return group


def _add_model_options(parser: argparse.ArgumentParser, with_target: bool = True) -> None:
    add = parser.add_argument_group("declaring or changing the model").add_argument
    for flag, text in {
        "--variables": "the cells to change",
        "--constraints": 'cells that hold comparisons, or comparisons such as "B6:B8<=D6:D8"',
        "--integer": "variables that must be whole numbers",
        "--binary": "variables that must be 0 or 1",
        "--non-negative": "variables that must be at least 0",
    }.items():
        add(flag, metavar="R", action="append", help=text)
    add("--objective", metavar="R", help="the cell to optimise")
    add("--maximize", action="store_true", help="make the objective as large as possible")
    add("--minimize", action="store_true", help="make it as small as possible")
    if with_target:
        add("--target", metavar="V", type=_number, help="make it equal V")
    add("--overwrite-formulas", action="store_true", help="let variable cells lose their formulas")


def _add_matrix_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("MPS and LP files")
    add = group.add_argument
    add("--quadratic", metavar="FILE", help="quadratic terms in a file with the problem's NAME")
    add("--osl-bounds", action="store_true", help="integer columns with no bounds are 0 or 1")
    return group


def _add_search_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "the search (Ctrl-C stops it, keeping the best answer)"
    ).add_argument
    add("--time-limit", metavar="SECONDS", type=_number, help="stop searching after this long")
    add(
        "--gap",
        metavar="FRACTION",
        type=_number,
        help="stop within this share of the best possible, such as 0.01 (default: 0)",
    )
    add(
        "--engine",
        metavar="NAME",
        default="auto",
        help="highs, scip, local or search, instead of the one that suits the model",
    )


def _add_tuning_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("hard models (none of these changes the optimum)").add_argument
    add(
        "--decompose",
        metavar="HOW",
        default="auto",
        help="off, separable, dantzig-wolfe, staircase-free, staircase-fixed or staircase-nested",
    )
    add("--max-blocks", metavar="N", type=_count, help="join small blocks until there are N")
    add("--iterations", metavar="N", type=_count, help="end Dantzig-Wolfe after N passes")
    add(
        "--binaries",
        metavar="HOW",
        default="off",
        help="turn whole numbers into 0-1 variables, by powers (of two) or sets",
    )
    add("--find-sets", action="store_true", help="branch on the choose-one sets among the rows")
    add(
        "--option",
        metavar="NAME=VALUE",
        action="append",
        dest="engine_options",
        help="an option of HiGHS or SCIP, such as presolve=off; may be repeated",
    )
