"""Regular expressions: REGEXTEST, REGEXEXTRACT and REGEXREPLACE.

Excel's are PCRE2's. The `regex` library reads nearly all of them alike, and unlike `re` it can
be stopped. A pattern that the two may read differently gives no result.
"""

import math
import re
from functools import lru_cache
from typing import Any

from sheetopt.model.clock import importing
from sheetopt.workbook.formula.arrays import Array
from sheetopt.workbook.formula.faults import Failure, Unsupported, require
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.scalars import Scalar
from sheetopt.workbook.literals import MAX_TEXT
from sheetopt.workbook.values import Error

SECONDS_PER_TEXT = 1.0
_MOST_REPEATS = 100_000  # the library writes out each repeat that is required
_ESCAPE = r"(?s)\\[pP]\{[^}]*\}|\\x[0-9A-Fa-f]{2}|\\."
_SHARED_ESCAPE = r"\\(?:[AbBdDfhKnrRsStwWXz1-9]|[pP]\{(?:[A-Z][a-z]?)\}|x..|[^0-9A-Za-z])"
# Verbs, conditions, rare flags and groups, `{,3}`, and what the library takes for a fuzzy match.
_UNSHARED = r"\(\*|\(\?(?![:=!>|#]|<[=!]|P?<\w+>|P=|[ims]*-?[ims]+[:)])|\{[^}]*[deis ]|\{,|\[\[[.=]"
_INSERTION = r"\$(?:(\d+)|\{(\w+)\}|(\$))"


class Pattern:
    def __init__(self, text: str, any_case: bool) -> None:
        with importing():
            import regex

        self._text, self._ran_away = text, False
        rest = re.sub(_ESCAPE, "_", text)
        repeats = math.prod(max(int(count), 1) for count in re.findall(r"\{(\d{1,9})", rest))
        shared = all(re.fullmatch(_SHARED_ESCAPE, each) for each in re.findall(_ESCAPE, text))
        if not shared or re.search(_UNSHARED, rest) or repeats > _MOST_REPEATS:
            raise self.refusal("which sheetopt cannot read as Excel does")
        flags = regex.VERSION0 | (regex.IGNORECASE if any_case else 0)
        try:
            self._readings = [regex.compile(text, flags | x) for x in (regex.UNICODE, regex.ASCII)]
        except regex.error:
            raise Failure(Error.VALUE) from None
        except RecursionError:
            raise self.refusal("which is nested too deeply") from None
        if re.search(r"\\[pP]", text) and not re.search(r"\\[bBdDsSwW]|\[:", text):
            self._readings.pop()

    def refusal(self, reason: str) -> Unsupported:
        return Unsupported(f'uses the regular expression "{self._text}", {reason}')

    def matches(self, text: str, every: bool = False) -> list[Any]:
        """Whether `\\w` and its kin take in other alphabets is not published, so both are tried."""
        readings = self._readings[: 1 if text.isascii() else 2]
        first, *others = [self._search(reading, text, every) for reading in readings]
        if any([x.regs for x in other] != [x.regs for x in first] for other in others):
            raise self.refusal("on letters that Excel may class differently")
        return first

    def _search(self, reading: Any, text: str, every: bool) -> list[Any]:
        try:
            if not self._ran_away:  # or a column of copies would each wait as long
                if every:
                    return list(reading.finditer(text, timeout=SECONDS_PER_TEXT))
                return [found] if (found := reading.search(text, timeout=SECONDS_PER_TEXT)) else []
        except (TimeoutError, MemoryError):
            self._ran_away = True
        raise self.refusal("which takes too long to match")


@lru_cache(maxsize=256)
def pattern_of(text: str, any_case: int = 0) -> Pattern:
    require(any_case in (0, 1), Error.VALUE)
    return Pattern(text, bool(any_case))


@function("REGEXTEST", "tt|i")
def is_match(text: str, pattern: str, any_case: int = 0) -> bool:
    return bool(pattern_of(pattern, any_case).matches(text))


@function("REGEXEXTRACT", "tt|ii")
def extract(text: str, pattern: str, mode: int = 0, any_case: int = 0) -> Scalar | Array:
    """The first match, or with a `mode` of 1 every match, or of 2 the groups of the first."""
    require(mode in (0, 1, 2), Error.VALUE)
    compiled = pattern_of(pattern, any_case)
    found = compiled.matches(text, every=mode == 1)
    require(found, Error.NA)
    parts: list[Scalar] = list(found[0].groups()) if mode == 2 else [match[0] for match in found]
    if not parts or None in parts:
        raise compiled.refusal("and asks for a group that matched nothing")
    return Array(1, len(parts), parts) if mode else parts[0]


@function("REGEXREPLACE", "ttt|ii")
def replace(text: str, pattern: str, new: str, which: int = 0, any_case: int = 0) -> str:
    compiled = pattern_of(pattern, any_case)
    if re.search(r"[\\$]", re.sub(_INSERTION, "", new)):
        raise compiled.refusal(f'and sheetopt cannot read its replacement "{new}"')
    found = compiled.matches(text, every=True)
    if which:
        found = [found[which - (which > 0)]] if abs(which) <= len(found) else []
    result, done = "", 0
    for match in found:
        result, done = result + text[done : match.start()] + _filled(new, match), match.end()
        require(len(result) <= MAX_TEXT, Error.VALUE)
    require(len(result) + len(text) - done <= MAX_TEXT, Error.VALUE)
    return result + text[done:]


def _filled(replacement: str, match: Any) -> str:
    def group(mark: re.Match[str]) -> str:
        name = mark[1] or mark[2]
        try:
            return mark[3] or match[int(name) if name.isdigit() else name] or ""
        except IndexError:
            raise Failure(Error.VALUE) from None

    return re.sub(_INSERTION, group, replacement)
