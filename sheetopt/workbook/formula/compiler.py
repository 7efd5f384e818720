"""Turning a formula's tree into nested closures, once for all its copies.

`array` says how a range becomes a value: as an array, or, as in an ordinary formula, through
implicit intersection. Arrays that are not ranges spread through operators either way.
"""

from collections.abc import Callable
from functools import partial

from sheetopt.workbook.address import ROW_STEP, Area, Cell
from sheetopt.workbook.book import DefinedName, Workbook
from sheetopt.workbook.formula import branching, cases, lambdas, references, syntax
from sheetopt.workbook.formula.arrays import Areas, Array, Value
from sheetopt.workbook.formula.calls import call_code
from sheetopt.workbook.formula.context import Code, Context, Part, constant, refusal
from sheetopt.workbook.formula.distinct_sums import with_shortcut
from sheetopt.workbook.formula.faults import NeedsNumbers, Unsupported
from sheetopt.workbook.formula.functions import find_function
from sheetopt.workbook.formula.functions.ranges import ONE_CELL_INDEX
from sheetopt.workbook.formula.functions.registry import JOINED_CRITERION
from sheetopt.workbook.formula.names import find_name, is_known, name_called, takes
from sheetopt.workbook.formula.operator_code import chain_code, range_code, sum_code, unary_code
from sheetopt.workbook.formula.parser import parse
from sheetopt.workbook.formula.running_arrays import by_parts
from sheetopt.workbook.formula.scalars import Scalar
from sheetopt.workbook.formula.syntax import Call, Chain, Node, Reference
from sheetopt.workbook.values import Error

_NEW, _SEEN_ONCE = object(), object()


