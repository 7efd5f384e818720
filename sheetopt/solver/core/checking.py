"""Judges values of the user's variables against the model as it was given."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sheetopt.model.model import Flags, Floats, Matrix, Model

if TYPE_CHECKING:
    from sheetopt.model.tape import Tape

_HUGE = 1e8  # the rounding in smaller terms is within the absolute tolerance
_DUST = 1e-14


class Point(NamedTuple):
    """Values of the user's variables, and all that follows from them."""

    values: Floats
    columns: Floats  # the variables, then the defined columns
    score: float
    score_size: float  # the score if nothing in it cancelled: the yardstick for its rounding
    violations: Floats  # by row
    row_sizes: Floats  # likewise the yardsticks for the rows
    feasible: bool
    nearly_feasible: bool

    def within(self, share: float) -> bool:
        """Whether it is feasible and misses no limit by more than this share of the row's size."""
        return self.feasible and bool(np.all(self.violations <= share * self.row_sizes))


def absolute_tolerances(rows: Matrix, integer: Flags) -> Floats:
    """A row of tiny coefficients gets a tiny tolerance, or anything would satisfy it.

    Nor may a whole number slip in for nothing because its own coefficient is tiny.
    """
    sizes = np.abs(rows.values)
    largest = rows.largest_in_rows(sizes, 1.0)
    tolerances = 1e-6 * np.minimum(1.0, largest)
    if not integer.any():
        return tolerances
    counts = integer[rows.columns] & (sizes > _DUST * largest[rows.row_of_entries()])
    return np.minimum(tolerances, -1e-3 * rows.largest_in_rows(np.where(counts, -sizes, -1), -1.0))


class Checker:
    def __init__(
        self, model: Model, evaluate: Callable[[Floats], tuple[Floats, Floats]] | None = None
    ) -> None:
        """A model with more than sums and products needs its own `evaluate`."""
        self.model = model
        self._tolerances = absolute_tolerances(model.rows, model.integer)
        self._absolute_rows = model.rows.absolute()
        self._evaluate = evaluate or _Definitions(model).evaluate

    @classmethod
    def on_tape(cls, model: Model, tape: "Tape") -> "Checker":
        """For any model. An error counts only in a column of the objective or a row."""
        counts = model.cost != 0
        counts[model.rows.columns] = True

        def evaluate(values: Floats) -> tuple[Floats, Floats]:
            columns = tape.columns(values)
            columns = np.where(counts | np.isfinite(columns), columns, 0.0)
            return columns, np.abs(columns)

        return cls(model, evaluate)

    def point(self, values: Floats) -> Point:
        model = self.model
        columns, sizes = self._evaluate(values)
        rest, lower, upper = _without_exact_terms(model, columns)
        activity = rest.times(columns)
        nearest = np.clip(activity, lower, upper)
        violations = np.maximum(np.abs(activity - nearest), lower - activity)
        row_sizes = np.maximum(np.abs(nearest), self._absolute_rows.times(sizes))
        # Whole numbers are exact, so they earn no share: 1e-9 of a big M is a real amount.
        inexact = self._absolute_rows.times(np.abs(columns) * ~model.integer)
        rounding = 2e-15 * np.maximum(np.abs(nearest), rest.absolute().times(np.abs(columns)))
        feasible = bool(np.all(violations <= self._tolerances + 1e-9 * inexact + rounding))
        nearly = feasible or bool(
            np.all(
                violations <= 1e-6 * self._absolute_rows.times(sizes * ~model.integer) + rounding
            )
        )
        score = model.sign * float(np.sum(model.cost * columns))
        size = float(np.sum(np.abs(model.cost) * sizes))
        return Point(values, columns, score, size, violations, row_sizes, feasible, nearly)

    def size_for_ties(self, point: Point) -> float:
        """The yardstick for giving up this point for another that is all but as good.

        The size of a square whose terms cancel, as in a trend over dates, would excuse anything.
        """
        return min(point.score_size, 1e3 * float(np.abs(self.model.cost) @ np.abs(point.columns)))

    def start(self) -> Point | None:
        """The values that the sheet came with, if they are an answer."""
        model, count = self.model, self.model.variable_count
        # Excel Solver leaves whole numbers a little off, and others a hair beyond their limits.
        tidy = np.clip(model.start, model.lower[:count], model.upper[:count])
        tidy = np.where(model.integer[:count], np.rint(tidy), tidy)
        with np.errstate(invalid="ignore"):
            values = np.where(np.abs(tidy - model.start) <= 1e-6, tidy, model.start) + 0.0
        allowed = np.isfinite(values) & (~model.integer[:count] | (values == np.rint(values)))
        if not np.all(allowed & (values >= model.lower[:count]) & (values <= model.upper[:count])):
            return None
        point = self.point(values)
        return point if point.feasible else None


