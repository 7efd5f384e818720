"""The text of an LP file as sections of tokens."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from sheetopt.model.files.faults import Fault, quoted

_HEADINGS = {
    "maximize": "max(?:imi[sz]e|imum)?",
    "minimize": "min(?:imi[sz]e|imum)?",
    "constraints": r"subject\s+to|such\s+that|s\.t\.|st\.?",
    "lazy": r"lazy\s+constraints",
    "unread": r"user\s+cuts|general\s+constraints|gencons|pwlobj|pwl|scenario"
    r"|(?:semi|partial)[-\s]+integers?|[sp]\.i\.",
    "bounds": "bounds?",
    "integers": r"general\s+integers?|gen(?:erals?)?|int(?:egers?)?",
    "binaries": "bin(?:ary|aries)?",
    "semis": r"semi[-\s]*continuous|semis?|s\.c\.",
    "sets": "sos",
    "end": "end",
}
_HEADING = re.compile(
    r"\s*(?:" + "|".join(f"(?P<{key}>{words})" for key, words in _HEADINGS.items()) + r")(?=\s|$)",
    re.IGNORECASE,
)
_USED_AS_NAME = re.compile(r"\s*([:<>=+*^]|free\s*$)", re.IGNORECASE)
_TOKEN = re.compile(
    r"""(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)
      | (?P<name>[^\s\d.,;/+\-*^<>=:\[\]](?:[^\s+\-*^<>=:\[\]]|\[[^\s\[\]*^]*\])*)
      | (?P<relation><=|=<|>=|=>|==|[<>=])
      | (?P<sign>[+-](?!>))
      | (?P<symbol>::|->|\S)""",
    re.VERBOSE,
)
_LISTS = ("integers", "binaries", "semis")
# The format would take these into a name, and so make a new variable of `x,` or of a pasted term.
_STRAY = re.compile(r"[\u2212\u2013\u2014\u00d7\u2264\u2265]|[,;]$")
_LP_SOLVE = re.compile(r"\s*((min|max)\w*\s*:|/[*/])", re.IGNORECASE)


class Token(NamedTuple):
    kind: str  # a group of `_TOKEN`, or "end"
    text: str
    line: int


class Section:
    """Tokens, and a place among them."""

    def __init__(self, kind: str, line: int) -> None:
        self.kind, self.line = kind, line
        self.tokens: list[Token] = []
        self._at = 0

    def peek(self, ahead: int = 0) -> Token:
        if self._at + ahead < len(self.tokens):
            return self.tokens[self._at + ahead]
        return Token("end", "", self.tokens[-1].line if self.tokens else self.line)

    def take(self) -> Token:
        token = self.peek()
        self._at, self.line = self._at + 1, token.line
        return token

    def skip(self, text: str) -> bool:
        found = self.peek().text == text
        if found:
            self.take()
        return found

    def expect(self, kind: str, wanted: str) -> str:
        if self.peek().kind != kind:
            raise self.unexpected(wanted)
        return self.take().text

    def unexpected(self, wanted: str) -> Fault:
        token = self.peek()
        if token.text == "->":
            return Fault(
                "sheetopt does not read indicator constraints. Restate it as a plain row.",
                token.line,
            )
        found = quoted(token.text) if token.text else "the end of the section"
        remedy = "Correct the line; a name cannot begin with a digit or a dot, or hold + - * ^ :"
        return Fault(f"{found} stands where {wanted} should. {remedy} or a space.", token.line)

    @property
    def is_done(self) -> bool:
        return self._at >= len(self.tokens)


def read_sections(lines: list[str]) -> list[Section]:
    sections: list[Section] = []
    names: set[str] = set()
    for number, line in enumerate(lines, 1):
        text = line.partition("\\")[0]
        if heading := _heading(text, names, is_first=not sections):
            sections.append(Section(heading.lastgroup or "", number))
            text = text[heading.end() :]
        if not text.strip():
            continue
        if not sections:
            raise Fault(_no_objective(text), number)
        tokens = list(_tokens(text, number))
        if sections[-1].kind in _LISTS and not heading:
            _check_is_no_heading(text, lines[number : number + 1], names, number)
        sections[-1].tokens += tokens
        if ":" in text:  # a row may share its name with a heading
            tokens = [
                a for a, b in zip(tokens, [*tokens[1:], tokens[-1]], strict=True) if b.text != ":"
            ]
        names.update(token.text for token in tokens)
    return sections


def _heading(text: str, names: Container[str], is_first: bool) -> re.Match[str] | None:
    """A variable may be called `bin` or `end`. Then only the word at the margin is a heading."""
    found = _HEADING.match(text)
    if not found or (found.lastgroup in ("maximize", "minimize")) != is_first:
        return None
    if is_first:
        return found
    is_name = _USED_AS_NAME.match(text, found.end()) or (
        text[0].isspace() and found[0].strip() in names
    )
    return None if is_name else found


def _check_is_no_heading(text: str, below: list[str], names: set[str], number: int) -> None:
    """Taken for a variable, an unknown heading would give the names under it the wrong type."""
    is_indented = any(line[:1].isspace() and line.strip() for line in below)
    if is_indented and not text[0].isspace() and names.isdisjoint(text.split()):
        raise Fault(
            f"{quoted(text.strip())} is neither a heading that sheetopt knows nor a variable "
            "used above. Correct it, or indent it if it is a variable.",
            number,
        )


def _no_objective(text: str) -> str:
    if _LP_SOLVE.match(text):
        return "this is lp_solve's own LP format, not the CPLEX one. Have lp_solve write MPS."
    return "an LP file begins with Minimize or Maximize. Put \\ before a comment."


def _tokens(text: str, number: int) -> Iterator[Token]:
    for found in _TOKEN.finditer(text):
        word = found[0]
        if word.count("(") != word.count(")"):
            raise Fault("an LP file cannot group terms in ( ). Multiply them out.", number)
        if found.lastgroup == "name" and (stray := _STRAY.search(word)):
            raise Fault(
                f'{quoted(word)} has a stray "{stray[0]}". Put only spaces between names, and '
                "write signs as - <= >= or *.",
                number,
            )
        yield Token(found.lastgroup or "", word, number)
