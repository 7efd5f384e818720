"""The sheet has the last word: an answer counts only if plain recalculation bears it out."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import cast

import numpy as np

from sheetopt.messages import figure
from sheetopt.model.model import Floats, Model, OrderedSet
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.sheet_model.translate.loops import iterated
from sheetopt.sheet_model.translate.sides import NotANumber, Sides, read_objective, read_sides
from sheetopt.sheet_model.translate.translation import Translation
from sheetopt.solver.core.solution import FAILED_CHECK, Reason, Solution
from sheetopt.workbook.address import Cell
from sheetopt.workbook.formula import operators
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import CannotCalculate
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.recalculate import recalculate

RELATIVE_TOLERANCE = 1e-6
_ROUNDING = 1e-9

Calculate = Callable[[Mapping[Cell, float]], Evaluator]  # in place of a full recalculation


class ErrorsMatter(Exception):
    """The solver has gone where the sheet may show an error that was left out of the model."""


@dataclass(frozen=True)
class Verdict:
    inputs: dict[Cell, float]
    evaluator: Evaluator  # the workbook with those inputs
    fault: str | None  # what is wrong with the answer, if anything
    objective: float | None = None
    sides: Sides = field(default_factory=Sides)
    margins: Floats = field(default_factory=lambda: np.zeros(0))  # within which sides are equal
    broken_rows: list[int] = field(default_factory=list)
    has_numbers: bool = True
    later: tuple[float | None, ...] = ()  # the goals after the objective; None for an error


class Referee:
    """Judges answers on a plain calculation, which owes nothing to the algebra."""

    def __init__(
        self,
        program: Program,
        declaration: Declaration,
        translation: Translation,
        fixed: dict[Cell, float],
    ) -> None:
        self._program, self._declaration = program, declaration
        self._translation, self._fixed = translation, fixed
        # A large sheet is slow to calculate, and the last point judged is usually the answer.
        self._scores: dict[bytes, float | None] = {}
        self._last: tuple[bytes, Verdict] | None = None

    def score(self, values: Floats) -> float | None:
        """What the model's objective should be at these values; None if they are no answer."""
        key = values.tobytes()
        if key not in self._scores:
            self._last = key, (verdict := self.judge(values))
            self._stop_if_errors_matter(not verdict.has_numbers)
            objective = verdict.objective if self._declaration.target is None else None
            self._scores[key] = None if verdict.fault else objective or 0.0
        return self._scores[key]

    def goals(self, values: Floats) -> Floats | None:
        """Each goal's value, or NaN for an error; None if these values are no answer."""
        if not self._last or self._last[0] != values.tobytes():
            self._last = values.tobytes(), self.judge(values)
        verdict = self._last[1]
        self._stop_if_errors_matter(not verdict.has_numbers or None in verdict.later)
        if verdict.fault or self._by_iteration(verdict, values).fault:
            return None
        return np.array([verdict.objective, *verdict.later], np.float64)

    def review(
        self, solution: Solution, calculate: Calculate | None = None
    ) -> tuple[Solution, Verdict | None]:
        """The solution, claiming no more than the sheet bears out."""
        self._stop_if_errors_matter(solution.status == "unbounded")
        solution = self._doubted(solution)
        if solution.values is None:
            return self._explained(solution), None
        if self._last and self._last[0] == solution.values.tobytes():
            verdict = self._last[1]
        else:
            verdict = self.judge(solution.values, calculate)
        verdict = verdict if verdict.fault else self._by_iteration(verdict, solution.values)
        self._stop_if_errors_matter(not verdict.has_numbers and not solution.interrupted)
        if verdict.fault:
            reason = FAILED_CHECK._replace(detail=verdict.fault)
            failed = replace(solution, status="no_solution", values=None, gap=None, reason=reason)
            return failed, None
        ours, sheets = solution.objective, verdict.objective
        if self._declaration.target is not None or ours is None or sheets is None:
            return solution, verdict
        if not _objective_agrees(self._translation.model, solution.values, ours, sheets):
            reason = Reason("sheet", f"the solver expected an objective of {figure(ours)}")
            solution = replace(solution, status="feasible", gap=None, reason=reason)
        return solution, verdict

    def _by_iteration(self, verdict: Verdict, values: Floats) -> Verdict:
        """Judged again, with any loops calculated as Excel would and not from their equations."""
        if len(self._translation.unknowns) == len(self._declaration.variables):
            return verdict
        return self.judge(values, lambda _: iterated(verdict.evaluator, verdict.inputs))

    def _explained(self, solution: Solution) -> Solution:
        """The model may see no error where the sheet does, as when a density underflows."""
        is_vague = solution.reason is not None and solution.reason.kind == "no proof"
        if not is_vague or self._last is None or (verdict := self._last[1]).has_numbers:
            return solution
        return replace(solution, reason=FAILED_CHECK._replace(detail=verdict.fault or ""))

    def _stop_if_errors_matter(self, suspected: bool) -> None:
        if suspected and self._translation.drops_errors:
            raise ErrorsMatter

    def _doubted(self, solution: Solution) -> Solution:
        """A proof covers only the answers that the model has."""
        declaration, doubt = self._declaration, self._translation.doubt
        if doubt and solution.status == "infeasible":
            return replace(solution, status="no_solution", reason=Reason("sheet", doubt))
        aims = (
            declaration.objective is not None and declaration.target is None
        ) or declaration.goals
        if doubt and aims and solution.status in ("optimal", "feasible"):
            return replace(solution, status="feasible", gap=None, reason=Reason("sheet", doubt))
        return solution

    def judge(self, values: Floats, calculate: Calculate | None = None) -> Verdict:
        declaration, translation = self._declaration, self._translation
        inputs = self._fixed | dict(zip(translation.unknowns, values.tolist(), strict=True))
        calculate = calculate or partial(recalculate, self._program, steady=translation.steady)
        evaluator = calculate(inputs)
        # A loop's cells are no inputs to whatever is solved next.
        if loops := set(translation.unknowns[len(declaration.variables) :]):
            inputs = {cell: value for cell, value in inputs.items() if cell not in loops}
        try:
            sides = read_sides(evaluator, translation.comparisons)
            objective = cast(float, read_objective(evaluator, declaration.objective))
        except NotANumber as error:
            return Verdict(inputs, evaluator, str(error), has_numbers=False)
        model, extra = translation.model, declaration.target is not None
        lefts = np.array(sides.lefts + [objective] * extra, np.float64)
        rights = np.array(sides.rights + [declaration.target] * extra, np.float64)
        relations = sides.relations + ["="] * extra
        if len(relations) != model.rows.height:
            return Verdict(inputs, evaluator, "The number of constraints changes with the answer.")
        margins = row_margins(model, values, lefts, rights)
        broken, fault = _broken_rows(lefts, relations, rights, margins), None
        for at in broken_rules(model, values)[:1]:
            place = model.describe(model.column_origins[at])
            fault = f"{place} is {figure(values[at])}, which its rules do not allow."
        for at in broken[:1]:
            place, wanted = model.describe(model.row_origins[at]), figure(rights[at])
            fault = f"{place} should be {relations[at]} {wanted}, but is {figure(lefts[at])}."
        shown = None if declaration.objective is None else objective
        later = tuple(number_in(evaluator, cell) for cell in declaration.later)
        return Verdict(inputs, evaluator, fault, shown, sides, margins, broken, later=later)


