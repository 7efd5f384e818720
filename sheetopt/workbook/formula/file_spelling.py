"""A formula as it was typed, checked and spelt as a file spells it.

Excel calls a file damaged if it holds a formula that Excel would not have let anyone type.
"""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from sheetopt.messages import SheetoptError, did_you_mean
from sheetopt.workbook.address import SHEET_STEP, Cell
from sheetopt.workbook.book import Workbook, sheet_prefix
from sheetopt.workbook.formats.xlsx.text import excel_length
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.branching import FORMS
from sheetopt.workbook.formula.faults import BadSyntax, Unsupported
from sheetopt.workbook.formula.functions import find_function
from sheetopt.workbook.formula.functions.registry import FUNCTIONS
from sheetopt.workbook.formula.lambdas import BY_NAME, passed_names
from sheetopt.workbook.formula.names import find_name, is_known, name_called, takes
from sheetopt.workbook.formula.parser import parse, parse_tokens
from sheetopt.workbook.formula.prefixes import bare, is_optional, with_prefixes
from sheetopt.workbook.formula.references import table_area
from sheetopt.workbook.formula.syntax import Call, Chain, Node
from sheetopt.workbook.formula.tokens import Token, tokenize
from sheetopt.workbook.literals import MAX_FORMULA, unquoted
from sheetopt.workbook.values import CLASSIC_ERRORS, Error

_LONGEST_TEXT, _MOST_ARGUMENTS, _DEEPEST = 255, 255, 64  # Excel's limits
# The arguments for which Excel takes only cells, and no calculation.
_TAKE_CELLS = {
    "COUNTIF COUNTBLANK OFFSET ROW COLUMN AREAS ISFORMULA FORMULATEXT ANCHORARRAY": [0],
    "SUMIF AVERAGEIF DSUM DAVERAGE DCOUNT DCOUNTA DMIN DMAX DGET DPRODUCT": [0, 2],
    "SUMIFS AVERAGEIFS MAXIFS MINIFS": [0, *range(1, _MOST_ARGUMENTS, 2)],
    "COUNTIFS": range(0, _MOST_ARGUMENTS, 2),
    "RANK RANK.EQ RANK.AVG CELL": [1],
    "SUBTOTAL": range(1, _MOST_ARGUMENTS),
}
_CELL_ARGUMENTS = {name: at for names, at in _TAKE_CELLS.items() for name in names.split()}
_ROWS = "|#All|#Data|#Headers|#Totals|#This Row|#Headers,#Data|#Data,#Totals"
_TABLE_PARTS = {
    frozenset(part.lower() for part in parts if part): parts
    for parts in (choice.split(",") for choice in _ROWS.split("|"))
}
_NEEDS_ESCAPE = re.compile(r"[\[\]#'@]")
_COMMAS = "Use commas between arguments, a point for decimals, and no thousands marks."
_IN_EXCEL = "Enter this one in Excel."


class _Fault(Exception):
    """The cause completes "the formula ...", and is followed by the remedy."""


def file_spelling(book: Workbook, cell: Cell, typed: str, called: str = "") -> str:
    """`typed` has no `=`. What the cell's present formula uses may stay, even if we lack it."""
    try:
        return _Speller(book, cell, typed).text()
    except BadSyntax as fault:
        rest = typed[fault.at :]
        place = f'at character {fault.at + 2}, after "{f"={typed[: fault.at]}"[-25:]}"'
        cause = f"{fault}, {place}. " + (_COMMAS if rest[:1] in (";", ",") else _advice(typed))
    except Unsupported as fault:
        cause = f"{fault}. Correct it."
    except _Fault as fault:
        cause = str(fault)
    raise SheetoptError(f"{called or f'The formula for {book.address(cell)}'} {cause}")


def _advice(typed: str) -> str:
    if typed.count('"') % 2:
        return "Close its quotes."
    if typed.count("(") > typed.count(")"):
        return "A closing bracket is missing."
    return "Correct it or, for text, begin with an apostrophe."


