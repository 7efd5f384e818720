"""The table of options, from which the command line, the page and the ribbon are built."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from numbers import Integral
from typing import Any, NamedTuple, get_args

from sheetopt.messages import SheetoptError, did_you_mean, listing
from sheetopt.report.kinds import REPORTS
from sheetopt.sheet_model.entered import entered_number
from sheetopt.solver import ENGINES
from sheetopt.solver.core.options import Binaries, Decomposition


class ValueKind(NamedTuple):
    """How a value is typed, and which values are allowed."""

    metavar: str  # a switch has none
    repeats: bool = False
    read: Callable[[str], Any] = str  # gives None for text that spells no such value
    example: str = ""
    allows: Callable[[Any], bool] = lambda _: True
    wanted: str = ""  # the values that it allows or, for a choice, what one of them is called
    choices: Sequence[str] = ()
    unit: str = ""  # on the page and ribbon, where "%" means that a fraction is typed as percent
    in_rank: bool = False  # its place among the other options of this kind matters

    def check(self, flag: str, value: Any) -> None:
        if self.allows(value):
            return
        if not self.choices:
            shown = f"{value:g}" if self.read is _number else value
            raise SheetoptError(f"{flag} is {shown}. Give {self.wanted}.")
        known, hint = listing(self.choices, most=99), did_you_mean(str(value), self.choices)
        raise SheetoptError(f'There is no {self.wanted} "{value}". There are {known}.{hint}')

    def from_dialog(self, text: str) -> Any:
        """None unless the text spells a value that is allowed."""
        value = self.read(f"{text.strip(' %')}%" if self.unit == "%" else text.strip())
        return value if value is not None and self.allows(value) else None

    @property
    def allowed(self) -> str:
        return f"one of {listing(self.choices, most=99)}" if self.choices else self.wanted

    @property
    def allowed_in_dialog(self) -> str:
        return "a percentage below 100" if self.unit == "%" else self.allowed


def _number(text: str) -> float | None:
    if (number := entered_number(text)) is None:
        with suppress(ValueError):
            return float(text)  # such as inf
    return number


def choice(metavar: str, what: str, choices: Sequence[str]) -> ValueKind:
    return ValueKind(metavar, allows=choices.__contains__, wanted=what, choices=choices)


SWITCH = ValueKind(
    "", read=lambda text: {"yes": True, "no": False}.get(text), choices=("yes", "no")
)
RANGES = ValueKind("R", repeats=True)
IN_RANK = RANGES._replace(in_rank=True)
NUMBER = ValueKind("V", read=_number, example="a number, such as 30 or 0.01", wanted="a number")
SECONDS = NUMBER._replace(
    metavar="SECONDS", allows=lambda x: x > 0, wanted="a number of seconds above 0", unit=" s"
)
FRACTION = NUMBER._replace(
    metavar="FRACTION",
    allows=lambda x: 0 <= x < 1,
    wanted="a fraction below 1, such as 0.01 for 1%",
    unit="%",
)
COUNT = ValueKind(
    "N",
    read=lambda text: int(text) if text.isdecimal() else None,
    example="a whole number, such as 4",
    allows=lambda x: isinstance(x, Integral) and int(x) >= 1,
    wanted="a whole number, 1 or more",
)
REPORT = choice("KINDS", "report", (*REPORTS, "html"))._replace(repeats=True)


class Option(NamedTuple):
    name: str  # in Python: a keyword, or a field of `Options`
    kind: ValueKind
    help: str  # as argparse takes it, with %% for %
    spelt: str = ""  # its flags, unless there is just the one made from its name
    only: str = ""  # the commands that take it, unless all those of its group do
    # For a field of `Options`
    label: str = ""  # puts it on the page and, if it is also stored, on the ribbon
    stored: str = ""  # the hidden name in which a workbook keeps it
    sent_as: str = ""  # its field in the page's request, unless that is its name
    called: str = ""  # in a sentence, unless its name will do

    @property
    def flags(self) -> list[str]:
        return self.spelt.split() or ["--" + "-".join(self.name.split("_"))]

    @property
    def noun(self) -> str:
        return self.called or " ".join(self.name.split("_"))


class OptionGroup(NamedTuple):
    title: str  # in the help of these commands
    commands: str
    options: list[Option]
    specialist: bool = False  # --help leaves it to --help-all


_GENERAL = [
    Option("sheet", ValueKind("NAME"), "the model on this sheet"),
    Option("model", ValueKind("NAME"), "this one of a sheet's models, as check lists them"),
    Option("all", SWITCH, "every model in the workbook", only="solve"),
    Option(
        "values",
        ValueKind("CELL=VALUE", repeats=True),
        "change an input first, such as D12=900; may be repeated",
        spelt="--set",
        only="solve",
    ),
    Option("max_blocks", COUNT, "show its structure in N blocks at most", only="check"),
    Option("detected", SWITCH, "the model that check proposes", only="define"),
]
_SCENARIOS = [
    Option(
        "set",
        ValueKind("CELL=VALUES", repeats=True),
        "an input and its values, as 5,6,8 or FIRST:LAST:STEP; repeat for every combination",
    ),
    Option(
        "scenarios",
        ValueKind("TABLE"),
        "a range, sheet or CSV file: input cells across the top, a scenario a row",
    ),
    Option("watch", RANGES, "cells to record from each answer"),
]
_OUTPUT = [
    Option(
        "output", ValueKind("OUT"), "the file to write (default: BOOK.{done}.xlsx)", "-o --output"
    ),
    Option("in_place", SWITCH, "change BOOK itself"),
    Option(
        "report",
        REPORT,
        f"{', '.join(REPORTS)} or all add sheets; html is one more file; join by commas",
        only="solve",
    ),
]
MODEL = [
    Option("variables", RANGES, "the cells to change"),
    Option(
        "add_constraints", RANGES, 'more constraints, such as "B6:B8<=D6:D8" or "B4:D4=integer"'
    ),
    Option("constraints", RANGES, "all the constraints, in place of the workbook's own"),
    Option("integer", RANGES, "variables that must be whole numbers"),
    Option("binary", RANGES, "variables that must be 0 or 1"),
    Option("non_negative", RANGES, "variables that must be at least 0"),
    Option("all_different", RANGES, "variables that are 1 to n in some order; repeat for each set"),
    Option("sos1", RANGES, "variables of which at most one is not 0; repeat for each set"),
    Option("sos2", RANGES, 'at most two neighbours are not 0; "R by R2" orders them by R2'),
    Option("sos3", RANGES, "exactly one is 1, and the rest are 0"),
    Option("objective", ValueKind("R"), "the cell to optimise"),
    Option("maximize", SWITCH, "make it as large as possible", "--maximize --maximise"),
    Option("minimize", SWITCH, "make it as small as possible", "--minimize --minimise"),
    Option("target", NUMBER, "make it equal V"),
    Option(
        "then_minimize",
        IN_RANK,
        "a later goal, which keeps those before it at their best",
        "--then-minimize --then-minimise",
    ),
    Option(
        "then_maximize",
        IN_RANK,
        "likewise; the goals rank in the order given",
        "--then-maximize --then-maximise",
    ),
    Option(
        "allowance",
        IN_RANK._replace(metavar="A"),
        "what the goal before may give up for later ones, such as 500 or 2%%",
    ),
    Option("one_goal", SWITCH, "leave out the later goals that the workbook has"),
    Option("each_row", SWITCH, "solve each row of a list on its own, with an objective cell each"),
    Option("each_column", SWITCH, "likewise, each column"),
    Option("overwrite_formulas", SWITCH, "let variable cells lose their formulas"),
]
_LINE = ValueKind("C", repeats=True)
_EDITS = [
    Option("remove_constraint", _LINE, "take it out; C is its text, or its number in check's list"),
    Option("switch_off", _LINE, "keep it in the list, but do not apply it"),
    Option("switch_on", _LINE, "apply it again"),
    Option("as_names", SWITCH, "move the model out of Solver's dialog, into names"),
]
_NAMED_MODELS = [
    Option(
        "save_as", ValueKind("NAME"), "store it under this name, and keep the model as it was too"
    ),
    Option("switch_to", ValueKind("NAME"), "make this model the one in use"),
    Option(
        "rename_model", ValueKind("NAME"), "a new name for the model in use, or that of --model"
    ),
    Option("delete_model", ValueKind("NAME"), "delete a model that is not in use"),
]
_SEARCH = [
    Option(
        "time_limit",
        SECONDS,
        "stop searching after this long",
        label="Time limit, in seconds",
        stored="sheetopt_time_limit",
        sent_as="seconds",
    ),
    Option(
        "gap",
        FRACTION,
        "stop within this share of the best possible, such as 0.01 (default: 0)",
        label="Stop within this percentage of the best possible",
        stored="sheetopt_gap",
    ),
]
_MOST_ANSWERS = 10_000  # each takes a column of a sheet
ANSWERS = COUNT._replace(
    allows=lambda x: COUNT.allows(x) and x <= _MOST_ANSWERS,
    wanted=f"a whole number from 1 to {_MOST_ANSWERS:,}",
)
NEXT_BEST = [
    Option(
        "best",
        ANSWERS,
        "list the N best answers that differ in a whole or binary variable",
        label="Next best: how many answers to list",
        called="number of answers",
    ),
    Option(
        "differ_by",
        COUNT._replace(metavar="K"),
        "any two of them differ in at least K such variables (default: 1)",
        label="Next best: least number of whole or 0-or-1 cells in which any two differ",
        called="number of differences",
    ),
]
POINTS = COUNT._replace(
    allows=lambda x: ANSWERS.allows(x) and x > 1,
    wanted=f"a whole number from 2 to {_MOST_ANSWERS:,}",
)
_TRADE_OFF = Option(
    "trade_off",
    POINTS,
    "list and chart up to N answers that trade the objective against one later goal",
    label="Trade-off between two goals: most answers to list",
    called="number of answers on the trade-off",
)
_WORKERS = [
    Option("workers", COUNT, "how many {many} (default: one for each core)"),
    Option("cluster", ValueKind("ADDRESS"), "solve on the Dask cluster with this scheduler"),
]
_TUNING = [
    Option(
        "engine",
        choice("NAME", "engine", ("auto", *ENGINES)),
        f"one of {', '.join(ENGINES)}, instead of the one that suits the model",
    ),
    Option(
        "decompose",
        choice("HOW", "decomposition", get_args(Decomposition)),
        "off, separable, dantzig-wolfe, staircase-free, staircase-fixed or staircase-nested",
    ),
    Option("max_blocks", COUNT, "join small blocks until there are N"),
    Option("iterations", COUNT, "end Dantzig-Wolfe after N passes"),
    Option(
        "binaries",
        choice("HOW", "way to make binaries", get_args(Binaries)),
        "turn whole numbers into 0-1 variables, by powers (of two) or sets",
    ),
    Option("find_sets", SWITCH, "branch on the choose-one sets among the rows"),
    Option(
        "engine_options",
        ValueKind("NAME=VALUE", repeats=True),
        "an option of HiGHS or SCIP, such as presolve=off; may be repeated",
        spelt="--option",
    ),
]
MATRIX = [
    Option("quadratic", ValueKind("FILE"), "quadratic terms in a file with the problem's NAME"),
    Option("osl_bounds", SWITCH, "integer columns with no bounds are 0 or 1"),
    Option(
        "merge",
        ValueKind("FILE", repeats=True),
        "add this file's model, by row and column name; may be repeated",
        only="solve",
    ),
]
GROUPS = [
    OptionGroup("", "solve sweep check define convert", _GENERAL),
    OptionGroup("the scenarios", "sweep", _SCENARIOS),
    OptionGroup("what is written", "solve sweep define", _OUTPUT),
    OptionGroup("declaring or changing the model", "solve sweep check define convert", MODEL),
    OptionGroup("editing a stored model", "define", _EDITS),
    OptionGroup("several models on one sheet", "define", _NAMED_MODELS),
    OptionGroup(
        "the search (Ctrl-C stops it, keeping what has been found)", "solve sweep", _SEARCH
    ),
    OptionGroup("several answers", "solve", [*NEXT_BEST, _TRADE_OFF]),
    OptionGroup("solving several at once", "solve sweep", _WORKERS, specialist=True),
    OptionGroup(
        "tuning, for a model that is slow to solve", "solve sweep", _TUNING, specialist=True
    ),
    OptionGroup("MPS and LP files", "solve convert", MATRIX, specialist=True),
]
OPTIONS = [option for group in GROUPS for option in group.options]
LABELLED = [option for option in OPTIONS if option.label]
STORED = [option for option in OPTIONS if option.stored]
# By the ribbon's verb. Its Options button was released with two questions, and keeps to them.
_FIRST = ("time_limit", "gap")
DIALOGS = {
    verb: asked
    for verb, is_first in (("options", True), ("more_options", False))
    if (asked := [x for x in STORED if x.label and (x.name in _FIRST) == is_first])
}