class Compiler:
    """Compiles the formulas of one sheet."""

    def __init__(self, book: Workbook, sheet: int) -> None:
        self._book = book
        self._sheet = sheet
        self.locals = lambdas.Locals()
        self._passed: dict[int, syntax.Name] = {}  # by identity: see `lambdas.passed_names`
        self._open_names: dict[DefinedName, int] = {}  # each with the depth of LAMBDAs around it
        self._names: dict[DefinedName, tuple[Code, bool, bool, bool]] = {}
        self._shared: dict[tuple[Node, bool], Code] = {}
        # Counts of what has been compiled, which tell what any one part of a formula contains.
        self._moving_parts = 0  # that differ from row to row
        self._sliding_parts = 0  # that differ only from column to column, such as B:B or B$1
        self._ranges = 0

    def formula(self, node: Node, array: bool) -> Code:
        """Code for a cell's whole formula."""
        if isinstance(node, Chain) and node.operators[0] in "+-":
            return self._chain(node, array, last=True)
        uses, code = self.locals.uses, self._contents(node, array)
        return lambdas.as_shown(code) if self.locals.uses > uses else code

    def value(self, node: Node, array: bool) -> Code:
        """Code whose result is never a reference or a function."""
        return self._data(self._contents, node, array)

    def _data(self, compile_: Callable[[Node, bool], Code], node: Node, array: bool) -> Code:
        uses, code = self.locals.uses, compile_(node, array)
        if self.locals.uses > uses and isinstance(node, Call | syntax.Name):
            return lambdas.without_functions(code)
        return code

    def _contents(self, node: Node, array: bool) -> Code:
        node = self._applied(node)
        if isinstance(node, Reference) and node.is_cell and not self._open_names:
            sheets = references.sheets_of(self._book, node, self._sheet)
            if sheets:
                self._count_movement(node)
                return references.cell_reader(node.top, node.left, sheets[0], self._sheet)
        written, ranges = node, self._ranges
        if not array and isinstance(node, Call) and node.function in branching.FORMS:
            node = _with_plain_branches(node)
        elif not array and isinstance(node, Call) and node.function == "INDEX":
            node = Call(ONE_CELL_INDEX, node.arguments)
        code = self.raw(node, array)
        if not self._may_refer(node):
            return code
        self._moving_parts += not array

        def contents(context: Context, cell: Cell) -> Value:
            try:
                result = code(context, cell)
            except NeedsNumbers as need:
                return cases.by_cases(contents, context, cell, need)
            if not array and type(result) is Area and result.size > 1:
                result = references.intersect(result, cell)
            return references.contents(context, result)

        return self._offered(written, array, contents, ranges)

    def _offered(self, node: Node, array: bool, code: Code, ranges: int) -> Code:
        """A reading that has a tabulator lets it have each call, join and comparison."""
        takes_text = isinstance(node, Chain) and node.operators[0] in ("&", *syntax.COMPARISONS)
        if not (isinstance(node, Call) or takes_text) or self.locals.slots or self._open_names:
            return code
        has_range = self._ranges > ranges or self._may_refer(node)
        part = Part(node, self._sheet, array, has_range)

        def offered(context: Context, cell: Cell) -> Value:
            tabulator = context.tabulator
            return tabulator.read(part, code, cell) if tabulator else code(context, cell)

        return offered

    def _applied(self, node: Node) -> Node:
        """With a call to a name, local or defined, spelt as one."""
        if not isinstance(node, Call):
            return node
        name = syntax.Name(node.function)
        is_local = self.locals.slot(name) and not is_known(node.function)
        if is_local or any(name_called(self._book, node, x) for x in {self._home(), self._sheet}):
            return Call(syntax.APPLY, (name, *node.arguments))
        return node

    def _home(self) -> int | None:
        """Inside a name of the whole workbook, other names are the workbook's too."""
        return next(reversed(self._open_names)).sheet if self._open_names else self._sheet

    def _may_refer(self, node: Node) -> bool:
        if isinstance(node, Chain):
            return node.operators[0] in syntax.RANGE_OPERATORS
        if isinstance(node, Call):
            return node.function in branching.FORMS or find_function(node.function).refers
        return not isinstance(node, syntax.Literal | syntax.ArrayLiteral | syntax.Unary)

    def raw(self, node: Node, array: bool) -> Code:
        """Code whose result may be a reference."""
        match node:
            case Reference():
                return self._reference(node)
            case Chain() | Call():
                return self._compound(self._applied(node), array)  # type: ignore[arg-type]
            case syntax.Literal(value):
                return constant(value)
            case syntax.Unary():
                return unary_code(node.operator, self.value(node.operand, array))
            case syntax.Name():
                return self._name(node)
            case syntax.TableReference():
                return self._table(node)
            case syntax.ArrayLiteral(rows):
                values: list[Scalar] = [item.value for row in rows for item in row]
                return constant(Array(len(rows), len(rows[0]), values))
        return refusal("refers to another workbook")

    def _reference(self, node: Reference) -> Code:
        self._count_movement(node)
        self._ranges += not node.is_cell
        sheets = references.sheets_of(self._book, node, self._sheet)
        finders = [references.area_finder(node, sheet) for sheet in sheets]
        if len(finders) > 1:
            return lambda _, cell: Areas(find(cell) for find in finders)
        if not finders:
            return constant(Error.REF)
        [find] = finders
        return constant(find(0)) if node.is_anchored else lambda _, cell: find(cell)

    def _count_movement(self, node: Reference) -> None:
        # A name's code is used again without being counted again, so it has just the one flag.
        if node.top.anchored and node.bottom.anchored and not self._open_names:
            self._sliding_parts += not node.is_anchored
        else:
            self._moving_parts += not node.is_anchored

    def _table(self, node: syntax.TableReference) -> Code:
        self._ranges += 1
        if node.table and "#this row" not in node.parts:
            return constant(references.table_area(self._book, node, 0))
        self._moving_parts += 1
        return lambda context, cell: references.table_area(context.book, node, cell)

    def _name(self, node: syntax.Name) -> Code:
        if slot := self.locals.slot(node):
            return self.locals.reader(slot)
        if (function := node.name.lower().partition(lambdas.BY_NAME)[2].upper()) and not node.sheet:
            return lambdas.by_name(self, function, partial(takes, function))
        book = self._book
        defined = find_name(book, node, self._home()) or find_name(book, node, self._sheet)
        if defined:
            return self.defined_name(defined)
        if node.name.lower() in self._book.tables:
            return self._table(syntax.TableReference(node.name, frozenset(), ()))
        if id(node) in self._passed and is_known(node.name.upper()):
            return self._name(syntax.Name(lambdas.BY_NAME + node.name))
        return constant(Error.NAME)

    def defined_name(self, name: DefinedName) -> Code:
        if name in self._open_names:
            if self._open_names[name] == self.locals.depth:
                return refusal(f"uses the name {name.name}, which refers to itself")
            self.locals.uses += 1
            return lambda context, cell: self._names[name][0](context, cell)
        if name not in self._names:
            before = self._moving_parts, self._ranges, self.locals.uses
            code = self._definition(name)
            moves, has_range = self._moving_parts > before[0], self._ranges > before[1]
            self._names[name] = code, moves, has_range, self.locals.uses > before[2]
        code, moves, has_range, has_locals = self._names[name]
        self._moving_parts += moves
        self._ranges += has_range
        self.locals.uses += has_locals
        return code

    def _definition(self, name: DefinedName) -> Code:
        self._open_names[name] = self.locals.depth
        try:
            with self.locals.replaced({}):
                return self.raw(parse(name.text), array=True)
        except Unsupported as reason:
            return refusal(f"uses the name {name.name}, which {reason}")
        finally:
            del self._open_names[name]

    def _compound(self, node: Chain | Call, array: bool) -> Code:
        """Work that is the same all down a column, as the sum in `B1/SUM(B$1:B$9)`, is shared."""
        moving_parts, sliding_parts, ranges = self._moving_parts, self._sliding_parts, self._ranges
        uses = self.locals.uses
        code = self._chain(node, array) if isinstance(node, Chain) else self._call(node, array)
        if not self._may_refer(node):
            code = self._offered(node, array, code, ranges)
        if self._moving_parts > moving_parts or self._ranges == ranges or self.locals.uses > uses:
            return code
        code = _remembered(code, by_column=self._sliding_parts > sliding_parts)
        if self._open_names:  # the same words may mean other names here
            return code
        return self._shared.setdefault((node, array), code)

    def _chain(self, node: Chain, array: bool, last: bool = False, address: bool = False) -> Code:
        if node.operators[0] in syntax.RANGE_OPERATORS:
            parts = [self.raw(operand, array) for operand in node.operands]
            for at, operand in enumerate(node.operands):
                if isinstance(operand, Call):
                    parts[at] = cases.as_reference(parts[at])
            return range_code(node.operators[0], parts)
        operands = [self.value(operand, array) for operand in node.operands]
        if address:
            operands = list(map(cases.spelt_out, operands))
        code = chain_code(node.operators, operands, last)
        if node.operators[0] not in "+-" or not (terms := _simple_terms(node)):
            return code
        value = partial(self.value, array=array)
        codes = [(sign, value(a), value(b) if b else None) for sign, a, b in terms]
        return sum_code(codes, last, code)

    def _call(self, node: Call, array: bool) -> Code:
        self._passed.update((id(name), name) for name in lambdas.passed_names(node))
        if node.function in branching.FORMS:
            form, counts = branching.FORMS[node.function]
            if len(node.arguments) not in counts:
                return _miscounted(node)
            return form(self, node.arguments, array)
        function = find_function(node.function)
        kinds = function.kinds_for(len(node.arguments))
        if kinds is None:
            return _miscounted(node)
        self._moving_parts += function.needs_cell
        given = list(node.arguments)
        if node.function == "COUNTA":  # which skips blank cells, but counts the blanks of a list
            given = [Call("ISBLANK", (x,)) if self.locals.is_list(x) else x for x in given]
        for at, default in enumerate(function.if_empty[: len(given)]):
            if given[at] == syntax.literal(None):
                given[at] = syntax.literal(default)
        whole = (
            self.raw if node.function in lambdas.TAKE_FUNCTIONS else partial(self._data, self.raw)
        )
        arguments = [
            whole(argument, array or kind != "r")
            if kind in "raR"
            else self.value(_criterion(argument) if kind == "k" else argument, array)
            for argument, kind in zip(given, kinds, strict=True)
        ]
        for at, default in enumerate(function.if_empty[: len(given)]):
            if default is not None and (slot := self.locals.slot(given[at])):
                arguments[at] = lambdas.unless_omitted(slot, arguments[at], default)
        match node:
            case Call("INDIRECT", (Chain(("&", *_)) as text, *_)):
                arguments[0] = self._chain(text, array, address=True)
        code = by_parts(self, node, array, call_code(function, kinds, arguments, array))
        return with_shortcut(self, node, array, code)


