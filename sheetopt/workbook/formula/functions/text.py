"""The text functions that keys and labels are usually made with."""

import re
from collections.abc import Callable
from functools import partial
from itertools import cycle

from sheetopt.model.expression import Logical, Number
from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, column_letters
from sheetopt.workbook.book import sheet_prefix
from sheetopt.workbook.formula.arrays import Array, Value, single
from sheetopt.workbook.formula.context import Context
from sheetopt.workbook.formula.faults import Failure, NeedsNumbers, Unsupported, require
from sheetopt.workbook.formula.functions.collect import arrays_in
from sheetopt.workbook.formula.functions.criteria import wildcard_pattern
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.references import first_value, to_array
from sheetopt.workbook.formula.scalars import Choice, Scalar, to_number, to_plain_number, to_text
from sheetopt.workbook.literals import MAX_TEXT
from sheetopt.workbook.values import Error

_require = partial(require, otherwise=Error.VALUE)
_WIDE = re.compile(r"[\U00010000-\U0010FFFF]")


def _fitting(text: str) -> str:
    _require(len(text) <= MAX_TEXT)
    return text


def _recased(change: Callable[[str], str], text: str) -> str:
    """Each letter stays one letter, where Python would make SS of ß."""
    if len(changed := change(text)) == len(text):
        return changed
    return "".join(change(x) if len(change(x)) == 1 else x for x in text)


function("UPPER", "t")(partial(_recased, str.upper))
function("LOWER", "t")(partial(_recased, str.lower))
function("TRIM", "t")(lambda text: re.sub(" +", " ", text).strip(" "))
function("EXACT", "tt")(lambda first, second: first == second)
function("CONCATENATE", "t(t)")(lambda *texts: _fitting("".join(texts)))
function("HYPERLINK", "v|v")(lambda *link_and_label: link_and_label[-1])


def mid(text: str, start: int, count: int) -> str:
    _require(start >= 1 and count >= 0)
    return text[start - 1 : start - 1 + count]


@function("LEFT", "t|i")
def left(text: str, count: int = 1) -> str:
    return mid(text, 1, count)


@function("RIGHT", "t|i")
def right(text: str, count: int = 1) -> str:
    return mid(text, max(len(text) - max(count, 0), 0) + 1, count)


@function("REPT", "ti")
def rept(text: str, times: int) -> str:
    _require(times >= 0 and len(text) * times <= MAX_TEXT)
    return text * times


@function("TEXTJOIN", "a~bR(R)", context=True)
def textjoin(
    context: Context, separators: Array, skip_empty: bool = True, *arguments: Value
) -> str:
    texts: list[str] = []
    for item in arrays_in(context, arguments):
        if isinstance(item, Array):
            texts += map(to_text, item.filled()[1] if skip_empty else item.values)
        else:
            texts.append(to_text(item))
    first, *others = [text for text in texts if text or not skip_empty] or [""]
    gaps = cycle(map(to_text, separators.values))
    return _fitting(first + "".join(next(gaps) + text for text in others))


@function("CONCAT", "r(r)", context=True)
def concat(context: Context, *arguments: Value) -> str:
    return textjoin(context, single(""), True, *arguments)


def find(part: str, text: str, start: int = 1) -> float:
    _require(start >= 1 and text.find(part, start - 1) >= 0)
    return text.find(part, start - 1) + 1.0


def search(part: str, text: str, start: int = 1) -> float:
    _require(start >= 1)
    # A tilde with nothing to escape is dropped.
    pattern = wildcard_pattern(re.sub(r"(~[*?~])|~", r"\1", part) + "*")
    for at in range(start - 1, len(text) + 1):
        if pattern.match(text, at):
            return at + 1.0
    raise Failure(Error.VALUE)


@function("SUBSTITUTE", "ttt|i")
def substitute(text: str, old: str, new: str, which: int | None = None) -> str:
    _require(which is None or which >= 1)
    pieces = text.split(old) if old else [text]
    if which is None:
        _require(len(pieces) * len(new) <= 2 * MAX_TEXT)
        return _fitting(new.join(pieces))
    return old.join(pieces[:which]) + new + old.join(pieces[which:]) if pieces[which:] else text


@function("VALUE", "v")
def value_(value: Scalar) -> Number:
    _require(not isinstance(value, bool | Logical))
    return to_number(value)


def replace(text: str, start: int, count: int, new: str) -> str:
    _require(start >= 1 and count >= 0)
    return _fitting(text[: start - 1] + new + text[start - 1 + count :])


function("PROPER", "t")(lambda text: re.sub(r"[^\W\d_]+", lambda word: word[0].capitalize(), text))
function("CLEAN", "t")(lambda text: re.sub(r"[\x00-\x1f]", "", text))


@function("VALUETOTEXT", "v|i")
def value_text(value: Scalar, strict: int = 0) -> str:
    _require(strict in (0, 1))
    if strict and isinstance(value, str):
        return '"' + value.replace('"', '""') + '"'
    return value.value if isinstance(value, Error) else to_text(value)


