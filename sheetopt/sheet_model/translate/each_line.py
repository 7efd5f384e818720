"""A model that is solved for each row or column of a list: which cells go with which.

A *line* is one such row or column. They are numbered from 0 in the order of the sheet.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from sheetopt.messages import Remedy, SheetoptError, counted, listing, sentence
from sheetopt.model.model import OPAQUE, Model, SeparableBox
from sheetopt.sheet_model.comparison import Comparison
from sheetopt.sheet_model.declaration import Declaration, Requirement, Rule
from sheetopt.sheet_model.spec import JOINT_RULES
from sheetopt.sheet_model.translate.translation import Translation
from sheetopt.solver.methods.independent.parts import Parts
from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Area, Cell, column_letters
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.arrays import Array, Value
from sheetopt.workbook.formula.context import Code, Context
from sheetopt.workbook.formula.references import contents
from sheetopt.workbook.values import Error

_EVERY = -1  # in place of the line of a constraint on fixed numbers, which stands on none


class Layout:
    """What the addresses alone say."""

    def __init__(self, declaration: Declaration) -> None:
        assert declaration.each
        self.declaration, self.noun = declaration, declaration.each.noun
        self.places = sorted(set(map(self.place, declaration.variables)))
        self.count, self.numbers = len(self.places), {x: n for n, x in enumerate(self.places)}
        self.owners = np.array([self.numbers[self.place(c)] for c in declaration.variables])
        self.columns: list[list[int]] = [[] for _ in self.places]  # the variables of each line
        for column, line in enumerate(self.owners.tolist()):
            self.columns[line].append(column)
        self.rules: list[list[Rule]] = [[] for _ in self.places]
        for rule in declaration.rules:
            self._share_out(rule)

    def place(self, cell: Cell) -> int:
        return cell % SHEET_STEP // ROW_STEP if self.noun == "row" else cell % SHEET_STEP % ROW_STEP

    def mark(self, line: int) -> str:
        place = self.places[line]
        return str(place + 1) if self.noun == "row" else column_letters(place)

    def title(self, line: int) -> str:
        return f"{self.noun} {self.mark(line)}"

    def titles(self, lines: list[int]) -> str:
        return f"{self.noun}{'s' * (len(lines) > 1)} {listing(lines, self.mark)}"

    def lines_of(self, cells: list[Cell]) -> list[int | None]:
        """By where they stand or, for a range of the same size elsewhere, in order."""
        found = [self.numbers.get(self.place(cell)) for cell in cells]
        is_apart = len(cells) == self.count and len(set(found) - {None}) < self.count
        return list(range(self.count)) if is_apart else found

    def _share_out(self, rule: Rule) -> None:
        shares: dict[int, list[int]] = {}
        for at, cell in enumerate(rule.cells):
            shares.setdefault(self.numbers[self.place(cell)], []).append(at)
        if rule.kind in JOINT_RULES and 1 < len(shares) == len(rule.cells):
            raise SheetoptError(
                sentence(rule.title) + f" ties the {self.noun}s together. ", Remedy.SOLVE_AS_ONE
            )
        for line, own in shares.items():
            weights = rule.weights and [rule.weights[at] for at in own]
            self.rules[line].append(
                rule._replace(cells=[rule.cells[x] for x in own], weights=weights)
            )

    def whole(self) -> Declaration:
        """To read every line at once. The objectives are its last constraints."""
        declared = self.declaration
        assert declared.each
        requirements = list(declared.requirements)
        if goal := declared.each.objectives:
            sides = goal.formula, syntax.literal(declared.target or 0.0)
            requirements.append(Requirement(syntax.Chain(("=",), sides), goal.title))
        joint = (rule for own in self.rules for rule in own if rule.kind in JOINT_RULES)
        return replace(
            declared,
            each=None,
            objective=None,
            target=None,
            requirements=[each._replace(lenient=True) for each in requirements],
            rules=[*(rule for rule in declared.rules if rule.kind not in JOINT_RULES), *joint],
        )


class Split:
    """What the formulas say too. Refuses lines that cannot be solved one after another."""

    def __init__(self, layout: Layout, translation: Translation) -> None:
        """`translation` is that of the layout's `whole`."""
        self.layout, self.translation, self._sides = layout, translation, translation.sides
        self._place, self._noun = translation.model.address, layout.noun
        self.goals = self._goal_rows()  # the model's row that is each line's objective, if any
        self.constraint_count = translation.constraint_count - len(self.goals)
        self.model = self._aimed(translation.model)
        self.parts = Parts(self.model)
        self.needs: dict[int, int] = {}  # for a line that uses others' variables, those as bits
        self.rows: list[list[int]] = [[] for _ in layout.places]  # each line's constraints
        self._assign()
        self.order = self._in_order()

    def _goal_rows(self) -> list[int]:
        each, end = self.layout.declaration.each, self.translation.constraint_count
        if not each or not each.objectives:
            return []
        rows = self._ranges[id(self._sides.comparisons[end - 1])]
        lines = self.layout.lines_of([self._sides.cells[row] for row in rows])
        if len(rows) != self.layout.count:
            other = "column" if self._noun == "row" else "row"
            advice = f"If the list runs the other way, solve each {other} instead."
            raise SheetoptError(
                sentence(each.objectives.title) + f" covers {counted(len(rows), 'cell')}, but the "
                f"variables lie in {counted(self.layout.count, self._noun)}. Give one objective "
                f"cell for each {self._noun}. ",
                Remedy.SOLVE_AS_ONE if len(rows) == 1 else advice,
            )
        return [row for _, row in sorted(zip(lines, rows, strict=True))]

    @cached_property
    def _ranges(self) -> dict[int, range]:
        """The constraints that each comparison stands for."""
        ranges, first = {}, 0
        for key, count in Counter(map(id, self._sides.comparisons)).items():
            ranges[key], first = range(first, first + count), first + count
        return ranges

    def _aimed(self, model: Model) -> Model:
        """With objectives that are no targets as its cost. Their rows stay, and limit nothing."""
        if not self.goals or self.layout.declaration.target is not None:
            return model
        is_goal = np.isin(np.arange(model.rows.height), self.goals)
        return replace(
            model,
            cost=model.rows.transposed_times(is_goal.astype(float), len(model.cost)),
            row_lower=np.where(is_goal, -np.inf, model.row_lower),
            row_upper=np.where(is_goal, np.inf, model.row_upper),
        )

    def _assign(self) -> None:
        layout, parts = self.layout, self.parts
        homes, first, last = parts.columns[: len(layout.owners)], *np.full((2, parts.count + 1), -1)
        first[homes] = layout.owners
        last[homes[first[homes] != layout.owners]] = 0
        sole, is_shared = first[parts.rows].tolist(), (last[parts.rows] == 0).tolist()
        for row in range(self.constraint_count):
            line = self._line_of(row, self._read_by(row)) if is_shared[row] else sole[row]
            if line == _EVERY and (own := self._positions[row]) is not None:
                line = own
            for rows in self.rows if line == _EVERY else [self.rows[line]]:
                rows.append(row)
        for line, row in enumerate(self.goals):
            if is_shared[row] or sole[row] not in (line, _EVERY):
                self._note(line, self._read_by(row))

    def _note(self, line: int, read: int) -> None:
        if others := read & ~(1 << line):
            self.needs[line] = self.needs.get(line, 0) | others

    def _line_of(self, row: int, read: int) -> int:
        """A constraint on several lines' variables is its own line's, if it is one of a series."""
        if read.bit_count() <= 1:
            return read.bit_length() - 1
        sides = self._sides
        line, cell, title = self._positions[row], sides.cells[row], sides.comparisons[row].title
        called = f"the constraint on {self._place(cell)}"
        if title and sides.left_cells[row] is None and sides.right_cells[row] is None:
            # It is typed, and stands in no cell.
            called, is_alone = title, len(self._ranges[id(sides.comparisons[row])]) == 1
            line = None if is_alone else line
        if line is None or not read >> line & 1 or self._across[self._crosswise(cell)] < 2:
            raise SheetoptError(
                sentence(called) + f" ties {self.layout.titles(_bits(read))} together, so each "
                f"{self._noun} cannot be solved on its own. Leave it out. ",
                Remedy.SOLVE_AS_ONE,
            )
        self._note(line, read)
        return line

    def _crosswise(self, cell: Cell) -> int:
        return cell - self.layout.place(cell) * (ROW_STEP if self._noun == "row" else 1)

    @cached_property
    def _across(self) -> Counter[int]:
        """How many lines have a constraint or variable at each place along a line."""
        cells = {*self._sides.cells[: self.constraint_count], *self.layout.declaration.variables}
        return Counter(map(self._crosswise, cells))

    @cached_property
    def _positions(self) -> list[int | None]:
        cells, lines_of = self._sides.cells, self.layout.lines_of
        return [x for rows in self._ranges.values() for x in lines_of([cells[r] for r in rows])]

    def _read_by(self, row: int) -> int:
        rows, read = self.model.rows, 0
        for column in rows.columns[rows.starts[row] : rows.starts[row + 1]].tolist():
            read |= self._reads[column]
        return read

    @cached_property
    def _reads(self) -> list[int]:
        """For each column, the lines whose variables it follows from, as bits."""
        model, homes = self.model, self.parts.columns.tolist()
        reads, of_part = [1 << line for line in self.layout.owners.tolist()], [0] * self.parts.count
        for home, read in zip(homes, reads, strict=False):
            of_part[home] |= read
        reads += [of_part[home] for home in homes[len(reads) :]]  # all there is to know of a loop
        boxed = model.black_box.reads() if isinstance(model.black_box, SeparableBox) else iter(())
        for column, operation, arguments in model.definitions:
            reads[column] = 0
            for used in (
                next(boxed) if operation == OPAQUE else (c for x in arguments for c in x[0])
            ):
                reads[column] |= reads[used]
        return reads

    def _in_order(self) -> list[int]:
        """Each line after those whose variables it uses."""
        order = [line for line in range(self.layout.count) if line not in self.needs]
        waiting, unsolved = sorted(self.needs), sum(1 << line for line in self.needs)
        while waiting:
            before = len(order)
            for line in waiting:
                if not self.needs[line] & unsolved:
                    order.append(line)
                    unsolved ^= 1 << line
            if len(order) == before:
                raise SheetoptError(
                    sentence(self.layout.titles(self._cycle(waiting[0], unsolved))) + " use each "
                    "other's variable cells, so one answer would undo another. ",
                    Remedy.SOLVE_AS_ONE,
                )
            waiting = [line for line in reversed(waiting) if unsolved >> line & 1]
        return order

    def _cycle(self, line: int, unsolved: int) -> list[int]:
        path: list[int] = []
        while line not in path:
            path.append(line)
            line = _bits(self.needs[line] & unsolved)[0]
        return sorted(path[path.index(line) :])

    def notes(self) -> Iterator[str]:
        layout, noun = self.layout, self._noun
        if self.needs:
            line = min(self.needs)
            yield (
                f"The {noun}s are not independent: {layout.title(line)}, for one, uses the "
                f"variables of {layout.titles(_bits(self.needs[line]))}. So each is solved after "
                f"those that it uses, with their answers held, and no {noun} gives way to another."
            )
        lengths = np.diff(self.model.rows.starts)
        fixed = (self._sides.cells[row] for row in self.goals if not lengths[row])
        if idle := [x for x in fixed if not isinstance(self.translation.formulas.get(x), Error)]:
            yield f"The objective in {listing(idle, self._place)} depends on no variable cell."

    def lone_parts(self) -> dict[int, int]:
        """For each line that is a whole part of `model` with one variable, that part."""
        layout, parts, model = self.layout, self.parts, self.model
        holds = (model.row_lower <= 0) & (model.row_upper >= 0)  # for rows with no variable
        homes, is_single = parts.columns.tolist(), parts.is_single.tolist()
        of_rows, counts = parts.rows.tolist(), Counter(parts.rows.tolist())
        found = {}
        for line, (column, *more) in enumerate(layout.columns):
            rows = [row for row in self.rows[line] if of_rows[row] >= 0 or not holds[row]]
            rows += self.goals[line : line + 1]
            part = homes[column]
            is_whole = len(rows) == counts[part] and all(of_rows[row] == part for row in rows)
            if is_whole and is_single[part] and not more:
                found[line] = part
        return found

    def objective(self, line: int) -> Cell | None:
        return self._sides.cells[self.goals[line]] if self.goals else None

    def declaration(self, line: int) -> Declaration:
        """The line's own model, which reads no other's formulas."""
        whole = self.layout.declaration
        cells = [whole.variables[column] for column in self.layout.columns[line]]
        found = tuple(self._comparisons(self.rows[line]))
        return replace(
            whole,
            each=None,
            variables=cells,
            objective=self.objective(line),
            requirements=[Requirement(syntax.literal(True), "", found=found)],
            rules=self.layout.rules[line],
            lower={cell: whole.lower[cell] for cell in cells if cell in whole.lower},
            upper={cell: whole.upper[cell] for cell in cells if cell in whole.upper},
            hints=[x for x in whole.hints if any(a.holds(c) for a in x.areas for c in cells)],
            warnings=[],
        )

    def _comparisons(self, rows: list[int]) -> Iterator[Comparison]:
        sides = self._sides
        for row in rows:
            old, cell = sides.comparisons[row], sides.cells[row]
            if len(span := self._ranges[id(old)]) == 1:
                yield old._replace(lenient=False)
                continue
            left = _one(old.left, old.home, sides.left_cells[row], row - span.start)
            right = _one(old.right, old.home, sides.right_cells[row], row - span.start)
            title = old.title or f"the constraint in {self._place(cell)}"
            yield Comparison(left, old.relation, right, cell, title, old.plain_limit)


def _one(side: Code, home: Cell, cell: Cell | None, at: int) -> Code:
    """One value of a side that may have many."""

    def code(context: Context, _: Cell) -> Value:
        if cell is not None:
            return Area.of(cell)
        value = contents(context, side(context, home))
        return value.at(at % value.size) if isinstance(value, Array) else value

    return code


def _bits(lines: int) -> list[int]:
    return [line for line, bit in enumerate(reversed(f"{lines:b}")) if bit == "1"]
