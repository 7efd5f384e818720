"""From a declaration and a workbook to a `Model`, by reading the formulas as algebra."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from sheetopt.messages import SheetoptError
from sheetopt.model.clock import Deadline
from sheetopt.model.expression import Number, Variable
from sheetopt.model.flatten import Flattener
from sheetopt.model.goals import Goal, Goals
from sheetopt.model.model import Affine, Floats, Matrix, Model
from sheetopt.sheet_model.comparison import Comparison
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.sheet_model.translate.allowance import Allowance, TooMuchAlgebra, linear_only
from sheetopt.sheet_model.translate.black_box import BlackBox
from sheetopt.sheet_model.translate.columns import read_columns
from sheetopt.sheet_model.translate.comparisons import ComparisonFinder
from sheetopt.sheet_model.translate.hints import model_hints
from sheetopt.sheet_model.translate.loops import Loops, find_loops, loop_equations, outside_loops
from sheetopt.sheet_model.translate.model_notes import idle_goals, model_notes, trial_note
from sheetopt.sheet_model.translate.notes import reading_notes
from sheetopt.sheet_model.translate.origins import ColumnOrigins
from sheetopt.sheet_model.translate.parameters import NotAdditive, Parameters, filled, symbols
from sheetopt.sheet_model.translate.rows import row_limits, strictness_notes
from sheetopt.sheet_model.translate.sides import NotANumber, Sides, read_objective, read_sides
from sheetopt.sheet_model.translate.spills import SpillReader, spills_in
from sheetopt.sheet_model.translate.translation import Translation
from sheetopt.sheet_model.translate.verify import failing_constants
from sheetopt.workbook.address import SHEET_STEP, Cell
from sheetopt.workbook.formula import operators
from sheetopt.workbook.formula.context import KnownLimits
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import CannotCalculate
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.scalars import Scalar, to_number
from sheetopt.workbook.formula.steady import Steady

_WHOLE_KINDS = ("integer", "binary", "all different")


def translate(
    program: Program,
    declaration: Declaration,
    fixed: Mapping[Cell, float],
    allowance: Allowance | None = None,
    keep_errors: bool = False,
) -> Translation:
    """`fixed` holds values that replace the file's, such as the answers of other models."""
    return Translator(program, declaration, fixed, (), allowance, keep_errors).translation(
        declaration
    )


