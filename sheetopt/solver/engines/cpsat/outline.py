"""What can be said of a model's columns and rows before anything is written for CP-SAT."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from sheetopt.model.model import Affine, Definition, Floats, Model, needed_for, terms_of
from sheetopt.model.operations import OPERATIONS, interval
from sheetopt.solver.core.checking import absolute_tolerances
from sheetopt.solver.engines.cpsat.sums import Rational, Sum, combine, exact, fixed
from sheetopt.solver.reformulate.bounds import with_set_bounds
from sheetopt.solver.reformulate.usage import always_needed, span

COMPARISONS = ("at_most", "equal")
# The value of each of these is always that of one of its arguments, but for its sign.
PASSING = ("linear", "abs", "max", "min", "small", "if", "select", "table")
_DEEPEST_SPLIT = 6
_FAR = 1e11


class Outline:
    def __init__(self, model: Model, check_time: Callable[[], None]) -> None:
        """Raises `Contradiction` if the variables' own limits conflict."""
        self.model, self.check_time = model, check_time
        definitions = list(map(_settled, model.definitions))
        problem = self.problem = replace(
            with_set_bounds(_without_far_limits(model)), definitions=definitions
        )
        count = model.variable_count
        self.needed = always_needed(problem)
        used = needed_for(np.flatnonzero(self.needed).tolist(), definitions)
        self.definitions = {each.column: each for each in definitions if each.column in used}
        # These follow from the variables' own limits, and from no other row.
        self.lower, self.upper = problem.lower.copy(), problem.upper.copy()
        is_fixed = (self.lower == self.upper)[:count]
        self._fixed = {c: fixed(float(self.lower[c])) for c in np.flatnonzero(is_fixed).tolist()}
        self.continuous: list[int] = np.flatnonzero(~problem.integer[:count] & ~is_fixed).tolist()
        self._forms: dict[int, tuple[Affine, Sum]] = {}  # the argument is kept, and so is its id
        self.fluid = set(self.continuous)  # the columns that can change by degrees
        self.whole = set(np.flatnonzero(problem.integer).tolist())
        for definition in self.definitions.values():
            check_time()
            self._follow(definition)
        self.score = self.form(Affine(terms_of(problem.cost), 0.0))
        self.rules = [  # each is at most 0
            self._eased(part, slack) for form, slack in self._rows() for part in self._split(form)
        ]

    def form(self, argument: Affine) -> Sum:
        """With the variables that are fixed taken as constants."""
        if (known := self._forms.get(id(argument))) is None:
            known = self._forms[id(argument)] = argument, self._exact_form(argument)
        return known[1]

    def _exact_form(self, argument: Affine) -> Sum:
        _, constant, error = fixed(argument.constant)
        terms = {column: exact(weight) for column, weight in argument.terms.items()}
        if self._fixed.keys().isdisjoint(terms):
            return Sum(terms, constant, error)
        known = [(terms.pop(c), self._fixed[c]) for c in list(terms) if c in self._fixed]
        return combine([(1, Sum(terms, constant, error)), *known])

    def is_binary(self, argument: Affine) -> bool:
        low, high = span(argument, self.lower, self.upper)
        return low >= 0 and high <= 1 and self._is_whole(argument)

    def least(self, column: int, weight: Rational) -> Rational | None:
        """The least that a term can be, if it has one."""
        end = float(self.lower[column] if weight > 0 else self.upper[column])
        return weight * exact(end) if math.isfinite(end) else None

    def lowest(self, form: Sum) -> Rational | float:
        lows = [self.least(column, weight) for column, weight in form.terms.items()]
        low = -math.inf if None in lows else form.constant + sum(filter(None, lows))
        return low - form.error if form.error else low

    def _is_whole(self, argument: Affine) -> bool:
        numbers = [argument.constant, *argument.terms.values()]
        return self.whole.issuperset(argument.terms) and not any(each % 1 for each in numbers)

    def _follow(self, definition: Definition) -> None:
        column, operation, arguments = definition
        if operation not in COMPARISONS:
            spans = [span(each, self.lower, self.upper) for each in arguments]
            if operation == "if" and spans[0][0] == spans[0][1]:
                spans = [spans[0], spans[1 if spans[0][0] else 2]]
            ends = interval(operation, spans, square=arguments[:1] == arguments[1:])
        else:
            ends = self._truth_range(operation, arguments)
        self.lower[column], self.upper[column] = ends
        facts = OPERATIONS[operation]
        if facts.whole == "always" or (
            facts.whole == "kept" and all(map(self._is_whole, arguments[facts.heads :]))
        ):
            self.whole.add(column)
        if operation in (*PASSING, "multiply") and any(
            not self.fluid.isdisjoint(each.terms) for each in arguments[facts.heads :]
        ):
            self.fluid.add(column)

    def _truth_range(self, operation: str, arguments: tuple[Affine, ...]) -> tuple[float, float]:
        """A COUNTIF over a range compares a cell with itself, or a task's start with its end."""
        if arguments[0].terms.keys().isdisjoint(arguments[1].terms) or has_error(arguments):
            return 0.0, 1.0
        left, right = map(self.form, arguments)
        difference = left.minus(right)
        low, high = self.lowest(difference), -self.lowest(difference.times(-1))
        if high <= 0 and (operation == "at_most" or low >= 0):
            return 1.0, 1.0
        return 0.0, float(low <= 0 and (operation == "at_most" or high >= 0))

    def _rows(self) -> Iterator[tuple[Sum, float]]:
        """Each side of each row, and its tolerance."""
        problem = self.problem
        tolerances = absolute_tolerances(problem.rows, self.model.integer).tolist()
        lows, highs = problem.row_lower.tolist(), problem.row_upper.tolist()
        for row, terms in enumerate(problem.rows.row_terms()):
            self.check_time()
            form, tolerance = self.form(Affine(terms, 0.0)), tolerances[row]
            for sign, limit in ((-1, lows[row]), (1, highs[row])):
                if math.isfinite(limit):
                    yield form.minus(fixed(limit, 1e-4 * tolerance)).times(sign), tolerance

    def _eased(self, form: Sum, tolerance: float) -> Sum:
        if not self.fluid.isdisjoint(form.terms):
            return form  # a continuous amount would lean on a tolerance, and beat the true optimum
        whole = all(c in self.whole and type(w) is int for c, w in form.terms.items())
        if whole and type(form.constant) is int:
            return form
        form = form.plus(-exact(float(f"{0.9 * tolerance:.2g}")))
        return Sum(form.terms, math.ceil(form.constant)) if whole and not form.error else form

    def _split(self, form: Sum, depth: int = _DEEPEST_SPLIT) -> Iterator[Sum]:
        """A rule on a MAX, or that a count of clashes is 0, is one rule for each of its parts."""
        if self.lowest(form.times(-1)) >= 0:
            return  # it always holds
        parts = self._parts(form) if depth else None
        if parts is None:
            yield form
        for part in parts or ():
            yield from self._split(part, depth - 1)

    def _parts(self, form: Sum) -> list[Sum] | None:
        if self.definitions.keys().isdisjoint(form.terms):
            return None
        if len(form.terms) == 1:
            [(column, weight)] = form.terms.items()
            _, operation, arguments = self.definitions[column]
            if operation not in ("linear", "max" if weight > 0 else "min") or has_error(arguments):
                return None
            rest = Sum({}, form.constant, form.error)
            return [combine([(weight, self.form(each)), (1, rest)]) for each in arguments]
        lows = {column: self.least(column, weight) for column, weight in form.terms.items()}
        if None in lows.values() or sum(filter(None, lows.values())) != -form.constant:
            return None
        return [Sum({c: form.terms[c]}, -(low or 0), form.error) for c, low in lows.items()]


def _without_far_limits(model: Model) -> Model:
    """Such as 1E+20 for "no limit", which has too many digits for a program.

    To drop a limit leaves every bound valid, and each point is checked against the model itself.
    """

    def opened(lower: Floats, upper: Floats, far: Floats | float) -> tuple[Floats, Floats]:
        wide = upper - lower >= far
        return (
            np.where(wide & (lower <= -far), -np.inf, lower),
            np.where(wide & (upper >= far), np.inf, upper),
        )

    units = model.rows.largest_in_rows(np.abs(model.rows.values), 1.0)
    lower, upper = opened(model.lower, model.upper, _FAR)
    row_lower, row_upper = opened(model.row_lower, model.row_upper, _FAR * units)
    return replace(model, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)


def has_error(arguments: tuple[Affine, ...]) -> bool:
    return any(math.isnan(each.constant) for each in arguments)


def _settled(definition: Definition) -> Definition:
    """An IF whose test is a constant is one of its branches."""
    column, operation, arguments = definition
    if operation != "if" or arguments[0].terms or has_error(arguments[:1]):
        return definition
    return Definition(column, "linear", (arguments[1 if arguments[0].constant else 2],))
