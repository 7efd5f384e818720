"""Goes through a model's definitions in order and hands each to its rewrite."""

import math
from collections.abc import Callable

from sheetopt.model.model import OPAQUE, Affine, Definition, Model, terms_of
from sheetopt.model.operations import HEADS, interval
from sheetopt.solver.core.problem import Contradiction
from sheetopt.solver.reformulate import (
    choices,
    comparisons,
    curves,
    extremes,
    rankings,
    rounding,
    sets,
)
from sheetopt.solver.reformulate.bounds import implied_bounds, with_set_bounds
from sheetopt.solver.reformulate.forms import ONE, ZERO, Form, combine
from sheetopt.solver.reformulate.formulation import ERROR, Call, Formulation, NoRewrite, Value
from sheetopt.solver.reformulate.nearest import radius_form
from sheetopt.solver.reformulate.norms import separated
from sheetopt.solver.reformulate.products import all_of
from sheetopt.solver.reformulate.tabulation import Tables
from sheetopt.solver.reformulate.usage import always_needed, pushes

_SPARE_COLUMNS = 30_000  # enough for a tour of 30 stops, which is already far beyond proof
_LONG_SUM = 40  # a longer one gets a column, or a chain of them would grow without end
_LONG_QUADRATIC = 5000  # a sum of products stays whole if it can, to show its convexity

_REWRITES: dict[str, Callable[[Formulation, Call], Value]] = {
    "linear": lambda _, call: Value(call.forms[0]),
    "abs": extremes.absolute,
    "max": extremes.maximum,
    "min": extremes.minimum,
    "small": rankings.small,
    "floor": rounding.floor,
    "at_most": comparisons.at_most,
    "equal": comparisons.equal,
    "if": choices.branch,
    "select": choices.select,
    "table": choices.table,
    "match": choices.match,
    "bracket": choices.bracket,
}


def rewrite(model: Model, check_time: Callable[[], None] = lambda: None) -> Formulation:
    """The model's variables stay the first columns, so to undo it is to drop the others.

    Raises `NoRewrite`, or `Contradiction` if it has become plain that there is no answer.
    """
    for definition in model.definitions:
        if definition.operation == OPAQUE:
            raise NoRewrite("cannot be read as algebra", definition.column)
    return _Rewriter(model, check_time).run()


class _Rewriter:
    def __init__(self, model: Model, check_time: Callable[[], None]) -> None:
        self._model, self._problem = model, with_set_bounds(model)
        self._needed = always_needed(self._problem)
        self._lower, self._upper = implied_bounds(self._problem, self._needed, check_time)
        self._pushes = pushes(self._problem, self._lower, self._upper)
        self._rankings = rankings.find(self._problem, self._pushes, self._lower, self._upper)
        self._check_time = check_time
        self._target = Formulation(_SPARE_COLUMNS + 10 * len(model.cost), check_time)
        self._values: dict[int, Value] = {}
        for column in range(model.variable_count):
            low, high = float(self._lower[column]), float(self._upper[column])
            form = self._target.column(low, high, bool(self._problem.integer[column]))
            self._values[column] = Value(form)
            self._target.sources[column] = column
        self._tables = Tables(self._target, model.variable_count, model.permutations)

    def run(self) -> Formulation:
        target, problem = self._target, self._problem
        for members in self._model.permutations:
            sets.permutation(target, self._tables, members)
        for ordered in self._model.ordered_sets:
            sets.ordered_set(target, ordered)
        for definition in problem.definitions:
            self._check_time()
            if self._pushes[definition.column] and not self._tables.add(definition):
                self._convert(definition.spelt_out())
        limits = zip(problem.row_lower.tolist(), problem.row_upper.tolist(), strict=True)
        for terms, (low, high) in zip(problem.rows.row_terms(), limits, strict=True):
            form = self._argument(Affine(terms, 0.0)).form
            if low == -math.inf:
                form = separated(target, form)
            elif high == math.inf:
                form = -separated(target, -form)
            target.require(form, low, high)
        target.score = separated(target, self._argument(Affine(terms_of(problem.cost), 0.0)).form)
        return target

    def _argument(self, affine: Affine) -> Value:
        if math.isnan(affine.constant):
            return ERROR
        parts = [(weight, self._value(column)) for column, weight in affine.terms.items()]
        form = combine(((weight, value.form) for weight, value in parts), affine.constant)
        return Value(form, self._all_defined([value for _, value in parts]))

    def _all_defined(self, values: list[Value]) -> Form:
        return all_of(self._target, (value.defined for value in values if value.defined != ONE))

    def _value(self, column: int) -> Value:
        """A table costs columns only once something that is not a table uses it."""
        if column not in self._values:
            self._keep(column, self._tables.value(column))
        return self._values[column]

    def _convert(self, definition: Definition) -> None:
        column, operation, affines = definition
        target, curve_count = self._target, len(self._target.curves)
        # A ranking's sums cancel only if it writes all its ranks, MAX and MIN among them.
        if ranking := self._rankings.get(column):
            self._keep(column, ranking.value(target, column, self._argument))
            return
        if nearest := radius_form(target, self._tables, definition, self._pushes[column]):
            self._keep(column, Value(nearest))
            return
        arguments = list(map(self._argument, affines))
        call = Call(operation, arguments, self._pushes[column], bool(self._needed[column]))
        try:
            form, defined = _REWRITES.get(operation, curves.smooth)(target, call)
        except NoRewrite as error:
            raise NoRewrite(error.cause, column) from None
        if len(target.curves) > curve_count:
            target.curved_sources.append(column)
        if operation == "multiply":
            spans = [(each.low, each.high) for each in call.forms]
            form = form.within(*interval(operation, spans))
        longest = _LONG_SUM if target.curves.keys().isdisjoint(form.terms) else _LONG_QUADRATIC
        if len(form.terms) > longest and not target.are_binary(form.terms):
            form = target.named(form)
        defined = self._all_defined([Value(form, defined), *arguments[: HEADS.get(operation)]])
        self._keep(column, Value(form, defined))

    def _keep(self, column: int, value: Value) -> None:
        form, defined = value
        if self._needed[column]:
            if defined == ZERO:
                raise Contradiction
            if defined.terms:
                self._target.require(defined, low=1.0)
            value = Value(self._confined(form, self._lower[column], self._upper[column]))
        self._values[column] = value
        if list(form.terms.values()) == [1] and not form.constant:
            self._target.sources.setdefault(next(iter(form.terms)), column)

    def _confined(self, form: Form, low: float, high: float) -> Form:
        """Later rewrites lean on the implied bounds, so those must hold in their own right."""
        low = float(low) if low > form.low + 1e-9 * abs(low) else -math.inf
        high = float(high) if high < form.high - 1e-9 * abs(high) else math.inf
        curve = self._target.curves.get(next(iter(form.terms), -1))
        if (low, high) == (-math.inf, math.inf) or (curve and curve.operation == "multiply"):
            return form  # a row on one product of a quadratic would only burden the search
        self._target.require(form, low, high)
        return form.within(low, high)