def _with_plain_branches(call: Call) -> Call:
    """Where one value is wanted from IF, one is wanted from each branch: `+` asks for it."""
    if call.function in lambdas.FORMS:
        return call
    branches = [
        x if isinstance(x, syntax.Literal) else syntax.Unary("+", x) for x in call.arguments
    ]
    return Call(call.function, tuple(branches))


def _simple_terms(node: Chain) -> list[tuple[float, Node, Node | None]]:
    """Of a sum of three or more cells and numbers, each alone or times one other."""
    terms: list[tuple[float, Node, Node | None]] = []
    for symbol, term in zip(("+", *node.operators), node.operands, strict=True):
        is_product = isinstance(term, Chain) and term.operators == ("*",)
        factors = syntax.parts(term) if is_product else (term,)
        if not all(isinstance(x, syntax.Literal) or getattr(x, "is_cell", False) for x in factors):
            return []
        terms.append((float(symbol + "1"), factors[0], factors[1] if is_product else None))
    return terms if len(terms) > 2 or any(second for _, _, second in terms) else []


def _criterion(node: Node) -> Node:
    match node:
        case Chain(("&",), (syntax.Literal(relation), _)) if relation in syntax.COMPARISONS:
            return Call(JOINED_CRITERION, node.operands)
    return node


def _miscounted(call: Call) -> Code:
    return refusal(f"gives {call.function.upper()} the wrong number of arguments")


def _remembered(code: Code, by_column: bool) -> Code:
    """Keep a result that is the same from every cell, or every cell of a column, for the rest."""

    def recall(context: Context, cell: Cell) -> Value:
        key = (code, cell % ROW_STEP) if by_column else code
        known = context.memo.get(key, _NEW)
        if type(known) is float:
            return known
        case = context.cases.get(context.depth)
        if known is not _NEW and known is not _SEEN_ONCE and case is None:
            return known  # type: ignore[no-any-return]
        value = code(context, cell)
        if case and (case.assumed or type(value) is not float):  # it may be so in this case only
            return value
        # An array can be large, so it is kept only once a second formula has asked for it.
        keep = known is _SEEN_ONCE or not isinstance(value, Array)
        context.memo[key] = value if keep else _SEEN_ONCE
        return value

    return recall
