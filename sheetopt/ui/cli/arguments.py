"""The commands, and the options that each takes."""

import argparse
import os
import re
from collections.abc import Callable
from functools import partial
from typing import Any, NoReturn

import sheetopt
from sheetopt.api.option_table import GROUPS, OptionGroup, ValueKind
from sheetopt.api.options import goal_cells
from sheetopt.messages import did_you_mean, listing
from sheetopt.ui.cli import addin, ui

_RANGES = (
    "R is a name or an address, such as Hours, B4:D4 or \"'My plan'!B4:D4\".\n"
    "Several are joined by commas."
)
_WRITTEN = "0 written, 2 a bad file, model or option"
_FIRST_STEPS = """to begin:
  sheetopt solve plan.xlsx   solve it, and write plan.solved.xlsx
  sheetopt ui plan.xlsx      open it on a page; with no file, try an example
  sheetopt solve --help      see a command's options

a goal seek, which changes B1 until B9 is 12%:
  sheetopt solve plan.xlsx --variables B1 --objective B9 --target 12%"""


_HELP_ALL = "--help-all"
_HELP_WORDS = {
    "solve": {"done": "solved", "many": "workbooks, or slow rows"},
    "sweep": {"done": "sweep", "many": "scenarios"},
    "define": {"done": "defined"},
}
_TAKE_A_MINUS = ("--target", "--constraints", "--add-constraints")


class _ArgumentParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise sheetopt.SheetoptError(f"{message}. See '{self.prog} --help'.")


class _InRank(argparse.Action):
    def __call__(self, _: Any, found: argparse.Namespace, value: Any, flag: Any = None) -> None:
        vars(found).setdefault("in_rank", []).append((self.dest, value))


def _ranked(given: list[tuple[str, str]]) -> dict[str, Any]:
    """An allowance follows its goal. For the goals of a stored model, they come in rank order."""
    goals, placed = list[tuple[str, str]](), list[tuple[int, str]]()
    for name, text in given:
        if name == "allowance":
            placed.append((len(goals), text))
        else:
            goals += [(name.removeprefix("then_"), cell) for cell in goal_cells(text)]
    allowances = [text for _, text in placed]
    if goals and (len(goals), len(placed)) != (1, 1):  # with one of each, there is no doubt
        if len(dict(placed)) < len(placed):
            raise sheetopt.SheetoptError("A goal has two allowances. Put each after its own goal.")
        allowances = [dict(placed).get(rank, "") for rank in range(len(goals) + 1)]
    return ({"then": goals} if goals else {}) | {"allowance": allowances if placed else None}


def parse_arguments(arguments: list[str]) -> dict[str, Any]:
    words = _with_command(arguments)
    only = words[0] if words and words[0] in _COMMANDS else None  # the others would slow the start
    parser = build_parser(_HELP_ALL in arguments, only)
    for at in reversed(range(1, len(words))):  # argparse would take -5% or -B4<=0 for an option
        if words[at - 1] in _TAKE_A_MINUS and re.match(r"-(?![oh]$|-)", words[at]):
            words[at - 1 : at + 1] = [f"{words[at - 1]}={words[at]}"]
    found, unknown = parser.parse_known_args(words)
    parser = vars(found).pop("own_parser", parser)
    if flag := next((word.partition("=")[0] for word in unknown if word.startswith("-")), None):
        known = (name[2:] for name in parser._option_string_actions if name.startswith("--"))
        hint = did_you_mean(flag.lstrip("-"), known, "--{}")
        raise sheetopt.SheetoptError(
            f"There is no option {flag}.{hint} See '{parser.prog} --help'."
        )
    if unknown:
        parser.error(
            f'"{unknown[0]}" was not expected. Put quotes round anything with spaces in it'
        )
    given = vars(found).pop("in_rank", None)
    return vars(found) | (_ranked(given) if given else {})


def _with_command(arguments: list[str]) -> list[str]:
    """A file with no command before it is to be solved."""
    first = arguments[0] if arguments else "-"
    if first in _COMMANDS or (first.startswith("-") and not _COMMANDS.keys().isdisjoint(arguments)):
        return list(arguments)
    if first == "help":
        return [*arguments[1:], "--help"]
    if first.startswith("-"):
        return ["solve"] * any(map(os.path.isfile, arguments)) + arguments
    if os.path.isfile(first) or os.path.splitext(first)[1]:
        return ["solve", *arguments]
    raise sheetopt.SheetoptError(
        f'There is no command "{first}".{did_you_mean(first, _COMMANDS)} '
        f"The commands are {listing(list(_COMMANDS), most=len(_COMMANDS))}."
    )


