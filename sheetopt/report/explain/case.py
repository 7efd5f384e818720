"""A model together with the workbook it came from: how to speak of its rows and columns."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from sheetopt.messages import figure, listing
from sheetopt.model.expression import Variable
from sheetopt.model.model import Flags, Model
from sheetopt.report.labels import DIRECTIONS, Labels
from sheetopt.report.numbers import GENERAL, NumberFormat, format_of
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.sheet_model.translate.second_opinion import Opinion
from sheetopt.sheet_model.translate.translation import Translation
from sheetopt.sheet_model.translate.verify import number_in
from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Cell, a1
from sheetopt.workbook.formula.evaluator import Evaluator

_MOST_INFERRED = 200  # labels that are worked out from a constraint's variables


@dataclass(frozen=True)
class Case:
    before: Evaluator  # the workbook as it was before this model was solved
    declaration: Declaration
    translation: Translation
    labels: Labels
    second_opinion: Callable[[], Opinion]
    priced: "tuple[Case, str] | None" = None  # the ranked goal that has prices, and a note of it

    @property
    def model(self) -> Model:
        return self.translation.model

    def address(self, cell: Cell) -> str:
        return self.before.book.address(cell)

    def near(self, cell: Cell) -> str:
        """An address without the sheet, if it is on the model's own."""
        return a1(cell) if cell // SHEET_STEP == self.declaration.sheet else self.address(cell)

    def named(self, cell: Cell, fallback: Cell | None = None) -> str:
        """Such as `Capacity (D7)`. The fallback lends its label to a cell that has none."""
        label = self.label(cell) or (fallback is not None and self.label(fallback))
        return f"{label} ({self.near(cell)})" if label else self.near(cell)

    def place(self, cell: Cell) -> str:
        """Such as `Plan!B4 (Desks Made)`."""
        label = self.label(cell)
        return f"{self.address(cell)} ({label})" if label else self.address(cell)

    def label(self, cell: Cell) -> str:
        if cell in self._variables:
            return self._variables[cell]
        return self._constraints.get(cell) or self.labels.label(cell)

    def number_format(self, cell: Cell | None) -> NumberFormat:
        if cell is None:
            return GENERAL
        return format_of(self.before.book, cell, cell in self._variables)

    @property
    def target(self) -> str:
        return self.number_format(self.declaration.objective).exact(self.declaration.target or 0.0)

    def variable_names(self) -> list[str]:
        return self.labels.names(self.declaration.variables, self._variable_labels)

    @cached_property
    def variable_name(self) -> Callable[[int], str]:
        return self.labels.namer(self.declaration.variables, self._variable_labels)

    def constraint_names(self) -> list[str]:
        """Those with the same label are told apart by their direction, or else by address."""
        labels, sides = list(self._constraint_labels), self.translation.sides
        cells, relations = sides.cells[: len(labels)], sides.relations[: len(labels)]
        directions = Counter(label for label, _ in {*zip(labels, relations, strict=True)} if label)
        if len(set(cells)) < len(cells) or directions.total() > len(directions):
            on_cell, alike = Counter(cells), Counter(zip(cells, relations, strict=True))
            for row, (cell, label) in enumerate(zip(cells, labels, strict=True)):
                if on_cell[cell] > 1 or directions[label] > 1:
                    rule = self._direction(row, with_limit=alike[cell, relations[row]] > 1)
                    labels[row] = f"{label or self.near(cell)}, {rule}"
        return self.labels.names(cells, labels)

    def _direction(self, row: int, with_limit: bool) -> str:
        """Such as `at most`, or `at most D7`."""
        sides = self.translation.sides
        is_turned = isinstance(sides.lefts[row], float) and sides.left_cells[row] is None
        words = DIRECTIONS[sides.relations[row]][is_turned]
        if with_limit and (place := self.side_cells(row)[not is_turned]) is not None:
            return f"{words} {self.near(place)}"
        limit = (sides.lefts if is_turned else sides.rights)[row]
        return f"{words} {figure(limit)}" if with_limit and isinstance(limit, float) else words

    @cached_property
    def _variables(self) -> dict[Cell, str]:
        return dict(zip(self.declaration.variables, self._variable_labels, strict=True))

    @cached_property
    def _constraints(self) -> dict[Cell, str]:
        return dict(zip(self.translation.sides.cells, self._constraint_labels, strict=False))

    @cached_property
    def _variable_labels(self) -> list[str]:
        return self.labels.of_cells(self.declaration.variables)

    @cached_property
    def _constraint_labels(self) -> list[str]:
        _ = self._variable_labels  # first, as constraints borrow from them
        cells = subjects = self.translation.sides.cells[: self.translation.constraint_count]
        if any(comparison.title is None for comparison in self.translation.comparisons):
            subjects = list(map(self._subject, range(len(cells))))
        labels = self.labels.of_cells(subjects)
        for row in list(islice((row for row, x in enumerate(labels) if not x), _MOST_INFERRED)):
            labels[row] = self.labels.note_after(cells[row]) or self._what_it_limits(row)
        return labels

    def _subject(self, row: int) -> Cell:
        """A cell of TRUE or FALSE, under a heading such as Enough, goes by the one it tests."""
        sides = self.translation.sides
        cell = sides.cells[row]
        if sides.comparisons[row].title is not None or self.labels.given(cell):
            return cell
        tested = self.side_cells(row)[isinstance(sides.lefts[row], float)]
        if tested is None:
            return cell
        in_a_row = {cell - 1, cell + 1} & {*sides.cells[max(row - 1, 0) : row + 2]}
        is_above = in_a_row and (cell - tested) % ROW_STEP == 0
        return tested if is_above or tested // ROW_STEP == cell // ROW_STEP else cell

    def _what_it_limits(self, row: int) -> str:
        """For a constraint with no text near it, what its variables have in common."""
        rows, unknowns = self.model.rows, self._unknowns
        columns = rows.columns[rows.starts[row] : rows.starts[row + 1]]
        if not len(columns) or columns.max() >= len(unknowns):
            return ""
        shared = self.labels.shared_by(unknowns[columns])
        return shared and f"Limit on {shared}"

    @cached_property
    def _unknowns(self) -> NDArray[np.int64]:
        return np.array(self.translation.unknowns, np.int64)

    def side_cells(self, row: int) -> tuple[Cell | None, Cell | None]:
        """Where each side of a constraint is, if it is one cell."""
        sides = self.translation.sides
        comparison = sides.comparisons[row]
        left, right = sides.left_cells[row], sides.right_cells[row]
        return (
            comparison.cell_of_side(0, self.before) if left is None else left,
            comparison.cell_of_side(1, self.before) if right is None else right,
        )

    def is_shared_limit(self, cell: Cell) -> bool:
        """Whether one cell is the limit of several constraints."""
        sides = self.translation.sides
        return sides.left_cells.count(cell) + sides.right_cells.count(cell) > 1

    def formula(self, row: int, limit: float | None = None) -> str:
        """A constraint as the user wrote it, such as `B7 <= D7`."""
        sides, (left, right) = self.translation.sides, self.side_cells(row)
        comparison = sides.comparisons[row]
        if comparison.title is None and (left is None or right is None):
            typed = self.before.book.constant(comparison.home)
            return str(typed or self.before.program.text(comparison.home)).removeprefix("=")
        fixed = sides.rights[row] if limit is None else limit
        words = [
            self.near(cell) if cell is not None else figure(x) if isinstance(x, float) else "..."
            for cell, x in ((left, sides.lefts[row]), (right, fixed))
        ]
        return f"{words[0]} {sides.relations[row]} {words[1]}"

    @cached_property
    def bound_rows(self) -> Flags:
        """The constraints that set a variable cell itself against a fixed number."""
        sides, unknowns = self.translation.sides, self.translation.unknowns
        flags = np.zeros(self.model.rows.height, bool)
        for row in range(self.translation.constraint_count):
            left = sides.lefts[row]
            if isinstance(left, Variable) and isinstance(sides.rights[row], float):
                is_direct = self.side_cells(row)[0] == unknowns[left.column]
                flags[row] = is_direct and sides.relations[row] in ("<=", ">=", "=")
        return flags

    def constant_constraints(self) -> list[str]:
        """A warning, if some constraint depends on no variable."""
        lengths = np.diff(self.model.rows.starts)[: self.translation.constraint_count]
        cells = [self.translation.sides.cells[row] for row in np.flatnonzero(lengths == 0)]
        return [
            f"The constraint on {listing(cells, self.named)} depends on no variable cell. "
            "Check for blank data, a formula that was typed over, or a variable that is missing."
        ] * bool(cells)

    def variable_kinds(self) -> list[str]:
        kinds = dict.fromkeys(self.declaration.variables, "continuous")
        if not self.declaration.ignore_integers:
            for kind in ("integer", "all different", "binary"):
                for rule in self.declaration.rules:
                    if rule.kind == kind:
                        kinds.update(dict.fromkeys(rule.cells, kind))
        return list(kinds.values())

    def original_objective(self) -> float | None:
        cell = self.declaration.objective
        return None if cell is None else number_in(self.before, cell)
