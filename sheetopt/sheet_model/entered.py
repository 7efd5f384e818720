"""Numbers and constraints as people type them: `20,000`, `$900`, `B5:B9 ≤ 5%`, `B5:B9 = int`."""

import math
import re
from itertools import pairwise

from sheetopt.messages import SheetoptError
from sheetopt.model.goals import Leeway
from sheetopt.sheet_model.declaration import RuleKind
from sheetopt.workbook.formula.typed_text import plain_number

HOW_TO_WRITE_NUMBERS = "Write numbers with a decimal point, such as 1200.5."

_SIGNS = {"≤": "<=", "≦": "<=", "⩽": "<=", "=<": "<=", "≥": ">=", "≧": ">=", "⩾": ">=", "=>": ">="}
_SIGNS |= {"==": "=", "≠": "<>", "\N{MINUS SIGN}": "-", "\N{EN DASH}": "-"}
_QUOTED = r"""'(?:[^']|'')*'|"(?:[^"]|"")*"|\[(?:'.|[^\[\]']|\[(?:'.|[^\[\]'])*\])*\]"""
_CURRENCY = r"(?<![\w$:!.])[$€£](?=\d++(?!:))"  # and not the anchor in B$9 or $9:$9
_SPELLING = re.compile(rf"({_QUOTED})|{'|'.join(_SIGNS)}|{_CURRENCY}")
_MARK = re.compile(rf"{_QUOTED}|[(){{}},]")
_LAST_DIGITS = re.compile(r"(?<![\w$:.])\d[\d.]*$")
_FIRST_DIGITS = re.compile(r"\d++(?!:)")
_RULE_WORDS: dict[str, RuleKind] = {
    **dict.fromkeys(("int", "integer", "integers"), "integer"),
    **dict.fromkeys(("bin", "binary"), "binary"),
    **dict.fromkeys(("dif", "diff", "alldiff", "alldifferent", "all different"), "all different"),
}


def entered_number(text: str) -> float | None:
    """None also for `2,5` and `0,500`, whose commas cannot be thousands marks."""
    text = "".join(_SIGNS.get(letter, letter) for letter in text).strip()
    number = None if re.match(r"\D*0\d*,", text) else plain_number(text)
    # Or 5.1% would differ from 0.051 in its last digit.
    return float(f"{number:.15g}") if number and "%" in text else number


def entered_leeway(text: str) -> Leeway:
    """A goal's allowance, as an amount or a percentage. A blank is none."""
    number = entered_number(text.strip() or "0")
    if number is None or not 0 <= number < math.inf:
        raise SheetoptError(
            f'"{text}" cannot be an allowance. Give an amount of 0 or more, such as 500, or a '
            "percentage of the goal's best, such as 2%."
        )
    return Leeway(number, "%" in text)


def members(text: str) -> list[str]:
    """The parts of a list, cut at the commas that are outside brackets and quotes."""
    cuts, depth = [-1], 0
    for mark in _MARK.finditer(text):
        depth += (mark[0] in "({") - (mark[0] in ")}")
        if mark[0] == "," and not depth:
            cuts.append(mark.start())
    return [text[cut + 1 : end] for cut, end in pairwise([*cuts, len(text)])]


def as_formulas(text: str) -> str:
    """A list of constraints, with its signs and numbers spelt as a formula must spell them."""
    plain = _SPELLING.sub(lambda found: found[1] or _SIGNS.get(found[0], ""), text)
    first, *others = members(plain.strip().removeprefix("="))
    done, number = [first], ""  # the digits and commas with which the last one ends, if it has any
    for part in others:
        before, after = _LAST_DIGITS.search(done[-1]), _FIRST_DIGITS.match(part)
        is_whole = _compares(done[-1]) and _compares(part)  # as in B1<=5,100<=B2
        if not (before and after) or (is_whole and not (number and len(after[0]) == 3)):
            done.append(part)
            number = ""
            continue
        number = f"{number or before[0]},{after[0]}"
        if is_whole or entered_number(number) is None:
            raise SheetoptError(
                f'In the constraint "{text}", {number} could be read in more than one way. '
                + HOW_TO_WRITE_NUMBERS
            )
        done[-1] += part
        number = number if part == after[0] else ""
    return ",".join(done)


def _compares(text: str) -> bool:
    return bool(re.search("[<=>]", re.sub(_QUOTED, "", text)))


def comparison_in(constraint: str) -> tuple[str, str, str] | None:
    """The left side, the sign and the right side, if one sign stands outside all brackets."""
    signs, depth = [], 0
    for mark in re.finditer(rf"{_QUOTED}|[(){{}}]|([<=>]+)", constraint):
        depth += (mark[0] in "({") - (mark[0] in ")}")
        signs += [mark] * bool(mark[1] and not depth)
    if len(signs) != 1:
        return None
    return constraint[: signs[0].start()].strip(), signs[0][0], constraint[signs[0].end() :].strip()


def rule_in(constraint: str) -> tuple[str, str, RuleKind] | None:
    """The cells, the word and its meaning, if this is like `B5:B9 = integer`."""
    for word, kind in _RULE_WORDS.items():
        found = re.fullmatch(rf'(.+?)(?:\s*=\s*|\s+)("?{word}"?)', constraint.strip(), re.I)
        if found and not _compares(found[1]):
            return found[1], found[2], kind
    return None
