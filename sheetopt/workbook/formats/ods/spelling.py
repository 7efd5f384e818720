"""A parsed OpenFormula as Excel text that calculates the same."""

from collections.abc import Mapping

from sheetopt.workbook.formats.imported import Unreadable
from sheetopt.workbook.formats.ods.document import Rules
from sheetopt.workbook.formats.ods.functions import UNTRANSLATED, excel_name, plain_name
from sheetopt.workbook.formats.ods.matching import case_decides, searches_differently
from sheetopt.workbook.formats.ods.reach import Reach
from sheetopt.workbook.formats.ods.references import OdsReference
from sheetopt.workbook.formats.ods.syntax import (
    Group,
    Item,
    Items,
    Text,
    Word,
    split_comparison,
    walk,
)
from sheetopt.workbook.literals import text_literal

_SYMBOLS = {"!": " ", "~": ",", ";": ",", "|": ";"}
_LOGIC = """AND OR XOR NOT TRUE FALSE EXACT ISBLANK ISERR ISERROR ISEVEN ISFORMULA ISLOGICAL ISNA
    ISNONTEXT ISNUMBER ISODD ISREF ISTEXT"""
_TESTS = frozenset(_LOGIC.split())
# LibreOffice's TRUE is the number 1. These functions of Excel's would skip it, or not match it.
_COUNTING = """SUM SUMPRODUCT SUMSQ PRODUCT MAX MIN COUNT AVERAGE MEDIAN LARGE SMALL MMULT ISNUMBER
    STDEV STDEVP VAR VARP SUMXMY2 SUMIF SUMIFS COUNTIF COUNTIFS AVERAGEIF AVERAGEIFS MAXIFS MINIFS
    INDEX TRANSPOSE"""
_NEED_NUMBERS = frozenset(_COUNTING.split())
_LOOKUPS = ("MATCH", "LOOKUP", "VLOOKUP", "HLOOKUP")  # likewise, for their first two arguments
_FIRST_OUTCOME = {"IF": 1, "CHOOSE": 1, "IFERROR": 0, "IFNA": 0, "(": 0}


class Speller:
    def __init__(self, rules: Rules, reach: Reach, spellings: Mapping[str, str]) -> None:
        self._rules, self._reach, self._spellings = rules, reach, spellings
        self._named_tests: set[str] = set()
        self._named_tests = {
            name for name, each in reach.definitions.items() if all(map(self.is_test, each))
        }

    def is_test(self, items: Items) -> bool:
        """Whether Excel gives TRUE or FALSE for it."""
        match items:
            case [Group("(", [inner])]:
                return self.is_test(inner)
            case [Group("{", arguments)]:
                return all(self.is_test([x]) or x == "|" for each in arguments for x in each)
            case [Group(function, _)]:
                return function in _TESTS
            case [Word(name)]:
                return name.upper() in ("TRUE", "FALSE") or name.lower() in self._named_tests
        return split_comparison(items) is not None

    def may_be_test(self, items: Items) -> bool:
        match items:
            case [Group(function, arguments)] if function in _FIRST_OUTCOME:
                return any(map(self.may_be_test, arguments[_FIRST_OUTCOME[function] :]))
        return self.is_test(items)

    def spell(self, items: Items, counting: str = "") -> str:
        """`counting` goes before a test, to turn it into 1 or 0."""
        if counting and self.is_test(items):
            text = self.spell(items)
            return counting + (text if len(items) == 1 else f"({text})")
        if sides := split_comparison(items):
            return self._comparison(*sides)
        if len(items) == 1 and isinstance(items[0], Group):
            return self._group(items[0], counting)
        return "".join(map(self._item, items))

    def _comparison(self, left: Items, relation: str, right: Items) -> str:
        if not left or not right:
            raise Unreadable
        sides = self.spell(left, "--"), self.spell(right, "--")
        is_equality = relation in ("=", "<>")
        if is_equality and self._rules.case_matters and case_decides(left, right, self._reach):
            exact = "EXACT({},{})".format(*sides)
            return exact if relation == "=" else f"NOT({exact})"
        return relation.join(sides)

    def _item(self, item: Item) -> str:
        match item:
            case Text(value):
                return text_literal(value)
            case Word(name):
                return self._spellings.get(name.lower(), name)
            case OdsReference(text, _):
                return text
            case Group():
                return self._group(item, "")
        return _SYMBOLS.get(item, item)

    def _group(self, group: Group, counting: str) -> str:
        function, arguments = plain_name(group.opening), group.arguments
        if function in ("TRUE", "FALSE"):
            return function
        texts = [
            self.spell(argument, _counting(function, at, counting))
            for at, argument in enumerate(arguments)
        ]
        if function in ("(", "{"):
            return function + ",".join(texts) + (")" if function == "(" else "}")
        # Among arguments, a union's comma needs brackets.
        texts = [f"({x})" if "~" in items else x for x, items in zip(texts, arguments, strict=True)]
        if function == "INDIRECT" and any(map(_has_sheet_dot, walk(arguments[0]))):
            texts[0] = f'SUBSTITUTE({texts[0]},".","!")'
        if function == "ISLOGICAL" or searches_differently(
            function, arguments, self._rules, self._reach
        ):
            return f"{UNTRANSLATED}{function}({','.join(texts)})"
        return f"{excel_name(group.opening)}({','.join(texts)})"


def _counting(function: str, position: int, inherited: str) -> str:
    if function in _NEED_NUMBERS or (function in _LOOKUPS and position < 2):
        return "--"
    return inherited if position >= _FIRST_OUTCOME.get(function, position + 1) else ""


def _has_sheet_dot(item: Item) -> bool:
    """LibreOffice's addresses have a full stop after the sheet."""
    return isinstance(item, Text) and "." in item.value and "!" not in item.value