@function("ARRAYTOTEXT", "R|i", context=True)
def array_text(context: Context, values: Value, strict: int = 0) -> str:
    array = single(values) if isinstance(values, Error) else to_array(context, values)
    _require(array.size <= MAX_TEXT)
    rows = [[value_text(x, strict) for x in array.row(at)] for at in range(array.rows)]
    if strict:
        return _fitting("{" + ";".join(map(",".join, rows)) + "}")
    return _fitting(", ".join(map(", ".join, rows)))


@function("T", "r", context=True)
def text_only(context: Context, values: Value) -> Value:
    def kept(value: Scalar) -> Scalar:
        if isinstance(value, Choice):
            raise NeedsNumbers
        return value if isinstance(value, str | Error) else ""

    if isinstance(values, Array):
        return Array(values.rows, values.columns, list(map(kept, values.values)))
    return kept(first_value(context, values))


@function("UNICHAR", "i")
def character(code: int) -> str:
    _require(1 <= code <= 0x10FFFF)
    require(not 0xD800 <= code <= 0xDFFF, Error.NA)
    return chr(code)


@function("UNICODE", "t")
def code_of(text: str) -> float:
    _require(text)
    return float(ord(text[0]))


@function("CHAR", "i")
def windows_character(code: int) -> str:
    _require(1 <= code <= 255)
    return bytes([code]).decode("cp1252", "ignore") or chr(code)


@function("CODE", "t")
def windows_code(text: str) -> float:
    _require(text)
    if not (code := text[0].encode("cp1252", "ignore")):
        raise Unsupported(f"asks for the code of {text[0]!r}, which depends on regional settings")
    return float(code[0])


@function("NUMBERVALUE", "t~tt")
def number_value(text: str, point: str = ".", group: str | None = None) -> float:
    group = ("." if point[:1] == "," else ",") if group is None else group[:1]
    _require(point and point[0] != group)
    whole, _, fraction = "".join(text.split()).partition(point[0])
    digits = whole.replace(group, "") + ("." + fraction if fraction else "")
    bare = digits.rstrip("%")
    _require("," not in bare and (point[0] == "." or "." not in whole.replace(group, "")))
    return to_plain_number(bare or "0") * 0.01 ** (len(digits) - len(bare))


@function("ADDRESS", "ii~ibv")
def address(row: int, column: int, kind: int = 1, a1: bool = True, sheet: Scalar = None) -> str:
    _require(1 <= kind <= 4)
    fixed_row, fixed_column = kind in (1, 2), kind in (1, 3)
    _require(row <= MAX_ROWS and (row >= 1 or not (a1 or fixed_row)))
    _require(column <= MAX_COLUMNS and (column >= 1 or not (a1 or fixed_column)))
    if a1:
        place = f"{'$' * fixed_column}{column_letters(column - 1)}{'$' * fixed_row}{row}"
    else:
        parts = ("R", row, fixed_row), ("C", column, fixed_column)
        place = "".join(x + (str(n) if fixed else f"[{n}]" if n else "") for x, n, fixed in parts)
    return place if sheet is None else sheet_prefix(to_text(sheet)) + place


def _by_bytes(name: str, run: Callable[..., Value], signature: str) -> None:
    """With an East Asian language, Excel counts two bytes for many letters; otherwise one."""

    @function(name, signature)
    def on_ascii(*arguments: object) -> Value:
        if not all(text.isascii() for text in arguments if isinstance(text, str)):
            raise Unsupported(f"uses {name} on letters whose width depends on regional settings")
        return run(*arguments)


def _by_position(name: str, run: Callable[..., Value], signature: str) -> None:
    """Unless the workbook says otherwise, these count a character such as an emoji as two."""

    def halves(found: re.Match[str]) -> str:
        high, low = divmod(ord(found[0]) - 0x10000, 0x400)
        return chr(0xD800 + high) + chr(0xDC00 + low)

    @function(name, signature, context=True)
    def counted(context: Context, *arguments: object) -> Value:
        if context.book.counts_emoji_once or all(x.isascii() for x in arguments if type(x) is str):
            return run(*arguments)
        result = run(*(_WIDE.sub(halves, x) if type(x) is str else x for x in arguments))
        if not isinstance(result, str):
            return result
        try:
            return result.encode("utf-16", "surrogatepass").decode("utf-16")
        except UnicodeError:
            raise Unsupported(f"cuts a character in half with {name}") from None

    _by_bytes(f"{name}B", run, signature)


_by_position("LEN", lambda text: float(len(text)), "t")
_by_position("MID", mid, "tii")
_by_position("FIND", find, "tt|i")
_by_position("SEARCH", search, "tt|i")
_by_position("REPLACE", replace, "tiit")
_by_bytes("LEFTB", left, "t|i")
_by_bytes("RIGHTB", right, "t|i")
_by_bytes("ASC", str, "t")