class _Speller:
    def __init__(self, book: Workbook, cell: Cell, typed: str) -> None:
        self._book, self._cell = book, cell
        self._tokens = list(tokenize(typed))
        self._tree = parse_tokens(self._tokens, cell)
        self._locals = {bare(name) for name in _local_names(self._tree)}
        calls = (node for node in syntax.walk(self._tree) if isinstance(node, Call))
        self._passed = {name for call in calls for name in passed_names(call)}
        self._present: dict[str, str] = {}
        with suppress(Unsupported):
            old = book.formula(cell)
            self._present = {
                bare(token[0]): token[0] for token in tokenize(old.text if old else "")
            }

    def text(self) -> str:
        spelt = "".join(map(self._word, self._tokens))
        self._check_neighbours()
        text = with_prefixes(spelt, self._tree)
        if isinstance(self._tree, Chain) and self._tree.operators[0] == ",":
            raise _Fault(f"has a comma outside any function. {_COMMAS}")
        self._check(self._tree, 0, frozenset())
        if excel_length(text) > MAX_FORMULA:
            raise _Fault(
                f"is longer than {MAX_FORMULA:,} characters. Share it among several cells."
            )
        return text

    def _check_neighbours(self) -> None:
        braces = 0
        for token, after in pairwise(self._tokens):
            braces += (token[0] == "{") - (token[0] == "}")
            if braces and after[0] == "(":
                raise _Fault("has a bracket between { and }. Remove it.")
            if after.lastgroup == "spill" and (
                token.lastgroup not in ("area", "name") or ":" in token[0]
            ):
                raise _Fault("has # after something other than a cell or a name. Correct it.")
            if token[0] == "@" and after.lastgroup not in ("area", "name", "table"):
                raise _Fault(f"has @ before something other than cells or a name. {_IN_EXCEL}")

    def _word(self, token: Token) -> str:
        kind, word = token.lastgroup, token[0]
        if kind == "space":
            return re.sub(r"[^\n]", " ", word)
        if kind == "text" and excel_length(unquoted(word)) > _LONGEST_TEXT:
            raise _Fault(f"has text of over {_LONGEST_TEXT} characters. Put that in a cell.")
        if kind in ("operator", "text", "spill") or is_optional(token, self._locals):
            return word
        try:
            return self._operand(token)
        except _Fault:
            if bare(word) not in self._present:
                raise
            return self._present[bare(word)]

    def _operand(self, token: Token) -> str:
        kind, word = token.lastgroup, token[0]
        if kind == "function" and not token["sheet"]:
            return self._function(bare(word[:-1])) + "("
        if kind == "number" and not token["sheet"] and math.isfinite(float(word)):
            return word.upper()
        if kind == "error" and Error(token["error"].upper()) in CLASSIC_ERRORS:
            return token["error"].upper()
        if kind == "function" and isinstance(own := parse(word[:-1]), syntax.Name):
            return self._name(own) + "("
        match None if kind == "function" else parse(word, self._cell):
            case syntax.Reference(sheets) | Call(_, (syntax.Reference(sheets),)):  # or `A1:.A9`
                return self._prefix(*sheets) + token["area"].upper()
            case syntax.Name() as name:
                return self._name(name)
            case syntax.TableReference() as reference:
                return self._table(reference, token["table"])
            case syntax.Literal(bool()):
                return word.upper()
            case syntax.OtherWorkbook():
                raise _Fault(f"refers to another workbook. {_IN_EXCEL}")
        raise _Fault(f"has {word[:40]}, which a formula cannot hold. Correct it.")

    def _function(self, name: str) -> str:
        if is_known(name):
            return name
        if name in self._locals:
            return name.lower()
        if defined := self._lambda_in(Call(name, ())):
            return defined
        advice = did_you_mean(name, filter(str.isupper, [*FORMS, *FUNCTIONS]))
        raise _Fault(f"uses {name}, which sheetopt cannot calculate.{advice or f' {_IN_EXCEL}'}")

    def _lambda_in(self, call: Call) -> str | None:
        """The name that is called, if it has any formula that could give a function."""
        defined = name_called(self._book, call, self._cell // SHEET_STEP)
        is_callable = defined and isinstance(parse(defined.text), Call | syntax.Name)
        return defined.name if defined and is_callable else None

    def _prefix(self, *sheets: str) -> str:
        names = [sheet.name for sheet in self._book.sheets]
        numbers = list(map(self._book.sheet_number, sheets))
        if None in numbers:
            lost = sheets[numbers.index(None)]
            raise _Fault(f"refers to a sheet {lost}, and there is none.{did_you_mean(lost, names)}")
        found = [names[number] for number in numbers if number is not None]
        if all(sheet_prefix(name) == f"{name}!" for name in found):
            return ":".join(found) + "!" * bool(found)
        return sheet_prefix(":".join(found))

    def _name(self, name: syntax.Name) -> str:
        book = self._book
        if not name.sheet and bare(name.name) in self._locals:
            if not re.fullmatch(r"[^\W\d][\w.]*", name.name):
                raise _Fault(f"has {name.name}, which cannot be a name. Use letters and digits.")
            return name.name
        prefix = self._prefix(name.sheet) if name.sheet else ""
        if defined := find_name(book, name, self._cell // SHEET_STEP):
            return prefix + defined.name
        if name.name.lower() in book.tables:
            return f"{name.name}[]"
        if name in self._passed and is_known(function := name.name.upper().split("_XLETA.")[-1]):
            return BY_NAME + function
        advice = did_you_mean(name.name, [each.name for each in book.names.values()])
        raise _Fault(
            f"has {name.name}, which is neither a cell nor a name in this workbook."
            + (advice or " Put any text in double quotes.")
        )

    def _table(self, reference: syntax.TableReference, word: str) -> str:
        """A file always names the table, and has `[#This Row]` for `@`."""
        tables = self._book.tables
        around = (name for name, table in tables.items() if table.area.holds(self._cell))
        name = reference.table or next(around, "")
        columns, parts = reference.columns, _TABLE_PARTS.get(reference.parts)
        whole = syntax.TableReference(name, frozenset(), columns)
        if parts is None or columns[2:] or table_area(self._book, whole, self._cell) is Error.REF:
            raise _Fault(f"has {word}, but there is no such table or column. Check its spelling.")
        escaped = [_NEEDS_ESCAPE.sub(r"'\g<0>", column) for column in columns]
        items = [f"[{item}]" for item in (*parts, "]:[".join(escaped)) if item]
        is_simple = len(items) == 1 and len(columns) < 2
        return name + (items[0] if is_simple else f"[{','.join(items)}]")

    def _check(self, node: Node, depth: int, scope: frozenset[str]) -> None:
        if isinstance(node, syntax.Name) and bare(node.name) in self._locals - scope:
            raise _Fault(f"has {node.name} outside the part that gives it a value. Rename it.")
        if isinstance(node, Chain) and node.operators[0] in syntax.RANGE_OPERATORS:
            if not all(map(_may_be_cells, node.operands)):
                raise _Fault(f"joins things other than cells into one range. {_COMMAS}")
        elif isinstance(node, Call):
            if (depth := depth + 1) > _DEEPEST:
                raise _Fault(f"nests more than {_DEEPEST} functions. Share it among several cells.")
            if not is_known(node.function) and bare(node.function) in self._locals - scope:
                raise _Fault(f"calls {node.function} outside the part that gives it a value.")
            _check_arguments(node)
            if node.function in ("LET", "LAMBDA"):
                scope |= set(map(bare, _local_names(node)))
                _check_parameters(node)
        for part in syntax.parts(node):
            self._check(part, depth, scope)


def _check_arguments(call: Call) -> None:
    name, count = call.function, len(call.arguments)
    if not takes(name, count) or count > _MOST_ARGUMENTS:
        raise _Fault(f"gives {name} the wrong number of arguments ({count}). Check its commas.")
    for at, argument in enumerate(call.arguments):
        is_given = argument != syntax.literal(None)
        if at in _CELL_ARGUMENTS.get(name, ()) and is_given and not _may_be_cells(argument):
            raise _Fault(f"gives {name} a value as argument {at + 1}. It takes only cells there.")


def _check_parameters(call: Call) -> None:
    given = call.arguments[: -1 : 2 if call.function == "LET" else 1]
    names = [found for node in given if (found := syntax.parameter(node))]
    optional = [is_optional for _, is_optional in names]
    if len({bare(name) for name, _ in names}) < len(names):
        raise _Fault(f"gives {call.function} the same name twice. Rename one.")
    if any(optional) and (call.function == "LET" or optional != sorted(optional)):
        raise _Fault("has [ ] around a name that cannot be optional. Put optional ones last.")


def _may_be_cells(node: Node) -> bool:
    if isinstance(node, Chain):
        return node.operators[0] in syntax.RANGE_OPERATORS
    if isinstance(node, Call):
        name = node.function
        return name in FORMS or not is_known(name) or find_function(name).refers
    if isinstance(node, syntax.Literal):
        return node.value is Error.REF
    return not isinstance(node, syntax.ArrayLiteral | syntax.Unary)


def _local_names(tree: Node) -> Iterator[str]:
    for node in syntax.declarations(tree):
        if not (found := syntax.parameter(node)):
            raise _Fault("gives LET or LAMBDA something other than a name. Correct it.")
        yield found[0]
