"""What a declaration asks of each cell, so that two can be compared however they are written.

`B5:B6 <= D5:D6` in Solver's dialog says the same as the cells `=B5<=D5` and `=D6>=B6`. No algebra
is done, so two declarations may be found to differ and yet have the same answers.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence, Set
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from sheetopt.messages import SheetoptError
from sheetopt.sheet_model.declaration import Declaration, Requirement, Rule
from sheetopt.sheet_model.places import Places, cells_of
from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Area, Cell, cell_at
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.names import find_name
from sheetopt.workbook.formula.parser import parse
from sheetopt.workbook.formula.references import area_finder, intersect, sheets_of
from sheetopt.workbook.rectangles import rectangles

# A side is a cell, a formula or a number. A number is wrapped, as 5.0 == 5 and 5 is a cell.
Fact = tuple[str, Hashable, Hashable]
_ZERO, _ONE = (0.0,), (1.0,)
_TURNED = {">=": "<=", ">": "<"}
_NEIGHBOURS = (-ROW_STEP, ROW_STEP, -1, 1)


class Statement(NamedTuple):
    source: Requirement | Rule | Cell  # a cell holds a comparison
    facts: dict[Fact, Cell | None]  # each with the cell that it is about

    @property
    def is_comparison(self) -> bool:
        return not isinstance(self.source, Rule) and any(x[0] != "holds" for x in self.facts)


class Statements:
    def __init__(
        self, places: Places, declaration: Declaration, varied: Set[Cell], inline: bool = False
    ) -> None:
        """`varied` are the variables of all the models compared: any other cell is its number.

        With `inline`, a cell and a copy of its formula count as the same, which is slower.
        """
        self._places, self._book, self._declaration = places, places.book, declaration
        self._variables, self._varied, self._inline = set(declaration.variables), varied, inline
        self.has_formula_sides = False
        self._lifted: set[Cell] = set()  # from the bound of 0 that Solver's tick box gives
        self.constraints = [x for each in declaration.requirements for x in self._read(each)]
        rules = list(declaration.rules)
        if declaration.non_negative:
            held = [cell for cell in declaration.variables if cell not in self._lifted]
            rules.append(Rule("non-negative", held, ""))
        self.rules = [Statement(rule, self._rule_facts(rule)) for rule in rules]

    @cached_property
    def facts(self) -> set[Fact]:
        facts = {fact for each in (*self.constraints, *self.rules) for fact in each.facts}
        floors = [x for relation, low, x in facts if relation == "<=" and (_number(low) or 0) > 0]
        return facts | {("<=", _ZERO, side) for side in floors}

    def idle_floors(self) -> set[Cell]:
        """The variables that are held at 0 or more, and by an added constraint at less."""
        added = [x for x in self.constraints if getattr(x.source, "added", False)]
        return {
            cell
            for each in added
            for relation, low, cell in each.facts
            if relation == "<=" and isinstance(cell, int) and cell in self._variables
            if (_number(low) or 0) < 0 and ("<=", _ZERO, cell) in self.facts
        }

    def beyond(self, statements: Iterable[Statement]) -> list[Statement]:
        """Those of another declaration's statements that ask for more than this one does."""
        return [each for each in statements if not self.facts.issuperset(each.facts)]

    def spell(self, statement: Statement) -> str:
        """One that is `beyond` this declaration, as it was written, and for which cells."""
        source, facts = statement
        missing = {c for fact, c in facts.items() if fact not in self.facts and c is not None}
        if isinstance(source, Rule):
            ending = ">= 0" if source.kind == "non-negative" else f"= {source.kind}"
            return f"{self.cells(missing or source.cells)} {ending}"
        if isinstance(source, int):
            text = self._places.evaluator.program.text(source)
            return f"{self._places.shortened(text)} (in {self.cells([source])})"
        is_part = missing and not missing.issuperset(facts.values())
        return self._places.shortened(source.text) + f" for {self.cells(missing)}" * bool(is_part)

    def cells(self, cells: Iterable[Cell]) -> str:
        areas = [
            self._places.shortened(self._book.area_address(area)) for area in rectangles(cells)
        ]
        return ",".join(areas[:10]) + ",..." * (len(areas) > 10)

    def _rule_facts(self, rule: Rule) -> dict[Fact, Cell | None]:
        relaxed, cells = self._declaration.ignore_integers, rule.cells
        facts: dict[Fact, Cell | None] = {}
        if rule.kind in ("non-negative", "binary", "all different"):
            facts |= {("<=", _ZERO, cell): cell for cell in cells}
        if rule.kind == "binary":
            facts |= {("<=", cell, _ONE): cell for cell in cells}
        if rule.kind in ("integer", "binary", "all different") and not relaxed:
            facts |= {("integer", cell, None): cell for cell in cells}
        if rule.kind.startswith("SOS") or (rule.kind == "all different" and not relaxed):
            facts[rule.kind, frozenset(cells), None] = None
        return facts

    def _read(self, requirement: Requirement) -> Iterator[Statement]:
        home = cell_at(self._places.sheet, 0, 0)
        cells = self._cells(requirement.formula, home)
        if cells is None:
            yield Statement(requirement, dict(self._facts(requirement.formula, home, requirement)))
        formulas = {cell: formula for cell in cells or () if (formula := self._book.formula(cell))}
        for cell in dict.fromkeys(x.origin if x.span else c for c, x in formulas.items()):
            with suppress(Unsupported):  # it is no part of any model that can be solved
                yield Statement(cell, dict(self._facts(self._tree(cell), cell, None)))
        for cell, tree in requirement.typed:
            written = requirement._replace(text=str(self._book.grid_of(cell).constants[cell]))
            yield Statement(written, dict.fromkeys(dict(self._facts(tree, cell, None))))

    def _tree(self, cell: Cell) -> syntax.Node:
        formula = self._book.formula(cell)
        assert formula
        return self._places.evaluator.patterns.of(formula).tree

    def _facts(
        self, node: syntax.Node, home: Cell, requirement: Requirement | None
    ) -> Iterator[tuple[Fact, Cell | None]]:
        """`requirement` is None for a formula in the cell `home`."""
        match self._defined(node, home):
            case syntax.Chain((relation,), (left, right)) if relation in syntax.COMPARISONS:
                lefts, rights = (self._side(x, home, not requirement) for x in (left, right))
                count = max(len(lefts), len(rights))
                sides = (x * count if len(x) == 1 else x for x in (lefts, rights))
                for (cell, a), (limit, b) in zip(*sides, strict=False):
                    if relation == ">=" and requirement and not requirement.added:
                        self._lift(cell, limit, b)
                    yield _fact(relation, a, b), limit if cell is None else cell
            case syntax.Call("AND", arguments):
                for argument in arguments:
                    yield from self._facts(argument, home, requirement)
            case syntax.Unary("+", syntax.Unary("-", syntax.Unary("-", operand)) | operand):
                yield from self._facts(operand, home, requirement)
            case other:
                yield ("holds", self._formula(other, home), None), None

    def _lift(self, cell: Cell | None, limit: Cell | None, side: Hashable) -> None:
        if cell is not None and cell in self._variables and self._declaration.non_negative:
            is_fixed = _number(side) is not None if limit is None else limit not in self._dependents
            self._lifted.update([cell] * is_fixed)

    @cached_property
    def _dependents(self) -> Dependents:
        return Dependents(self._places.evaluator, self._variables)

    def _defined(self, node: syntax.Node, home: Cell) -> syntax.Node:
        """What a name stands for."""
        if isinstance(node, syntax.Name) and (x := find_name(self._book, node, home // SHEET_STEP)):
            with suppress(Unsupported):
                return parse(x.text)
        return node

    def _cells(self, node: syntax.Node, home: Cell) -> Sequence[Cell] | None:
        """None for what is no range."""
        with suppress(SheetoptError, Unsupported):
            if isinstance(node, syntax.Reference) and node.is_cell:
                return [self._area(node, home).first]
            if isinstance(node, syntax.Reference):
                return cells_of([self._area(node, home)], "")
            inner = self._defined(node, home)
            if isinstance(inner, syntax.Chain):
                may_be_range = inner.operators[0] in syntax.RANGE_OPERATORS
            else:
                may_be_range = isinstance(node, syntax.Name | syntax.TableReference)
            if may_be_range:
                return Places(self._places.evaluator, home // SHEET_STEP).cells(node, "")
        return None

    def _area(self, node: syntax.Reference, home: Cell) -> Area:
        sheets = sheets_of(self._book, node, home // SHEET_STEP)
        if len(sheets) != 1:
            raise Unsupported("is not on one sheet")
        return area_finder(node, sheets[0])(home)

    def _side(
        self, node: syntax.Node, home: Cell, in_cell: bool
    ) -> list[tuple[Cell | None, Hashable]]:
        cells = self._cells(node, home)
        if cells is None:
            side = _constant(self._defined(node, home))
            self.has_formula_sides |= side is None
            return [(None, side or self._formula(self._defined(node, home), home))]
        if in_cell and len(cells) > 1 and self._is_copied(home):  # =Used<=Limit, one row each
            own = intersect(rectangles(cells)[0], home)
            cells = [own.first] if isinstance(own, Area) else cells
        return [(cell, self._term(cell)) for cell in cells]

    def _is_copied(self, cell: Cell) -> bool:
        own = self._book.formula(cell)
        near = map(self._book.grid_of(cell).formulas.get, (cell + x for x in _NEIGHBOURS))
        return bool(own and not own.span and any(x and x.text == own.text for x in near))

    def _term(self, cell: Cell) -> Hashable:
        grid = self._book.grid_of(cell)
        if cell in self._varied:
            return cell
        if formula := grid.formulas.get(cell):
            with suppress(Unsupported):
                if self._inline and not formula.span:
                    return self._formula(self._tree(cell), cell)
            return cell
        value = grid.constants.get(cell) or 0.0
        return (value,) if type(value) is float else cell

    def _formula(self, node: syntax.Node, home: Cell) -> Hashable:
        """The same for every way of anchoring its references."""
        return "formula", *(self._step(part, home) for part in syntax.walk(node))

    def _step(self, node: syntax.Node, home: Cell) -> Hashable:
        match node:
            case syntax.Reference():
                with suppress(Unsupported):
                    return self._area(node, home)
            case syntax.Name():
                return find_name(self._book, node, home // SHEET_STEP)
            case syntax.Chain(operators):
                return operators
            case syntax.Call(function, arguments):
                return function, len(arguments)
            case syntax.Unary(operator):
                return operator
            case syntax.TableReference():
                return node, home if "#this row" in node.parts else None
        return node


def _fact(relation: str, left: Hashable, right: Hashable) -> Fact:
    if relation in ("=", "<>"):
        return relation, frozenset((left, right)), None
    return (_TURNED[relation], right, left) if relation in _TURNED else (relation, left, right)


def _constant(node: syntax.Node) -> tuple[float] | None:
    match node:
        case syntax.Literal(float(number)):
            return (number,)
        case syntax.Unary(operator, operand) if inner := _constant(operand):
            return (inner[0] / {"-": -1, "+": 1, "%": 100}[operator],)
    return None


def _number(side: Hashable) -> float | None:
    return side[0] if isinstance(side, tuple) and len(side) == 1 else None