def _without_exact_terms(model: Model, columns: Floats) -> tuple[Matrix, Floats, Floats]:
    """The rows and their limits, with huge whole terms moved across where no digit is lost.

    In `y + 1e15 * b <= 1e15`, the rounding of the sum would hide a `y` of 1.
    """
    rows, lower, upper = model.rows, model.row_lower, model.row_upper
    if not model.integer.any() or np.abs(rows.values).max(initial=0.0) < _HUGE:
        return rows, lower, upper
    row_of, terms = rows.row_of_entries(), rows.values * columns[rows.columns]
    moved = model.integer[rows.columns] & (rows.values % 1 == 0) & (np.abs(terms) >= _HUGE)
    count, size = (np.bincount(row_of, each, rows.height) for each in (moved, moved * abs(terms)))
    exact = ((count == 1) | (size <= 2**53)) & (lower == np.rint(lower)) & (upper == np.rint(upper))
    moved &= exact[row_of]
    total = np.bincount(row_of[moved], terms[moved], rows.height)
    return rows.keep_entries(~moved), lower - total, upper - total


class _Definitions:
    """Calculates defined columns. Only their terms in other defined columns need a loop."""

    def __init__(self, model: Model) -> None:
        arguments = [argument for each in model.definitions for argument in each.arguments]
        terms = Matrix.from_rows([argument.terms for argument in arguments])
        direct = terms.columns < model.variable_count
        chained = terms.keep_entries(~direct)
        self._model = model
        self._constants = np.array([argument.constant for argument in arguments], float)
        self._direct = terms.keep_entries(direct)
        self._starts: list[int] = chained.starts.tolist()
        self._chained = list(zip(chained.columns.tolist(), chained.values.tolist(), strict=True))

    def evaluate(self, values: Floats) -> tuple[Floats, Floats]:
        """Every column's value, and the size that it would have if nothing cancelled."""
        if not self._model.definitions:
            return values, np.abs(values)
        sums = self._direct.times(values) + self._constants
        sizes = self._direct.absolute().times(np.abs(values)) + np.abs(self._constants)
        return self._follow(values, sums.tolist(), sizes.tolist())

    def _follow(
        self, values: Floats, sums: list[float], sum_sizes: list[float]
    ) -> tuple[Floats, Floats]:
        count, width = len(values), len(self._model.cost)
        results, sizes = [0.0] * width, [0.0] * width
        starts, chained = self._starts, self._chained
        index = 0
        for column, _, arguments in self._model.definitions:
            result = size = 1.0
            for _argument in arguments:  # "linear" is a product of one factor
                total, total_size = sums[index], sum_sizes[index]
                for other, weight in chained[starts[index] : starts[index + 1]]:
                    total += weight * results[other]
                    total_size += abs(weight) * sizes[other]
                result *= total
                size *= total_size
                index += 1
            results[column], sizes[column] = result, size
        return np.append(values, results[count:]), np.append(np.abs(values), sizes[count:])
