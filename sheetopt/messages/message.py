"""A message: text, with the typed phrases in it that each front words for itself."""

from collections.abc import Mapping
from enum import Enum


class Remedy(Enum):
    """What to do about it, in the command line's words. `ui/wording.py` has the other fronts'."""

    DECLARE = (
        "Set one up in Excel under Data > Solver and save; or name the variable cells SOL, the "
        "objective OBJ_MIN or OBJ_MAX and the comparison cells CONSTRAINTS; or give --variables, "
        "--objective and --constraints."
    )
    DECLARE_OR_DETECT = (
        f"{DECLARE} 'sheetopt check' may be able to propose one from the layout, and "
        "'sheetopt ui' lets you click the cells."
    )
    CHOOSE_SHEET = "Choose one with --sheet NAME, or solve them all with --all."
    SOLVE_SINGLY = "Solve them one at a time with --sheet."
    GIVE_VARIABLES = "Give them with --variables."
    GIVE_OBJECTIVE = "Give one with --objective."
    SOLVE_AS_ONE = "To solve them all as one model, leave out --each-row and --each-column."
    SOLVE_EACH = "To solve each row of a list on its own, add --each-row."
    CHOOSE_OBJECTIVE = "Rename all but one, or choose with --objective."
    ADD_CONSTRAINTS = "To keep its constraints and add to them, use --add-constraints."
    MAKE_INTEGER = "add --integer."
    MAKE_BINARY = "add --binary."
    FREE_VARIABLE = (
        "Take it out of the variables, replace the formula with a number, or allow this with "
        "--overwrite-formulas."
    )
    DEFINE_AGAIN = "define the model again."
    SEARCH_LONGER = "To search longer, give a larger --time-limit in seconds."
    RANK_GOALS = "rank them with --then-minimize or --then-maximize."
    ADD_GOAL = "Give the second with --then-minimize or --then-maximize."
    ONE_GOAL = "To leave out the later goals, add --one-goal."
    GIVE_BEST = "Say how many with --best."
    DROP_BEST = "Leave out --best and --differ-by."
    DROP_TRADE_OFF = "Leave out --trade-off."
    SEE_ALL = "--json has them all."
    MIND_THE_SHELL = (
        "If you typed a $ sign, the terminal has dropped it and a digit: leave the sign out."
    )


class Subject(Enum):
    """What the user gave, as the command line calls it."""

    VARIABLES = "--variables"
    OBJECTIVE = "--objective"
    CONSTRAINTS = "--constraints"
    ADDED_CONSTRAINTS = "--add-constraints"
    INTEGER = "--integer"
    BINARY = "--binary"
    NON_NEGATIVE = "--non-negative"
    INPUT = "--set"
    SCENARIOS = "--scenarios"
    WATCHED = "--watch"
    PRESENT_VALUE = "the value now in"
    PRESENT_VALUES = "the values now in"

    def given(self, text: str) -> "Message":
        """Such as `--variables B4:D4`, for a sentence about it to begin with."""
        return Message(self, f" {text}")


Phrase = Remedy | Subject
Wording = Mapping[Phrase, str]


class Message(str):
    """Text in the command line's words, which keeps its phrases for another front to word.

    `+`, `sentence` and pickling keep them too. An f-string or `join` gives plain text.
    """

    parts: tuple[str | Phrase, ...]

    def __new__(cls, *parts: str | Phrase) -> "Message":
        flat = tuple(x for part in parts for x in _parts(part) if x)
        self = super().__new__(cls, _spelled(flat, {}))
        self.parts = flat
        return self

    def __add__(self, other: str) -> "Message":
        return Message(self, other)

    def __radd__(self, other: str) -> "Message":
        return Message(other, self)


def worded(text: str, wording: Wording) -> str:
    """As plain text, in one front's words."""
    return _spelled(_parts(text), wording)


def sentence(text: str) -> str:
    first, *rest = _parts(text) or ("",)
    if isinstance(first, str):
        first = first[:1].upper() + first[1:]
    return first if isinstance(first, str) and not rest else Message(first, *rest)


def _parts(part: str | Phrase) -> tuple[str | Phrase, ...]:
    return part.parts if isinstance(part, Message) else (part,)


def _spelled(parts: tuple[str | Phrase, ...], wording: Wording) -> str:
    text = ""
    for part in parts:
        if not isinstance(part, str):
            part = wording.get(part, part.value)
            if not text or text.endswith(". "):
                part = sentence(part)
        text += part
    return text