class Translator:
    """Reads the formulas once. Models that differ in rules or `parameters` come from that."""

    def __init__(
        self,
        program: Program,
        declaration: Declaration,
        fixed: Mapping[Cell, float],
        parameters: Sequence[Cell] = (),
        allowance: Allowance | None = None,
        keep_errors: bool = False,
    ) -> None:
        """Raises `NotAdditive` if the model's shape depends on a parameter.

        Only a solve has an `allowance`. Past it, all that is not linear goes into the black box.
        """
        self._evaluator, self._written = Evaluator(program, {}), Sides()
        self._gave_up: tuple[str, ...] | None = None  # the notes that say why
        limits = (allowance or Allowance(Deadline(None))).enforced(
            len(declaration.variables),
            lambda: len(self._evaluator.calculated),
            lambda: allowance is not None and self._has_failing_constant(declaration, fixed),
        )
        try:
            with limits:
                self._read_all(declaration, fixed, parameters)
                self._flatten(declaration, parameters, keep_errors)
        except TooMuchAlgebra as stop:
            self._gave_up = stop.args
        if self._gave_up is not None:
            with linear_only():
                self._read_all(declaration, fixed, parameters)
            self._flatten(declaration, parameters, keep_errors)

    def _has_failing_constant(self, declaration: Declaration, fixed: Mapping[Cell, float]) -> bool:
        """If the algebra has not yet been through the constraints, they are skimmed without it."""
        sides, program, cells = self._written, self._evaluator.program, declaration.variables
        if not sides.cells:
            evaluator = Evaluator(program, {**fixed, **{cell: Variable(0) for cell in cells}})
            with linear_only(), suppress(SheetoptError):  # the full reading reports any fault
                box = BlackBox(program, cells, fixed)
                sides = read_sides(evaluator, _comparisons(evaluator, declaration), box)
        return bool(failing_constants(sides))

    def _read_all(
        self, declaration: Declaration, fixed: Mapping[Cell, float], parameters: Sequence[Cell]
    ) -> None:
        self._tabulates = self._gave_up is None and not declaration.ignore_integers
        read = partial(self._read_within, declaration, fixed, parameters)
        read(None)
        wanted_limits = self._evaluator.wanted_limits or self._circular.wanted_limits
        if wanted_limits and not parameters and self._gave_up is None:
            try:
                read(self._limits(declaration))
            except (CannotCalculate, NotANumber) as fault:  # in a cell that it may never reach
                self._tabulates = False  # which would need the limits too
                read(None)
                if isinstance(fault, NotANumber) and not self._evaluator.wanted_limits:
                    raise  # only tables rested on the limits, so it is so in every case
        if parameters:
            from sheetopt.sheet_model.translate.parameter_uses import may_act_unseen

            if (
                self._loops
                or self._box.causes
                or wanted_limits
                or may_act_unseen(self._evaluator, declaration, parameters)
            ):
                raise NotAdditive

    def _read_within(
        self,
        declaration: Declaration,
        fixed: Mapping[Cell, float],
        parameters: Sequence[Cell],
        limits: KnownLimits | None,
    ) -> None:
        program = self._evaluator.program
        self._circular = Loops({}, {})
        if program.book.iterates:
            read = partial(_read_through, declaration)
            self._circular = find_loops(program, declaration.variables, fixed, read, limits)
        self._loops = loops = list(self._circular.starts)
        self._unknowns = unknowns = declaration.variables + loops
        self._variables = dict(zip(unknowns, map(Variable, range(len(unknowns))), strict=True))
        reader = SpillReader if spills_in(program.book) else Evaluator
        inputs: dict[Cell, Scalar] = {**fixed, **symbols(parameters), **self._variables}
        evaluator = reader(program, inputs)
        evaluator.known_limits = limits
        self._read_settled(evaluator, declaration, fixed)

    def _limits(self, declaration: Declaration) -> KnownLimits:
        """A range that the variables place can be read once it is known how far they can go."""
        from sheetopt.sheet_model.translate.limits import Limits  # not for a plain solve

        aimless = replace(declaration, target=None)  # a target may be missed
        self._flatten(aimless, (), keep_errors=False)
        limits = Limits(self._model(aimless, self._written, self._forms, (), with_box=False))
        iterates = self._evaluator.book.iterates
        return partial(outside_loops, limits, len(declaration.variables)) if iterates else limits

    @property
    def rests_on_limits(self) -> bool:
        """If so, it cannot give a model in which the variables have other rules."""
        return self._evaluator.known_limits is not None and (
            self._evaluator.wanted_limits or self._circular.wanted_limits
        )

    def _flatten(
        self, declaration: Declaration, parameters: Sequence[Cell], keep_errors: bool
    ) -> None:
        program, unknowns = self._evaluator.program, self._unknowns
        self._sides = sides = restated(self._written, declaration, self._goal)
        objective = self._goal if declaration.target is None else 0.0
        self._flattener = flattener = Flattener(
            [objective, *sides.lefts, *sides.rights, *self._later], len(unknowns), keep_errors
        )
        self._forms = list(map(flattener.affine, sides.lefts, sides.rights))
        self._cost, *self._later_costs = map(flattener.affine, (objective, *self._later))
        self._parameters = Parameters(flattener, sides, self._forms) if parameters else None
        self._start = np.append(
            start_values(program, declaration.variables), [*self._circular.starts.values()]
        )
        self._rows: Matrix | None = None

    def _read_settled(
        self, evaluator: Evaluator | None, declaration: Declaration, fixed: Mapping[Cell, float]
    ) -> None:
        """Start again if a cell that a spill may fill was taken for a blank."""
        while evaluator:
            fault = None
            try:
                self._read(evaluator, declaration, fixed)
            except NotANumber as error:  # which may have come of that
                fault = error
            evaluator = evaluator.corrected() if isinstance(evaluator, SpillReader) else None
        if fault:
            raise fault

    def _read(
        self, evaluator: Evaluator, declaration: Declaration, fixed: Mapping[Cell, float]
    ) -> None:
        self._evaluator, self._box = evaluator, BlackBox(evaluator.program, self._unknowns, fixed)
        self._box.causes |= self._circular.causes
        rules = [rule for rule in declaration.rules if rule.kind in _WHOLE_KINDS]
        if rules and self._tabulates:
            from sheetopt.workbook.formula.tabulation.tabulator import Tabulator  # on use

            whole = {self._variables[cell] for rule in rules for cell in rule.cells}
            evaluator.tabulator = Tabulator(evaluator, whole)
        self._comparisons = _comparisons(evaluator, declaration)
        self._comparisons += loop_equations(evaluator.program, self._loops)
        self._written = read_sides(evaluator, self._comparisons, self._box)
        self._goal = read_objective(evaluator, declaration.objective, self._box)
        self._later = [read_objective(evaluator, cell, self._box) for cell in declaration.later]
        self._formulas = {cell: evaluator.values[cell] for cell in evaluator.calculated}
        self._steady = Steady(evaluator)

    def translation(self, declaration: Declaration, values: Sequence[float] = ()) -> Translation:
        """`declaration` has the first one's variables, constraints and objective."""
        program, written, forms = self._evaluator.program, self._written, self._forms
        if self._parameters:
            written = self._parameters.sides(written, values)
            forms = self._parameters.forms(forms, values)
        model = self._model(declaration, written, forms, values)
        _require_finite(model, forms, declaration)
        goals = self._goals(declaration, model, values) if declaration.goals else None
        causes = list(self._box.causes) if self._gave_up is None else []
        trial_notes = list(map(trial_note, causes[:1]))
        warnings = [
            *(self._gave_up or ()),
            *self._reading_notes,
            *model_notes(program, declaration, model, self._loops),
            *(idle_goals(program, goals) if goals else ()),
            *trial_notes,
            *strictness_notes(program.book, self._sides, forms, model.integer),
        ]
        count = len(written.cells) - len(self._loops)
        return Translation(
            goals.alone(0) if goals else model,
            self._unknowns,
            self._comparisons,
            count,
            written,
            self._goal,
            warnings,
            self._formulas,
            self._steady,
            self._flattener.drops_errors,
            self._doubt(model, written),
            self.rests_on_limits,
            trial_notes,
            partial(self._obstacles, [declaration.objective, *declaration.later])
            if causes
            else tuple,
            goals,
            self._later,
        )

    def _goals(self, declaration: Declaration, model: Model, values: Sequence[float]) -> Goals:
        first, *later = declaration.goals
        ranked = [Goal(model.cost, model.offset, model.maximize, first.leeway, first.cell)]
        for (cell, maximize, leeway), form in zip(later, self._later_costs, strict=True):
            form = filled(form, values)
            cost = _dense(form, len(model.cost))
            own = replace(model, cost=cost, offset=form.constant)
            _require_finite(own, [], replace(declaration, objective=cell))
            ranked.append(Goal(cost, form.constant, maximize, leeway, cell))
        return Goals(model, ranked)

    def _obstacles(self, goals: list[Cell | None]) -> Iterable[str]:
        from sheetopt.sheet_model.translate.obstacles import obstacle_notes  # only for `check`

        return obstacle_notes(self._evaluator, self._comparisons, goals, self._box)

    def _doubt(self, model: Model, written: Sides) -> str:
        if not self._evaluator.positions:
            return ""
        from sheetopt.sheet_model.translate.positions import position_doubt  # not for a plain solve

        return position_doubt(self._evaluator, model, written)

    @cached_property
    def _reading_notes(self) -> list[str]:
        return list(reading_notes([self._evaluator, *self._box.evaluators], self._written))

    def _model(
        self,
        declaration: Declaration,
        written: Sides,
        forms: list[Affine],
        values: Sequence[float],
        with_box: bool = True,
    ) -> Model:
        evaluator, sides, box = self._evaluator, self._sides, self._box
        definitions, defined = self._flattener.definitions, self._flattener.defined
        cost = self._cost
        if self._parameters:
            definitions, cost = (
                self._parameters.definitions(definitions, values),
                filled(cost, values),
            )
        columns = read_columns(evaluator, declaration, self._variables, written)
        if self._rows is None:  # a parameter moves only the constants
            self._rows = Matrix.from_rows([form.terms for form in forms])
        extra = len(definitions)
        integer = np.append(columns.integer, np.zeros(extra, bool))
        row_lower, row_upper = row_limits(forms, sides.relations, integer)
        return Model(
            lower=np.append(columns.lower, np.full(extra, -np.inf)),
            upper=np.append(columns.upper, np.full(extra, np.inf)),
            integer=integer,
            start=self._start,
            cost=_dense(cost, len(integer)),
            offset=cost.constant,
            maximize=declaration.maximize and declaration.target is None,
            rows=self._rows,
            row_lower=row_lower,
            row_upper=row_upper,
            definitions=definitions,
            permutations=columns.permutations,
            ordered_sets=columns.ordered_sets,
            hints=model_hints(declaration, written.cells),
            black_box=box.function(defined) if with_box else None,
            column_origins=ColumnOrigins(self._unknowns, defined, evaluator, sides, box),
            row_origins=sides.cells,
            describe=evaluator.program.describe,
            address=evaluator.book.address,
        )


