"""What is left of a formulation once its choices are made, and how to get off its edges.

An engine's point may sit on an edge that belongs to the neighbouring piece. Then either a tiny
step leads inside, or the piece has no inside, and the choices that made it must be ruled out.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetopt.model.facts import Formula
from sheetopt.model.model import Flags, Floats, Matrix
from sheetopt.model.operations import OPERATIONS
from sheetopt.solver import presolve
from sheetopt.solver.core.control import SolveControl
from sheetopt.solver.core.problem import Contradiction, Problem
from sheetopt.solver.engines import highs
from sheetopt.solver.methods.unboundedness import has_ray
from sheetopt.solver.presolve import scaling
from sheetopt.solver.reformulate.comparisons import is_zero
from sheetopt.solver.reformulate.forms import Form, combine, total, value_at
from sheetopt.solver.reformulate.formulation import Curve, Formulation, Row, Rule
from sheetopt.solver.reformulate.linear_model import as_problem

_TOUCHING = 1e-12
_TOUCHING_ON_CURVES = 1e-6  # SCIP's points are no more exact than this


class _Cone(NamedTuple):
    """The directions that the limits touching a point allow. Its rows are the piece's."""

    problem: Problem
    open: Flags
    closed: Flags


class Piece:
    def __init__(self, source: Formulation, values: Floats, control: SolveControl) -> None:
        self._source, self._control = source, control
        self._whole = np.array(source.whole)
        self.values = np.where(self._whole, np.rint(values), values)
        self._rules = [rule for rule in source.rules if value_at(rule.switch, self.values) > 0.5]
        problem = as_problem(source, [*map(_as_row, self._rules), *source.rows])
        self._problem = replace(
            problem,
            lower=np.where(self._whole, self.values, problem.lower),
            upper=np.where(self._whole, self.values, problem.upper),
            integer=np.zeros(source.width, bool),
        )

    def solve(self) -> None:
        """Move to the exact best point, which a big M's leak or a tolerance may have missed."""
        try:
            step = presolve.for_engine(self._problem)
        except Contradiction:
            return
        if not step.problem.width:
            self.values = step.undo(np.zeros(0))
            return
        outcome = highs.solve(step.problem, self._control, highs.TIGHT)
        if outcome.status == "optimal" and outcome.values is not None:
            self.values = step.undo(outcome.values)

    def is_endless(self) -> bool:
        """Whether the score can fall for ever while the choices and the curves stay as they are."""
        held = np.zeros(self._source.width, bool)
        for curve in self._source.curves.values():
            held[[curve.column, *(c for each in curve.arguments for c in each.terms)]] = True
        problem = self._problem
        ends = self._source.lower, self._source.upper  # whole numbers without limits may run too
        lower, upper = (np.where(held, self.values, end) for end in ends)
        return has_ray(replace(problem, lower=lower, upper=upper), self._control)

    def ways_inside(self) -> Iterator[tuple[Floats, bool]]:
        """Directions that leave the edges, each with whether any of those is open.

        First only the open edges are left. Rounding can put a point beyond a closed one too.
        """
        curved = bool(self._source.curves)
        cone = self._cone(_TOUCHING_ON_CURVES if curved else _TOUCHING)
        if curved:
            tangents = [_tangent(each, self.values) for each in self._source.curves.values()]
            flat = np.zeros(len(tangents))
            cone = cone._replace(
                problem=cone.problem.with_rows(Matrix.from_rows(tangents), flat, flat)
            )
        for wanted, optional in ((cone.open, np.zeros_like(cone.closed)), (cone.closed,) * 2):
            if wanted.any() and (way := self._shortest_way(cone, optional)) is not None:
                yield way, bool(cone.open.any())

    def rule_out_if_empty(self) -> bool:
        """Forbid each set of the choices whose open edges contradict the other limits."""
        cone, found = self._cone(_TOUCHING), False
        edges = cone.open.copy()
        while edges.any() and (blamed := self._contradiction(cone.problem, edges)) is not None:
            self._forbid(blamed)
            edges &= ~blamed
            found = True
        return found

    def _cone(self, share: float) -> _Cone:
        problem, values = self._problem, self.values
        units = np.ones(problem.rows.height)
        units[: len(self._rules)] = [rule.unit for rule in self._rules]
        levels = problem.rows.times(values)
        reach = share * problem.rows.absolute().times(np.abs(values))
        near = share * np.abs(values)
        if share > _TOUCHING:
            reach, near = reach + share * np.minimum(units, 1.0), near + share
        capped = levels >= problem.row_upper - reach
        cone = replace(
            problem,
            lower=np.where(values <= problem.lower + near, 0.0, -np.inf),
            upper=np.where(values >= problem.upper - near, 0.0, np.inf),
            cost=np.zeros(problem.width),
            row_lower=np.where(levels <= problem.row_lower + reach, 0.0, -np.inf),
            row_upper=np.where(capped, 0.0, np.inf),
        )
        edges = np.array([rule.edge or "" for rule in self._rules] + [""] * len(self._source.rows))
        return _Cone(cone, capped & (edges == "open"), capped & (edges == "closed"))

    def _shortest_way(self, cone: _Cone, optional: Flags) -> Floats | None:
        """It clears each open edge by its unit, and as many of the `optional` ones as it can."""
        problem, width = cone.problem, cone.problem.width
        rows, extra = problem.rows, np.flatnonzero(optional)
        row_upper = problem.row_upper.copy()
        row_upper[np.flatnonzero(cone.open)] = [-each for each in self._units(cone.open)]
        # The columns are the rise in each of the piece's, its fall, and the room at each edge.
        both_ways = Matrix.from_entries(
            rows.height,
            np.concatenate([rows.row_of_entries(), rows.row_of_entries(), extra]),
            np.concatenate([rows.columns, rows.columns + width, 2 * width + np.arange(len(extra))]),
            np.concatenate([rows.values, -rows.values, self._units(optional)]),
        )
        effort = 1 / max(self._units(cone.open | optional))
        step = scaling.apply(
            Problem(
                lower=np.zeros(2 * width + len(extra)),
                upper=np.concatenate([problem.upper, -problem.lower, np.ones(len(extra))]),
                integer=np.zeros(2 * width + len(extra), bool),
                cost=np.append(np.full(2 * width, effort), np.full(len(extra), -1e4)),
                rows=both_ways,
                row_lower=problem.row_lower,
                row_upper=row_upper,
            )
        )
        outcome = highs.solve(step.problem, self._control)
        if outcome.status != "optimal" or outcome.values is None:
            return None
        moves = step.undo(outcome.values)
        return moves[:width] - moves[width : 2 * width]

    def _units(self, edges: Flags) -> list[float]:
        return [self._rules[row].unit for row in np.flatnonzero(edges).tolist()]

    def _contradiction(self, cone: Problem, edges: Flags) -> Flags | None:
        """The rows that together leave no direction that clears the edges, if they do."""
        rows, chosen = cone.rows, np.flatnonzero(edges)
        rows = rows.keep_entries(~self._whole[rows.columns])
        sizes = rows.largest_in_rows(np.abs(rows.values), 1.0)
        with_room = Matrix.from_entries(
            rows.height,
            np.append(rows.row_of_entries(), chosen),
            np.append(rows.columns, np.full(len(chosen), cone.width)),
            np.append(rows.values, sizes[chosen]),
        )
        problem = cone.with_columns(np.array([-np.inf]), np.ones(1), np.zeros(1, bool))
        problem = replace(problem, rows=with_room, cost=np.append(cone.cost, -1.0))
        step = scaling.apply(problem)
        outcome = highs.solve(step.problem, self._control, highs.TIGHT)
        if outcome.status != "optimal" or outcome.values is None or outcome.prices is None:
            return None
        # In a cone, any room at all can be stretched to 1.
        blamed: Flags = outcome.prices != 0
        return blamed if step.undo(outcome.values)[-1] < 0.5 and blamed[edges].any() else None

    def _forbid(self, blamed: Flags) -> None:
        source = self._source
        rows = np.flatnonzero(blamed[: len(self._rules)]).tolist()
        columns = set(self._problem.rows.keep_rows(blamed).columns.tolist())
        same = [self._rules[row].switch for row in rows] + [
            self._keeps_value(column) for column in sorted(columns) if self._whole[column]
        ]
        source.require(total(same), high=len(same) - 1.0)

    def _keeps_value(self, column: int) -> Form:
        form, value = self._source.form_of(column), float(self.values[column])
        if self._source.are_binary([column]):
            return form if value else -form + 1
        return is_zero(self._source, form - value)


def _as_row(rule: Rule) -> Row:
    return Row(rule.form.terms, -math.inf, -rule.form.constant)


def _tangent(curve: Curve, values: Floats) -> dict[int, float]:
    """Terms that add up to 0 along the curve. A vertical or undefined slope gives none."""
    arguments = np.array([[value_at(each, values)] for each in curve.arguments])
    with np.errstate(all="ignore"):
        if curve.operation == "norm":
            slopes = arguments / np.linalg.norm(arguments)
        else:
            formula = OPERATIONS[curve.operation]
            assert isinstance(formula, Formula) and formula.partials is not None
            slopes = np.array(formula.partials(arguments, formula.value(arguments)))
    pairs = zip(slopes.ravel().tolist(), curve.arguments, strict=True)
    terms = combine((slope, form) for slope, form in pairs if form.terms).terms
    return terms | {curve.column: -1.0} if all(map(math.isfinite, terms.values())) else {}
