"""Constraints that a sheet spells out: a sign between two values, or a comparison formula."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from sheetopt.sheet_model.detect.layout import UNREADABLE, Layout
from sheetopt.workbook.address import MAX_COLUMNS, MAX_ROWS, ROW_STEP, Cell, locate
from sheetopt.workbook.book import Formula
from sheetopt.workbook.formula import syntax

_SPELLINGS = {
    "<=": "<= =< ≤ ≦ ⩽ < ＜＝ atmost",  # noqa: RUF001
    ">=": ">= => ≥ ≧ ⩾ > ＞＝ atleast",  # noqa: RUF001
    "=": "= == ＝ equals",  # noqa: RUF001
}
_RELATIONS = {text: relation for relation, texts in _SPELLINGS.items() for text in texts.split()}
_NOISE = str.maketrans("", "", " \xa0\n'\"`´’“”")  # noqa: RUF001
_FARTHEST_SIDE = 3


class Comparison(NamedTuple):
    left: Cell
    relation: str
    right: Cell


class Sign(NamedTuple):
    cell: Cell
    step: int  # from one cell to the next, along the line that its sides are on
    comparison: Comparison


def relation_in(text: str) -> str | None:
    return _RELATIONS.get(text.translate(_NOISE).lower())


def find_signs(layout: Layout, sheet: int) -> Iterator[Sign]:
    for cell, text in _texts(layout, sheet):
        if relation := relation_in(text):
            readings = list(filter(None, (_read(layout, cell, relation, x) for x in (1, ROW_STEP))))
            if readings:
                yield max(readings, key=lambda sign: _plausibility(layout, sign))


def _texts(layout: Layout, sheet: int) -> Iterator[tuple[Cell, str]]:
    grid = layout.book.sheets[sheet].grid
    for cell in layout.abridgement.kept(grid.constants):
        if type(text := grid.constants[cell]) is str:
            yield cell, text
    quoted = [f'"{text}"' for text in _RELATIONS]
    for cell in layout.formulas(sheet):
        # Calculating every formula to find the few that give a sign would be slow.
        formula, stored = grid.formulas[cell], grid.results.get(cell)
        if type(stored) is str:
            yield cell, stored
        elif _is_bare_sign(formula):
            yield cell, f"={formula.text}"
        elif '"' in formula.text and any(text in formula.text for text in quoted):
            yield cell, str(layout.shown(cell))


def _read(layout: Layout, cell: Cell, relation: str, step: int) -> Sign | None:
    _, row, column = locate(cell)
    before, after = (column, MAX_COLUMNS - 1 - column) if step == 1 else (row, MAX_ROWS - 1 - row)
    left, right = _side(layout, cell, -step, before), _side(layout, cell, step, after)
    if left is None or right is None:
        return None
    return Sign(cell, step, Comparison(left, relation, right))


def _side(layout: Layout, sign: Cell, step: int, room: int) -> Cell | None:
    """The nearest value on one side. Failing that a blank, which may be a variable or mean 0."""
    line = [sign + step * far for far in range(1, min(room, _FARTHEST_SIDE) + 1)]
    for cell in line:
        if _is_text(layout, cell):
            return None if cell == line[0] else line[0]
        if layout.book.is_filled(cell):
            return cell
    return line[0] if line else None


def _is_text(layout: Layout, cell: Cell) -> bool:
    formula = layout.book.formula(cell)
    if formula is None:
        return not isinstance(layout.book.constant(cell), float | None)
    stored = layout.book.grid_of(cell).results.get(cell)
    if stored is None and '"' in formula.text:
        return type(layout.shown(cell)) is str
    return type(stored) is str or _is_bare_sign(formula)


def _is_bare_sign(formula: Formula) -> bool:
    """One that a script wrote as if it were a formula. A data table has no text either."""
    return not formula.text.strip("<>=") and not formula.table_inputs


def _plausibility(layout: Layout, sign: Sign) -> tuple[int, bool, int]:
    left, _, right = sign.comparison
    filled = sum(layout.book.is_filled(side) for side in (left, right))
    return filled, layout.is_formula(left) or layout.is_formula(right), (left - right) // sign.step


def sides_of(layout: Layout, sheet: int, signs: list[Sign]) -> list[Cell]:
    """The cells compared. For a sign between two inputs, also the only formula in its row."""
    formulas_by_row = _by_row(layout.formulas(sheet))
    sides = []
    for cell, step, (left, _, right) in signs:
        sides += [left, right]
        in_row = formulas_by_row[cell // ROW_STEP]
        if step == 1 and len(in_row) == 1 and not any(map(layout.is_formula, (left, right))):
            sides += in_row
    return sides


def _by_row(cells: Iterable[Cell]) -> dict[int, list[Cell]]:
    rows = defaultdict(list)
    for cell in cells:
        rows[cell // ROW_STEP].append(cell)
    return rows


def signed_limits(layout: Layout, signs: list[Sign], moving: set[Cell]) -> list[Comparison]:
    """The signs that restrict `moving`: the variables and the formulas that depend on them."""
    formulas_by_row = _by_row(filter(layout.is_formula, moving))
    found = []
    for cell, step, comparison in signs:
        in_row = formulas_by_row[cell // ROW_STEP]
        if comparison.left in moving or comparison.right in moving:
            found.append(comparison)
        elif step == 1 and len(in_row) == 1:
            # The sign follows the coefficients, and their total stands elsewhere in the row.
            found.append(comparison._replace(left=in_row[0]))
    return found


def comparison_cells(layout: Layout, sheet: int) -> Iterator[Cell]:
    formulas, patterns = layout.book.sheets[sheet].formulas, layout.evaluator.patterns
    for cell in layout.formulas(sheet):
        formula = formulas[cell]
        if "=" in formula.text or "<" in formula.text or ">" in formula.text:
            with suppress(*UNREADABLE):
                if _compares(patterns.of(formula).tree):
                    yield cell


def _compares(tree: syntax.Node) -> bool:
    match tree:
        case syntax.Chain((operator,), sides) if operator in syntax.COMPARISONS:
            texts = (isinstance(side, syntax.Literal) and side.kind is str for side in sides)
            return operator != "<>" and not any(texts)
        case syntax.Call("AND", arguments):
            return all(map(_compares, arguments))
    return False
