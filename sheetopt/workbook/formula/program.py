"""A workbook's formulas in compiled form, shared by every evaluation of it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from functools import partial
from itertools import groupby

from sheetopt.model.clock import checkpoint
from sheetopt.workbook.address import SHEET_STEP, Cell
from sheetopt.workbook.book import DefinedName, Formula, Workbook
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.compiler import Compiler
from sheetopt.workbook.formula.context import Code, constant
from sheetopt.workbook.formula.copies import Pattern, Patterns
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.lambdas import BY_NAME
from sheetopt.workbook.formula.names import find_name, name_called
from sheetopt.workbook.formula.parser import parse
from sheetopt.workbook.formula.precedents import Precedents
from sheetopt.workbook.values import Error

# These look at where a range is, or at its formula, and not at its values.
_READS_NO_VALUES = {"ROW", "COLUMN", "ROWS", "COLUMNS", "AREAS", "FORMULATEXT", "ISFORMULA"}
_FINDS_A_RANGE = {"OFFSET", "INDIRECT", "ANCHORARRAY"}
_STRAYS = {*_FINDS_A_RANGE, "SUMIF", "AVERAGEIF"}  # read cells that are not among their arguments
_FILE_SPELLING = re.compile(r'_xlop\.([\w.]+)|_xl(?:fn|ws|pm|eta)\.|("[^"]*")')
_PADDED_ADDRESS = re.compile(r"(?:\$?[A-Za-z]{0,3}\$?\d+:?){1,2}")  # INDIRECT reads A01 as A1
_LONGEST_SHOWN = 200


class Program:
    def __init__(self, book: Workbook) -> None:
        self.book = book
        self.patterns = Patterns()
        self.started = datetime.now()
        self.compilers = [Compiler(book, sheet) for sheet in range(len(book.sheets))]
        self.plain_code: dict[Pattern, Code] = {}  # of the formulas compiled so far
        self._array_code: dict[Pattern, Code] = {}
        self._precedents: dict[Pattern, Precedents] = {}

    def code(self, formula: Formula) -> Code:
        pattern, array = self.patterns.of(formula), formula.span is not None
        known = self._array_code if array else self.plain_code
        if pattern not in known:
            compiler = self.compilers[formula.origin // SHEET_STEP]
            known[pattern] = compiler.formula(pattern.tree, array)
        return known[pattern]

    def copies(self, cells: Iterable[Cell]) -> dict[Pattern | None, list[Cell]]:
        """These formula cells by pattern, in the order given.

        Under None are data tables, the rest of each array, and formulas that cannot be read.
        """
        found: dict[Pattern | None, list[Cell]] = defaultdict(list)
        for pattern, run in groupby(cells, self.patterns.at):
            if pattern:
                found[pattern] += run
            else:
                for cell in run:
                    found[self._pattern_in(cell)].append(cell)
        return found

    def _pattern_in(self, cell: Cell) -> Pattern | None:
        checkpoint()
        formula = self.book.formula(cell)
        if not formula or (formula.span and formula.origin != cell):
            return None
        try:
            return self.patterns.of(formula)
        except (Unsupported, RecursionError):
            return None

    def precedents(self, formula: Formula) -> Precedents:
        """What the formula may read, whichever branches it takes. `Unsupported` if unknown."""
        pattern = self.patterns.of(formula)
        if pattern not in self._precedents:
            sheet, names = formula.origin // SHEET_STEP, dict[DefinedName, syntax.Node]()
            nodes = list(dict.fromkeys(self._references(pattern.tree, sheet, sheet, names)))
            trees = [pattern.tree, *names.values()]
            compile_ = partial(self.compilers[sheet].raw, array=True)
            self._precedents[pattern] = Precedents(self.book, sheet, trees, nodes, compile_)
        return self._precedents[pattern]

    def known_precedents(self, formula: Formula) -> Precedents | None:
        try:
            return self.precedents(formula)
        except (Unsupported, RecursionError):
            return None

    def references_in(self, tree: syntax.Node, sheet: int) -> list[Code]:
        nodes = dict.fromkeys(self._references(tree, sheet, sheet, {}))
        return [self.compilers[sheet].raw(node, True) for node in nodes]

    def _references(
        self, tree: syntax.Node, sheet: int, home: int | None, seen: dict[DefinedName, syntax.Node]
    ) -> Iterator[syntax.Node]:
        """Of a formula, or of the text of a name that belongs to `home`."""
        book, local, pending = self.book, syntax.local_names(tree), [tree]
        while pending:
            node = pending.pop()
            if isinstance(node, syntax.Name):
                defined = find_name(book, node, home) or find_name(book, node, sheet)
            else:
                defined = name_called(book, node, home) or name_called(book, node, sheet)
            if defined and defined not in seen:
                seen[defined] = parse(defined.text)
                yield from self._references(seen[defined], sheet, defined.sheet, seen)
            match node:
                case syntax.Call(function, (syntax.Reference(),)) if function in _READS_NO_VALUES:
                    continue
                case syntax.Name(name) if name.lower().partition(BY_NAME)[2].upper() in _STRAYS:
                    raise Unsupported("passes on a function that finds a range")
                case syntax.Reference() | syntax.TableReference() | syntax.Name() if not defined:
                    yield node
            if found := _range_found(node):
                if local and any(_is_local(part, local) for part in syntax.walk(found)):
                    raise Unsupported("finds a range from names of its own")
                yield found
            pending += reversed(syntax.parts(node))

    def reference(self, text: str, cell: Cell) -> Code:
        """Code for the reference that this text spells, as seen from the cell, or for #REF!."""
        sheet, mark, address = text.rpartition("!")
        if _PADDED_ADDRESS.fullmatch(address):
            address = re.sub(r"(?<!\d)0+", "", address)
        try:
            node = parse(sheet + mark + address, cell)
        except Unsupported:
            return constant(Error.REF)
        if not isinstance(
            node, syntax.Reference | syntax.Name | syntax.TableReference | syntax.OtherWorkbook
        ):
            return constant(Error.REF)
        return self.compilers[cell // SHEET_STEP].raw(node, True)

    def text(self, cell: Cell) -> str:
        """The cell's formula as Excel shows it."""
        formula = self.book.formula(cell)
        if not formula:
            return ""
        if formula.table_inputs:
            return "a data table"
        try:
            copied = formula.origin != cell and not formula.span
            text = self.patterns.of(formula).text_at(cell) if copied else formula.text
        except Unsupported:
            text = formula.text
        return "=" + _FILE_SPELLING.sub(lambda x: f"[{x[1]}]" if x[1] else x[2] or "", text)

    def describe(self, cell: Cell) -> str:
        """Such as `Plan!B4 (=B2*B3)`."""
        text = self.text(cell)
        if len(text) > _LONGEST_SHOWN:
            text = text[:_LONGEST_SHOWN] + "..."
        return f"{self.book.address(cell)} ({text})" if text else self.book.address(cell)


def _range_found(node: syntax.Node) -> syntax.Node | None:
    """What gives the cells that this part reads, if its own references may not cover them."""
    match node:
        case syntax.Call(function) if function in _FINDS_A_RANGE:
            return node
        case syntax.Call("SUMIF" | "AVERAGEIF", (tested, _, summed)) if _differ(tested, summed):
            # The range to add is stretched to the shape of the range that is tested.
            shape = [syntax.Call(size, (tested,)) for size in ("ROWS", "COLUMNS")]
            return syntax.Call("OFFSET", (summed, *[syntax.literal(0.0)] * 2, *shape))
        case syntax.Chain((":", *_)):
            return node
    return None


def _differ(first: syntax.Node, second: syntax.Node) -> bool:
    """Whether they may be ranges of different shapes, in some copy of the formula."""

    def shape(x: syntax.Reference) -> list[tuple[int, bool, bool]]:
        ends = (x.top, x.bottom), (x.left, x.right)
        return [(b.number - a.number, a.anchored, b.anchored) for a, b in ends]

    if isinstance(first, syntax.Reference) and isinstance(second, syntax.Reference):
        return shape(first) != shape(second)
    return True


def _is_local(node: syntax.Node, local: set[str]) -> bool:
    if isinstance(node, syntax.Call):
        return syntax.local_key(node.function) in local
    return isinstance(node, syntax.Name) and syntax.local_key(node.name) in local
