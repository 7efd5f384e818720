"""Which formulas depend on some given cells, found from their references without calculating."""

from collections.abc import Iterable, Iterator
from itertools import filterfalse

from sheetopt.workbook.address import SHEET_STEP, Area, Cell
from sheetopt.workbook.book import Formula
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.rectangles import CellSet, enclosing

Node = Cell | Area

_BLOCK = 16  # copies of a formula, from which it pays to look at them together
_MUCH = 8  # times a block, which is then much of its sheet


class Dependents:
    """`cell in Dependents(...)`. A formula whose references cannot be known is counted in."""

    def __init__(self, evaluator: Evaluator, changed: Iterable[Cell]) -> None:
        self._evaluator, self._sheets = evaluator, evaluator.book.sheets
        self._known: dict[Node, bool] = dict.fromkeys(cells := list(changed), True)
        self._changed = CellSet(cells)
        self._candidates: dict[int, CellSet] = {}  # by sheet: the formulas not yet ruled out

    def __contains__(self, cell: Cell) -> bool:
        if cell in self._known or not self._evaluator.book.formula(cell):
            return self._known.get(cell, False)
        return self._search(cell)

    def reaches(self, area: Area) -> bool:
        if area.size == 1:
            return area.first in self
        return self._known[area] if area in self._known else self._search(area)

    def among(self, cells: Iterable[Cell]) -> set[Cell]:
        """Of these formula cells. It is quickest if each comes after those that it needs."""
        known, found = self._known, set[Cell]()
        for pattern, block in self._evaluator.program.copies(cells).items():
            if pattern and len(block) >= _BLOCK and self._rules_out(block):
                known.update(dict.fromkeys(filterfalse(known.get, block), False))
                found.update(filter(known.get, block))  # those that are themselves changed
                sheet = block[0] // SHEET_STEP
                if _MUCH * len(block) > len(self._sheets[sheet].formulas):
                    self._candidates.pop(sheet, None)  # quicker than taking them out one by one
            else:
                found.update(filter(self.__contains__, block))
        return found

    def _rules_out(self, copies: list[Cell]) -> bool:
        formula = self._evaluator.book.formula(copies[0])
        assert formula
        precedents = self._evaluator.program.known_precedents(formula)
        if precedents is None or precedents.calculated or precedents.criteria:
            return False
        return not any(map(self.reaches, precedents.swept(enclosing(copies))))

    def _search(self, start: Node) -> bool:
        """Depth first. The members of a loop stay open until all are searched (Gabow's method)."""
        known, path = self._known, [(start, self._needs(start))]
        opened, loop_starts = {start: 0}, [0]
        while path:
            current, needs = path[-1]
            for needed in needs:
                if needed is None or known.get(needed):
                    known.update(dict.fromkeys(opened, True))
                    return True
                if needed in opened:
                    while loop_starts[-1] > opened[needed]:
                        loop_starts.pop()
                elif needed not in known:
                    loop_starts.append(opened.setdefault(needed, len(opened)))
                    path.append((needed, self._needs(needed)))
                    break
            else:
                path.pop()
                if loop_starts[-1] == opened[current]:
                    for _ in range(len(opened) - loop_starts.pop()):
                        known[opened.popitem()[0]] = False
        return False

    def _needs(self, node: Node) -> Iterator[Node | None]:
        """What settles whether this depends: changed cells, formulas and ranges.

        None stands for references that cannot be known.
        """
        if isinstance(node, Area):
            return self._in_range(node)
        return self._of_formula(self._sheets[node // SHEET_STEP].formulas[node], node)

    def _in_range(self, area: Area) -> Iterator[Cell]:
        yield from self._changed.within(area)
        if area.sheet not in self._candidates:
            formulas, known = self._sheets[area.sheet].formulas, self._known.get
            self._candidates[area.sheet] = CellSet(c for c in formulas if known(c) is not False)
        candidates = self._candidates[area.sheet]
        for cell in candidates.within(area):
            if self._known.get(cell) is False:
                candidates.remove(cell)
            else:
                yield cell

    def _has_formula(self, area: Area) -> bool:
        return not self._sheets[area.sheet].formulas.keys().isdisjoint(area.cells())

    def _of_formula(self, formula: Formula, cell: Cell) -> Iterator[Node | None]:
        evaluator, known, sheets = self._evaluator, self._known, self._sheets
        if formula.table_inputs:
            yield from evaluator.sources(formula, cell)
        elif formula.span and formula.origin != cell:
            yield formula.origin  # one search serves the whole array
        elif (precedents := evaluator.program.known_precedents(formula)) is None:
            yield None
        else:
            cells = precedents.cells(cell)
            if any(map(known.get, cells)):
                yield None
            yield from [each for each in cells if each in sheets[each // SHEET_STEP].formulas]
            yield from [find(cell) for find in precedents.ranges]
            if precedents.calculated:
                areas = evaluator.known_ranges(precedents.calculated, cell)
                yield from (None,) if areas is None else areas
            if precedents.criteria:
                areas = evaluator.known_ranges(precedents.criteria, cell)
                if areas is None or any(map(self._has_formula, areas)):
                    yield None
