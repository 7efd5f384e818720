"""OpenFormula text, parsed only as far as its brackets and arguments."""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from sheetopt.workbook.formats.imported import Unreadable
from sheetopt.workbook.formats.ods.functions import UNTRANSLATED
from sheetopt.workbook.formats.ods.references import OdsReference
from sheetopt.workbook.literals import unquoted

_TOKEN = re.compile(
    r"""\s*+(?:
      (?P<text>"(?:[^"]|"")*+")
    | \[(?P<reference>(?:'(?:[^']|'')*+'|[^\]'])*+)\]
    | (?P<number>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:E[-+]?[0-9]++)?)
    | (?P<function>[^\W\d][\w.]*+)\s*+\(
    | (?:\$\$)?(?P<word>(?:[^\W\d]|\\)[\w.\\?]*+)
    | (?P<error>\#(?:N/A|[A-Z0-9/]++[!?]))
    | (?P<symbol><=|>=|<>|[-+*/^&=<>%:!~;|(){}])
    )""",
    re.VERBOSE | re.IGNORECASE,
)
_MAX_NESTING = 64
_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")


class Text(NamedTuple):
    value: str


class Word(NamedTuple):
    name: str


class Group(NamedTuple):
    """A call, plain brackets or an inline array."""

    opening: str  # a function's name in capitals, "(" or "{"
    arguments: list[list["Item"]]


Item = str | Text | Word | OdsReference | Group  # a string is an operator, a number or an error
Items = list[Item]


def parse(text: str, reference: Callable[[str], OdsReference | None]) -> Items:
    stack, at, text = [Group("", [[]])], 0, text.strip()
    while at < len(text):
        token = _TOKEN.match(text, at)
        if not token or len(stack) > _MAX_NESTING:
            raise Unreadable
        at, symbol, group = token.end(), token["symbol"], stack[-1]
        if token["function"] or symbol in ("(", "{"):
            stack.append(Group(symbol or token["function"].upper(), [[]]))
            group.arguments[-1].append(stack[-1])
        elif symbol in (")", "}"):
            if len(stack) == 1 or (symbol == "}") != (stack.pop().opening == "{"):
                raise Unreadable
        elif symbol == ";" and len(stack) > 1:
            group.arguments.append([])
        else:
            group.arguments[-1].append(_item(token, reference))
    if len(stack) > 1 or not stack[0].arguments[0]:
        raise Unreadable
    return stack[0].arguments[0]


def _item(token: re.Match[str], reference: Callable[[str], OdsReference | None]) -> Item:
    if text := token["text"]:
        return Text(unquoted(text))
    if token["reference"] is not None:
        other_file = Group(f"{UNTRANSLATED}OTHER_FILE", [[Text(token["reference"][:255])]])
        return reference(token["reference"]) or other_file
    return Word(token["word"]) if token["word"] else token[0].strip().upper()


def walk(items: Items) -> Iterator[Item]:
    for item in items:
        yield item
        for argument in item.arguments if isinstance(item, Group) else ():
            yield from walk(argument)


def split_comparison(items: Items) -> tuple[Items, str, Items] | None:
    """At the last relation, since relations bind least and apply from the left."""
    for at in reversed(range(len(items))):
        if isinstance(relation := items[at], str) and relation in _COMPARISONS:
            return items[:at], relation, items[at + 1 :]
    return None