def build_parser(show_all: bool = False, only: str | None = None) -> argparse.ArgumentParser:
    parser = _ArgumentParser(
        prog="sheetopt",
        description="Solve the optimisation model in a spreadsheet and write the answer back.",
        epilog=_FIRST_STEPS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"sheetopt {sheetopt.__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for name, (summary, build) in _COMMANDS.items():
        if only not in (None, name):
            continue
        command = commands.add_parser(name, help=summary, allow_abbrev=False)
        command.set_defaults(own_parser=command)
        build(command)
        _add_options(command, name, show_all)
    return parser


def _add_options(parser: argparse.ArgumentParser, command: str, show_all: bool) -> None:
    groups = [group for group in GROUPS if command in group.commands.split()]
    solves = command in ("solve", "sweep")
    for group in groups:
        if not group.specialist:
            _add_group(parser, command, group, shown=True)
    if solves:
        parser.add_argument(_HELP_ALL, action="help", help="also show the options for specialists")
        said = parser.add_argument_group("how much is said")
        add = said.add_mutually_exclusive_group().add_argument
        add("--quiet", action="store_true", help="only warnings, errors and unproven answers")
        add("--verbose", action="store_true", help="each step as it is taken")
        said.add_argument("--timings", action="store_true", help="the time that each stage took")
    for group in groups:
        if group.specialist:
            _add_group(parser, command, group, shown=show_all or not solves)


def _add_group(
    parser: argparse.ArgumentParser, command: str, group: OptionGroup, shown: bool
) -> None:
    section = parser.add_argument_group(group.title) if group.title else parser
    for option in group.options:
        if command not in (option.only or group.commands).split():
            continue
        text = option.help.format_map(_HELP_WORDS.get(command, {})) if shown else argparse.SUPPRESS
        add = partial(section.add_argument, *option.flags, dest=option.name, help=text)
        if (kind := option.kind).metavar:
            action = _InRank if kind.in_rank else "append" if kind.repeats else "store"
            add(action=action, metavar=kind.metavar, type=partial(_read, kind))
        else:
            add(action="store_true")


def _read(kind: ValueKind, text: str) -> Any:
    if (value := kind.read(text)) is None:
        raise argparse.ArgumentTypeError(f'"{text}" is not {kind.example}')
    return value


def _describe(usage: str, text: str, exit_codes: str, parser: argparse.ArgumentParser) -> None:
    parser.usage, parser.description = f"{parser.prog} {usage} [options]", text
    parser.epilog = f"{_RANGES}\n\nexit code: {exit_codes}."
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("--json", action="store_true", help="print the result as a JSON object")
    for word in filter(_OPERANDS.__contains__, usage.split()):
        name, about = _OPERANDS[word]
        metavar, nargs = word.rstrip("."), "+" if word.endswith("...") else None
        parser.add_argument(name, metavar=metavar, nargs=nargs, help=about)


_OPERANDS = {  # by their words in a command's usage
    "BOOK": ("path", "a workbook"),
    "BOOK...": ("paths", "a workbook, MPS or LP file"),
    "IN...": ("inputs", "a workbook, MPS or LP file"),
    "OUT": ("output", "ends in .xlsx, .mps, .lp, .mps.gz or .lp.gz"),
}
_solve = partial(
    _describe,
    "BOOK...",
    "Solve the model that Excel Solver saved in a workbook, or that its names\n"
    "(SOL, OBJ_MAX, CONSTRAINTS, ...) or these options declare. With several\n"
    "workbooks, print a summary table; -o then names a folder.",
    "0 solved, 1 the model has no answer, 2 a bad file, model or option",
)
_sweep = partial(
    _describe,
    "BOOK (--set CELL=VALUES ... | --scenarios TABLE)",
    "Solve a model once for each scenario, and write a copy of the workbook with\n"
    "a sheet of the results and a chart. The model's own cells stay as they are.",
    "0 done, 1 a scenario was not finished or none has an answer,\n2 a bad file, model or option",
)
_check = partial(
    _describe,
    "BOOK",
    "Show each model's variables, constraints and class, and what looks wrong,\n"
    "without solving it. If no model is declared, propose one from the layout.",
    "0 every model can be read, 2 one cannot",
)
_define = partial(
    _describe,
    "BOOK",
    "Store the model that these options give as names (SOL, OBJ_MAX, CON_1, ...),\n"
    "so that it can be solved with no options. Or change the stored model where it\n"
    "is: one from Solver's dialog stays there.",
    _WRITTEN,
)
_convert = partial(
    _describe,
    "IN... OUT",
    "Write the model in a workbook, MPS or LP file in another of these formats.\n"
    "Several inputs are merged by row and column name.",
    _WRITTEN,
)
_COMMANDS: dict[str, tuple[str, Callable[[argparse.ArgumentParser], None]]] = {
    "solve": ("solve a workbook's model and write a copy with the answer", _solve),
    "check": ("show how a workbook's models are understood", _check),
    "define": ("store a model in a workbook, or change the one there", _define),
    "sweep": ("solve a model for many values of its inputs", _sweep),
    "convert": ("write a model as an MPS file, an LP file or a workbook", _convert),
    "ui": ("open a page on which to solve a workbook", ui.add_command),
    "addin": ("put the sheetopt tab into Excel", addin.add_command),
}