def _comparisons(evaluator: Evaluator, declaration: Declaration) -> list[Comparison]:
    finder = ComparisonFinder(evaluator, declaration.sheet)
    return [found for each in declaration.requirements for found in finder.find(each)]


def _read_through(declaration: Declaration, evaluator: Evaluator, box: BlackBox | None) -> None:
    read_sides(evaluator, _comparisons(evaluator, declaration), box)
    for goal in (declaration.objective, *declaration.later):
        read_objective(evaluator, goal, box)


def restated(written: Sides, declaration: Declaration, goal: Number) -> Sides:
    """With `<>` as a condition that must hold, and a target as one more equation."""
    sides = Sides(written.cells[:], written.lefts[:], written.relations[:], written.rights[:])
    if "<>" in sides.relations:
        for at in [at for at, relation in enumerate(sides.relations) if relation == "<>"]:
            differs = operators.compare("<>", sides.lefts[at], sides.rights[at])
            sides.lefts[at], sides.relations[at], sides.rights[at] = to_number(differs), ">=", 1.0
    if declaration.target is not None and declaration.objective is not None:
        sides.cells.append(declaration.objective)
        sides.lefts.append(goal)
        sides.relations.append("=")
        sides.rights.append(declaration.target)
    return sides


def start_values(program: Program, cells: list[Cell]) -> Floats:
    grids = {sheet: program.book.sheets[sheet].grid for sheet in {c // SHEET_STEP for c in cells}}
    values = [grids[cell // SHEET_STEP].constants.get(cell) for cell in cells]
    return np.array([value if type(value) is float else 0.0 for value in values], np.float64)


def _dense(form: Affine, size: int) -> Floats:
    vector = np.zeros(size)
    vector[list(form.terms)] = list(form.terms.values())
    return vector


def _require_finite(model: Model, forms: list[Affine], declaration: Declaration) -> None:
    rows = model.rows.row_of_entries()[~np.isfinite(model.rows.values)].tolist()
    rows += np.flatnonzero(~np.isfinite([form.constant for form in forms])).tolist()
    if rows or not np.isfinite(model.cost).all() or not np.isfinite(model.offset):
        cell = model.row_origins[rows[0]] if rows else declaration.objective or 0
        raise SheetoptError(
            f"The numbers in {model.describe(cell)} grow too large to calculate. "
            "Look for a very large input, or a factor that is applied over and over."
        )
