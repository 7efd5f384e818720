"""Scores points, and keeps count of the time and effort spent on them."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from sheetopt.model.curvature import Derivatives
from sheetopt.model.model import Flags, Floats, Matrix, Model, terms_of
from sheetopt.model.operations import is_smooth
from sheetopt.model.slopes import as_sparse
from sheetopt.model.tape import Tape
from sheetopt.solver.core.checking import absolute_tolerances
from sheetopt.solver.heuristics.domain import Domain

# One number, the merit, orders all points. A feasible point has asinh(score), which lies within
# 711 of zero. An infeasible one has _INFEASIBLE + log(violation), and one with errors more still.
_FEASIBLE_BELOW = 800.0
_INFEASIBLE = 1000.0
_UNDEFINED = 2000.0
_ABSURD = float(np.arcsinh(-1e60))
_BETWEEN_CHECKS = 0.05  # effort


class Trial(NamedTuple):
    values: Floats
    merit: float

    @property
    def feasible(self) -> bool:
        return self.merit < _FEASIBLE_BELOW

    @property
    def defined(self) -> bool:
        return self.merit < _UNDEFINED

    def beats(self, other: "Trial", share: float = 1e-9) -> bool:
        """Whether its score, or else its violation, is smaller by more than this share."""
        return self.merit < other.merit - share * min(1.0, abs(other.merit))

    def advances_on(self, other: "Trial") -> bool:
        """Whether it is progress worth more searching, and not the same point with less noise."""
        if self.feasible != other.feasible:
            return self.feasible
        moved = np.abs(self.values - other.values) > 1e-7 * np.abs(other.values) + 1e-12
        return self.beats(other, 1e-6 if self.feasible else 0.1) and bool(moved.any())


def best_of(*trials: Trial) -> Trial:
    return min(trials, key=lambda trial: trial.merit)


class Landscape:
    """Its `outputs` are the score, to be minimised, and then the rows."""

    def __init__(self, model: Model, should_stop: Callable[[], bool]) -> None:
        self.model, self.should_stop = model, should_stop
        self.tape, self.domain = Tape(model, should_stop), Domain(model)
        self.effort = 0.0  # nominal seconds: limits on this make a search repeatable
        operations = {each.operation for each in model.definitions}
        self.smooth = all(map(is_smooth, operations))
        self.curved = any(name != "linear" and is_smooth(name) for name in operations)
        self.aimless = not model.cost.any()
        rows, self.row_lower, self.row_upper = _limits(model, self.domain)
        cost = model.sign * model.cost
        self.outputs = Matrix.from_rows([terms_of(cost)]).above(rows)
        self.sums = as_sparse(self.outputs, len(cost))
        self.magnitude = _magnitude(model)
        # A search that gets this far is running away, and what it finds means nothing.
        self.horizon = max(1e13, 1e4 * self.magnitude)
        self._sizes = as_sparse(rows.absolute(), len(cost))
        self._tolerances = absolute_tolerances(rows, model.integer)[:, np.newaxis]
        self._units = rows.largest_in_rows(np.abs(rows.values), 1.0)[:, np.newaxis]
        self._derivatives: tuple[bytes, Derivatives] | None = None

    def beside(self, model: Model) -> "Landscape":
        """For another form of the model. Its effort counts as this one's."""
        counted = 0.0

        def should_stop() -> bool:
            nonlocal counted
            self.effort, counted = self.effort + other.effort - counted, other.effort
            return self.should_stop()

        other = Landscape(model, should_stop)
        other.horizon = self.horizon
        return other

    @contextmanager
    def allowing(self, effort: float) -> Iterator[None]:
        before, end = self.should_stop, self.effort + effort
        self.should_stop = lambda: self.effort > end or before()
        try:
            yield
        finally:
            self.should_stop = before

    def derivatives(self, free: Flags) -> Derivatives:
        """Of the outputs. Their patterns take time to find, so the last are kept."""
        if self._derivatives is None or self._derivatives[0] != free.tobytes():
            self._derivatives = free.tobytes(), Derivatives(self.tape, self.outputs, free)
        return self._derivatives[1]

    def charge(self, points: int) -> None:
        entries = len(self.outputs.values) + 5 * (self.outputs.height + self.domain.count)
        effort = self.tape.effort_of_one if points == 1 else self.tape.effort(points)
        self.effort += 1.5e-4 + effort + 4e-9 * points * entries

    def batch_size(self, most: int) -> int:
        """As many points as can be scored without keeping `should_stop` waiting."""
        each = self.tape.effort(1) - self.tape.effort(0)
        return int(np.clip(_BETWEEN_CHECKS / each, 1, most))

    def trial(self, values: Floats) -> Trial:
        return Trial(values, float(self.merits(values[np.newaxis])[0]))

    def best(self, points: Floats) -> Trial:
        merits = self.merits(points)
        return Trial(points[merits.argmin()].copy(), float(merits.min()))

    def merits(self, points: Floats) -> Floats:
        """Points that there was no time for count as errors."""
        merits, size = np.full(len(points), 2 * _UNDEFINED), self.batch_size(len(points))
        for first in range(0, len(points), size):
            if first and self.should_stop():
                break
            merits[first : first + size] = self._merits(points[first : first + size], 1e-10, 1e-4)
        return merits

    def absurd(self, trial: Trial) -> bool:
        """Whether a feasible point was stopped only by the horizon or by overflow."""
        far = np.abs(trial.values).max(initial=0.0) > self.horizon / 100
        return trial.feasible and bool(far or trial.merit < _ABSURD)

    def tolerable(self, values: Floats) -> bool:
        """Whether the final check would pass a point, if only just."""
        return bool(self._merits(values[np.newaxis], 5e-10, 0.5)[0] < _FEASIBLE_BELOW)

    def _merits(self, points: Floats, relative: float, share_of_absolute: float) -> Floats:
        self.charge(len(points))
        columns = self.tape.batch(points).T
        outputs = self.sums @ columns
        activity = outputs[1:]
        misses = np.maximum(
            self.row_lower[:, np.newaxis] - activity, activity - self.row_upper[:, np.newaxis]
        )
        shares = np.where(self.model.integer, 1e-15, relative)[:, np.newaxis]
        allowed = share_of_absolute * self._tolerances + self._sizes @ (np.abs(columns) * shares)
        violations = np.where(misses > allowed, misses / self._units, 0.0).sum(axis=0)
        merits = np.where(
            violations > 0,
            _INFEASIBLE + np.log(np.clip(violations, 1e-50, 1e300)),
            np.arcsinh(outputs[0]),
        )
        errors = (~np.isfinite(outputs)).sum(axis=0) + (np.abs(points) > self.horizon).any(axis=1)
        return np.asarray(np.where(errors > 0, _UNDEFINED + errors / len(outputs), merits))


def _limits(model: Model, domain: Domain) -> tuple[Matrix, Floats, Floats]:
    """The rows that are more than bounds, and the bounds that clipping cannot enforce."""
    lower = np.append(domain.lower, model.lower[domain.count :])
    upper = np.append(domain.upper, model.upper[domain.count :])
    bounded = np.isfinite(lower) | np.isfinite(upper)
    bounded[: domain.count] = False
    for members in domain.permutations:
        bounded[members] = (lower[members] > 1) | (upper[members] < len(members))
    kept = ~domain.simple
    bounds = Matrix.from_rows([{column: 1.0} for column in np.flatnonzero(bounded).tolist()])
    return (
        model.rows.keep_rows(kept).above(bounds),
        np.append(model.row_lower[kept], lower[bounded]),
        np.append(model.row_upper[kept], upper[bounded]),
    )


def _magnitude(model: Model) -> float:
    """The largest number in the model that a variable might be measured against."""
    constants = [argument.constant for each in model.definitions for argument in each.arguments]
    limits = [model.lower, model.upper, model.row_lower, model.row_upper]
    numbers = np.abs(np.concatenate([*limits, model.start, constants]))
    return float(numbers[numbers < 1e20].max(initial=1.0))
