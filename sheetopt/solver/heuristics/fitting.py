"""Least squares, by the Levenberg-Marquardt method with a bound held where it binds."""

import math
from collections import deque
from functools import cached_property

import numpy as np

from sheetopt.model.model import Flags, Floats
from sheetopt.model.slopes import as_sparse
from sheetopt.solver.heuristics.landscape import Landscape
from sheetopt.solver.heuristics.marquardt import least_squares
from sheetopt.solver.heuristics.squares import Residuals, linear_variables
from sheetopt.solver.heuristics.subproblem import Halt, Subproblem, finite

_MOST_WORK = 1e8  # residuals times variables squared, which a step costs
_LEGS = 12
_SLOW = 30  # steps, after which a run is probably creeping along a curved valley
_WINDOW = 8  # steps over which progress is judged
_PATIENCE = 3  # windows that a run may need, at its present pace, to catch up with the best
_WALL = 1e10  # each residual where the sheet has an error, which makes the step shrink
_MOST_PROJECTED = 30
_EXACT = 1e-11  # of the terms that a residual is the difference of


class _Turn(Exception):
    """Ends a leg, as a step has met a bound or the steps are too short."""


class Fit:
    def __init__(self, land: Landscape, residuals: Residuals) -> None:
        self._land, self._residuals = land, residuals
        self.sums = as_sparse(residuals.rows, len(land.model.cost))

    def suits(self, free: Flags) -> bool:
        """It cannot see the rows, so it is of use only where they may not matter."""
        land, count = self._land, int(free.sum())
        work = max(self._residuals.rows.height, count) * count**2
        return work <= _MOST_WORK and not np.any(land.row_lower == land.row_upper)

    def misses(self, columns: Floats) -> Floats:
        return np.asarray(self.sums @ columns + self._residuals.constants)

    def is_exact(self, values: Floats) -> bool:
        """Whether nothing but rounding is left, so that no point can be better."""
        columns = self._land.tape.columns(values)
        sizes = abs(self.sums) @ np.abs(columns) + np.abs(self._residuals.constants)
        return bool(np.all(np.abs(self.misses(columns)) <= _EXACT * sizes))

    def solve(self, sub: Subproblem, rival: Floats | None) -> Floats:
        """A run that is too slow to catch up with its `rival` is given up."""
        return _Run(sub, self, rival).to_end()

    @cached_property
    def linear(self) -> Flags:
        land = self._land
        if land.domain.count > _MOST_PROJECTED or land.model.black_box:
            return np.zeros(land.domain.count, bool)
        free = land.domain.movable(land.model.start[np.newaxis])[0]
        return linear_variables(land.model, self._residuals, free)

    def projected(self, points: Floats) -> Floats:
        """With the best values, whatever their bounds, for the variables that are `linear`.

        A frequency or a rate says little until its amplitude is right.
        """
        land, count = self._land, int(self.linear.sum())
        if not count:
            return points
        probes = np.repeat(points[:, np.newaxis], count + 1, axis=1)
        probes[:, :, self.linear] = np.eye(count + 1, count, -1)
        land.charge(len(points) * (count + 1))
        columns = land.tape.batch(probes.reshape(-1, points.shape[1]))
        misses = (self.sums @ columns.T).T.reshape(len(points), count + 1, -1)
        shapes = finite(misses[:, 1:] - misses[:, :1])
        sizes = np.maximum(np.abs(shapes).max(axis=2, keepdims=True), 1e-300)
        shapes /= sizes
        normal = shapes @ shapes.swapaxes(1, 2)
        normal += 1e-14 * (1 + normal.max()) * np.eye(count)  # or like shapes would be singular
        wanted = shapes @ finite(-misses[:, 0] - self._residuals.constants)[:, :, np.newaxis]
        found = points.copy()
        found[:, self.linear] = finite(np.linalg.solve(normal, wanted) / sizes)[:, :, 0]
        return found


class _Run:
    """Leg by leg, each with its own choice of the variables that move."""

    def __init__(self, sub: Subproblem, fit: Fit, rival: Floats | None) -> None:
        self._sub, self._fit = sub, fit
        self._unit = np.abs(fit.misses(sub.columns(sub.start))).max() or 1.0
        self._goal = np.inf
        if rival is not None:
            self._goal = _squares(fit.misses(sub.land.tape.columns(rival)) / self._unit)
        self._scores: deque[float] = deque(maxlen=_WINDOW)
        self._last, self._steps = (b"", np.empty(0)), 0

    def to_end(self) -> Floats:
        sub = self._sub
        z, held, may_project = sub.start, None, True
        for _ in range(_LEGS):
            pulls = self._misses(z) @ self._slopes(z)
            pressed = ((z <= sub.lower) & (pulls >= 0)) | ((z >= sub.upper) & (pulls <= 0))
            if pressed.all() or (held is not None and np.array_equal(held, pressed)):
                sub.settled = True
                break
            solved = np.zeros(len(z), bool)
            if may_project and self._steps >= _SLOW:
                may_project, solved = False, self._solvable(pressed)
            try:
                z = np.clip(self._leg(z, ~pressed & ~solved, solved), sub.lower, sub.upper)
                held = None if solved.any() else pressed
            except _Turn:
                z, held = np.clip(sub.latest, sub.lower, sub.upper), None
        return z

    def _solvable(self, pressed: Flags) -> Flags:
        """The linear variables, if they are all free to move and are not all that are."""
        linear = self._fit.linear[self._sub.free]
        possible = (linear & ~pressed).sum() == self._fit.linear.sum() < (~pressed).sum()
        return np.asarray(linear & possible)

    def _leg(self, start: Floats, moving: Flags, solved: Flags) -> Floats:
        """Those that are `solved` for at each point straighten the valley (variable projection)."""
        sub = self._sub

        def placed(part: Floats) -> Floats:
            z = start.copy()
            z[moving] = part
            if solved.any():
                best = self._fit.projected(sub.values(z)[np.newaxis])[0]
                z[solved] = (best[sub.free] / sub.scales)[solved]
            return z

        def slopes(part: Floats) -> Floats:
            before, every = self._steps, self._slopes(z := placed(part))
            if np.any((z < sub.lower) | (z > sub.upper)) or before < _SLOW == self._steps:
                raise _Turn
            found = every[:, moving]
            if solved.any():
                basis = np.linalg.qr(every[:, solved])[0]
                found -= basis @ (basis.T @ found)
            return found

        return placed(least_squares(lambda part: self._misses(placed(part)), slopes, start[moving]))

    def _misses(self, z: Floats) -> Floats:
        misses = self._fit.misses(self._sub.columns(z)) / self._unit
        return misses if np.abs(misses).max() < _WALL else np.full(len(misses), _WALL)

    def _slopes(self, z: Floats) -> Floats:
        if self._last[0] != z.tobytes():
            sub = self._sub
            raw = self._fit.sums @ sub.slopes(z).totals(np.flatnonzero(sub.free))
            self._last = z.tobytes(), finite(raw * (sub.scales / self._unit))
            self._steps += 1
            sub.land.effort += 1e-9 * raw.size * len(z)
            self._judge(_squares(self._misses(z)))
        return self._last[1]

    def _judge(self, score: float) -> None:
        self._scores.append(score)
        if len(self._scores) == _WINDOW and score > (1 + 1e-4) * self._goal > 0:
            pace = math.log(max(self._scores[0] / score, 1.0))
            if _PATIENCE * pace < math.log(score / self._goal):
                self._sub.settled = True
                raise Halt


def _squares(misses: Floats) -> float:
    return float(misses @ misses)