def number_in(evaluator: Evaluator, goal: Cell) -> float | None:
    try:
        return cast(float, read_objective(evaluator, goal))
    except (NotANumber, CannotCalculate):
        return None


def failing_constants(sides: Sides) -> list[int]:
    """The constraints that compare two fixed numbers, and do not hold."""
    pairs = enumerate(zip(sides.lefts, sides.rights, strict=True))
    rows = [at for at, (left, right) in pairs if type(left) is float and type(right) is float]
    lefts, rights = (np.array([side[at] for at in rows]) for side in (sides.lefts, sides.rights))
    margins = RELATIVE_TOLERANCE * (1 + np.maximum(abs(lefts), abs(rights)))
    relations = [sides.relations[at] for at in rows]
    return [rows[at] for at in _broken_rows(lefts, relations, rights, margins)]


def _sizes(model: Model, values: Floats) -> Floats:
    """How large each column is. A helper column is taken to be as large as any variable."""
    sizes = np.abs(values)
    return np.append(sizes, np.full(len(model.lower) - len(values), sizes.max()))


def row_margins(model: Model, values: Floats, lefts: Floats, rights: Floats) -> Floats:
    """How far each row may miss its limit: less for a row whose numbers are all tiny."""
    magnitudes = model.rows._replace(values=np.abs(model.rows.values))
    largest = np.zeros(model.rows.height)
    np.maximum.at(largest, magnitudes.row_of_entries(), magnitudes.values)
    unit = np.where(largest > 0, np.minimum(largest, 1), 1)
    rounding = _ROUNDING * magnitudes.times(_sizes(model, values) * ~model.integer)
    margins: Floats = RELATIVE_TOLERANCE * (unit + np.maximum(abs(lefts), abs(rights))) + rounding
    return margins


def _broken_rows(lefts: Floats, relations: list[str], rights: Floats, margins: Floats) -> list[int]:
    kinds, excess = np.array(relations, "U2"), lefts - rights
    miss = np.select([kinds == "<=", kinds == ">=", kinds == "="], [excess, -excess, abs(excess)])
    broken = ~(miss <= margins)
    for at in np.flatnonzero((kinds == "<") | (kinds == ">") | (kinds == "<>")).tolist():
        broken[at] = not operators.compare(relations[at], float(lefts[at]), float(rights[at]))
    return np.flatnonzero(broken).tolist()


def broken_rules(model: Model, values: Floats) -> list[int]:
    """The variables outside their bounds, or not whole, or first in a set that is not kept."""
    count = len(values)
    wrong = ~((model.lower[:count] <= values) & (values <= model.upper[:count]))
    wrong |= model.integer[:count] & (values != np.round(values))
    for members in model.permutations:
        wrong[members[0]] |= len(set(values[list(members)])) < len(members)
    for ordered in model.ordered_sets:
        wrong[ordered.columns[0]] |= not _keeps(ordered, values[list(ordered.columns)])
    return np.flatnonzero(wrong).tolist()


def _keeps(ordered: OrderedSet, values: Floats) -> bool:
    used = np.flatnonzero(values)
    if ordered.kind == 3:
        return bool(values[used].tolist() == [1])
    return len(used) == 0 or bool(used[-1] - used[0] < ordered.kind)


def _objective_agrees(model: Model, values: Floats, ours: float, sheets: float) -> bool:
    terms = float(np.abs(model.cost) @ _sizes(model, values)) + abs(model.offset)
    return (
        abs(ours - sheets) <= RELATIVE_TOLERANCE * max(abs(ours), abs(sheets)) + _ROUNDING * terms
    )
