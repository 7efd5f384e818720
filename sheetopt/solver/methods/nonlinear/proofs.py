"""Solves a model's formulation, and turns the engine's points and bounds into the model's."""

import math
from dataclasses import replace
from itertools import count
from typing import TYPE_CHECKING

import numpy as np

from sheetopt.messages import say
from sheetopt.model.model import Floats, Matrix, Model
from sheetopt.solver.core.control import SolveControl
from sheetopt.solver.core.incumbent import Claim
from sheetopt.solver.core.problem import Exchange, Outcome, Problem
from sheetopt.solver.core.tolerance import has_fine_rows
from sheetopt.solver.engines.engine import Engine, GlobalProblem
from sheetopt.solver.methods import table
from sheetopt.solver.methods.nonlinear import ratios
from sheetopt.solver.methods.nonlinear.incumbent import PROVEN_GAP, NonlinearIncumbent
from sheetopt.solver.methods.nonlinear.pieces import Piece
from sheetopt.solver.methods.plain import PlainSolve
from sheetopt.solver.presolve.scaling import is_ordinary
from sheetopt.solver.reformulate.forms import Form, combine, value_at
from sheetopt.solver.reformulate.formulation import Formulation
from sheetopt.solver.reformulate.linear_model import as_problem, is_linear, linear_model
from sheetopt.solver.reformulate.rewriter import rewrite

if TYPE_CHECKING:
    from sheetopt.solver.methods.branching import BranchingControl

_FINISHING = 0.5  # seconds for making an engine's last point exact, even after the time is up
_OFF_OPEN_EDGES = (1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13, 1e-6, 1e-5)
_OFF_CLOSED_EDGES = (1e-14, 1e-12, 1e-10, 1e-8, 1e-7, 1e-6)
_ROUNDS_BEFORE_MARGIN = 3
_MARGIN = 1e-4
_BETWEEN_TRADES = 1.0  # seconds; HiGHS solves a smaller model to fill in each point it is given
_FAR_BETTER = 0.01  # as a share: such a point repays starting the global search anew
_BLUR = {False: 1e-12, True: 1e-7}  # of a global search, without curves and with, as shares
_FAR = 1e4  # how many times the best score, or its size, the floor lies below 0


class Prover:
    def __init__(
        self,
        source: Formulation,
        incumbent: NonlinearIncumbent,
        control: SolveControl,
        engine: Engine,
        branching: "BranchingControl | None",
    ) -> None:
        self._source, self._incumbent, self._control = source, incumbent, control
        self._model, self._branching = incumbent.model, branching
        self._as_plain = GlobalProblem not in engine.forms
        self._engine: Engine | None = engine
        self.searched = False
        self._overtaken = False  # whether another method has found a far better point meanwhile

    def run(self) -> None:
        if ratios.is_ratio(self._model, self._source):
            with self._control.allowing(self._control.seconds_left() / 2):
                while self._goes_on() and self._prove_ratio():
                    pass
        for done in count():
            if done == _ROUNDS_BEFORE_MARGIN and self._as_plain and self._goes_on():
                self._find_point_clear_of_edges()
            if not self._goes_on() or not self._round():
                return

    def may_be_misled(self) -> bool:
        """By extreme numbers. A plain solve has checks of its own for those."""
        if self._as_plain:
            return False
        problem = as_problem(self._source, self._source.rows)
        weights = np.abs(problem.cost[problem.cost != 0])
        return not is_ordinary(problem) or bool(np.any((weights < 1e-3) | (weights > 1e4)))

    def _goes_on(self) -> bool:
        return not self._control.should_stop() and not self._incumbent.is_settled()

    def _round(self) -> bool:
        """One search. True if it has changed something, so that another could get further."""
        before, self.searched, self._overtaken = self._incumbent.best(), True, False
        outcome = self._plain() if self._as_plain else self._global()
        self._incumbent.claim(Claim(outcome.bound) if self._as_plain else self._claim(outcome))
        if outcome.status == "unbounded":
            return self._find_any_point()
        if outcome.values is None:
            return self._overtaken
        piece = self._realise(outcome.values)
        promised = value_at(self._source.score, piece.values)
        if not self._goes_on():
            return False
        after = self._incumbent.best()
        gained = after is not None and (before is None or not self._matches(before.score))
        if self._rule_out_if_empty(piece):
            return True
        if outcome.bound == -math.inf and self._incumbent.reaches(promised):
            self._incumbent.unbounded = piece.is_endless()
        return gained and not self._as_plain and not self._incumbent.is_extreme()

    def _claim(self, outcome: Outcome) -> Claim:
        """That of a global search."""
        source, best, curved = self._source, self._incumbent.best(), bool(self._source.curves)
        rows = [row.terms for row in source.rows] + [rule.form.terms for rule in source.rules]
        trusted = not has_fine_rows(Matrix.from_rows(rows), np.array(source.whole))
        size = best.score_size if best else abs(outcome.bound) if outcome.bound < math.inf else 0.0
        # Where it has finished, what is left between its point and ours is its tolerance.
        slack = PROVEN_GAP if curved and outcome.status == "optimal" else 0.0
        return Claim(outcome.bound, trusted, size * _BLUR[curved], slack, curved)

    def _rule_out_if_empty(self, piece: Piece) -> bool:
        """True if there is more to search."""
        empty = piece.rule_out_if_empty()
        if self._as_plain and not is_linear(self._source):  # the new rules have no big M
            engines = (each for each in table.ENGINES.values() if GlobalProblem in each.forms)
            self._engine = next((e for e in engines if table.is_usable(e, self._control)), None)
            self._as_plain = False
        return empty and self._engine is not None

    def _matches(self, score: float) -> bool:
        best = self._incumbent.best()
        return best is not None and best.score >= score - self._incumbent.tolerance(best)

    def _plain(self, margin: float = 0.0, aimless: bool = False) -> Outcome:
        model = linear_model(self._source, self._model, margin)
        if aimless:
            model = replace(model, cost=np.zeros_like(model.cost))
        problem = Problem.from_model(model)
        attempts = table.attempts(problem, self._control)
        attempts = self._branching.attempts(attempts) if self._branching else attempts
        exchange = None if aimless or margin or self._branching else self._exchange(problem.width)
        plain = PlainSolve(model, problem, self._control, attempts, exchange)
        solution = plain.run()
        self._incumbent.cause = plain.incumbent.cause
        if solution.status == "infeasible":
            return Outcome("infeasible", bound=math.inf)
        if solution.status == "unbounded":
            return Outcome("unbounded")
        if solution.values is None:
            return Outcome("stopped")
        values = solution.values[: self._source.width]
        if solution.status == "optimal":
            return Outcome("optimal", values, value_at(self._source.score, values))
        return Outcome("stopped", values, plain.incumbent.bound())

    def _exchange(self, width: int) -> Exchange:
        incumbent, count = self._incumbent, self._model.variable_count
        known = math.inf
        began = due = self._control.seconds + _BETWEEN_TRADES  # a quick solve stays repeatable

        def give(columns: Floats) -> None:
            nonlocal known
            known = min(known, value_at(self._source.score, columns))
            # Other points lean on the engine's tolerances until they have been made exact.
            if self._model.integer[:count].all() and self._control.seconds >= began:
                incumbent.offer(columns)

        def take() -> Floats | None:
            nonlocal known, due
            score, values = incumbent.lead_score, incumbent.lead_values()
            if values is None or score > known - 1e-6 * abs(score) or self._control.seconds < due:
                return None
            known, due = score, self._control.seconds + _BETWEEN_TRADES
            return np.append(values, np.full(width - count, np.nan))

        return Exchange(give, take)

    def _global(self) -> Outcome:
        source, best = self._source, self._incumbent.best()
        problem = self._posed(source, self._incumbent.score_size())
        if best is not None:
            gap = self._incumbent.tolerance(best) * (0.9 if source.curves else 1e-3)
            problem = problem._replace(cutoff=best.score - gap, gap=gap)

        deadline = self._control.seconds + self._control.seconds_left() / 4

        def enough(score: float, bound: float) -> bool:
            score = score if best is None or score < problem.cutoff - problem.gap else best.score
            self._control.note(score, bound)
            lead, young = self._incumbent.lead_score, self._control.seconds < deadline
            self._overtaken = young and score - lead > _FAR_BETTER * abs(lead)
            return self._overtaken or self._control.close_enough(min(score, lead), bound)

        return self._search_globally(problem._replace(enough=enough))

    def _search_globally(self, problem: GlobalProblem) -> Outcome:
        assert self._engine
        began = self._control.seconds
        search = self._branching.search_globally if self._branching else self._engine.solve
        outcome = search(problem, self._control)
        self._incumbent.cause = outcome.cause
        beaten = outcome.status == "infeasible" and problem.cutoff < math.inf
        verdict = "nothing beats the best answer" if beaten else outcome.status
        say(f"The global search took {self._control.seconds - began:.2f} s: {verdict}.")
        return outcome

    def _posed(self, source: Formulation, size: float) -> GlobalProblem:
        best, unknown = self._incumbent.best(), np.full(len(self._model.cost), np.nan)
        columns = unknown if best is None else self._incumbent.columns(best.values)
        sizes = source.from_model(self._incumbent.sizes())
        for column, operation, arguments, _ in source.curves.values():
            if operation == "multiply" and column not in source.sources and best is not None:
                # One of the squares that a quadratic was split into; together they have its size.
                sizes[column] = math.prod(_spread(each, sizes) for each in arguments)
        if not size:
            size = min(max(map(abs, source.score.terms.values()), default=1.0), 1.0)
        # Whole steps in the score must stay well clear of SCIP's tolerances.
        unit = size if source.curves else min(size, 1.0)
        far = _FAR * max(size, abs(source.score.constant), abs(best.score) if best else 100.0)
        least = combine((w, source.form_of(c)) for c, w in source.score.terms.items()).low
        floor = -far if math.isinf(least) else -math.inf
        return GlobalProblem(source, source.from_model(columns), sizes, unit, floor=floor)

    def _prove_ratio(self) -> bool:
        """True if it has found a better point instead, which needs a proof of its own."""
        if (best := self._incumbent.best()) is None:
            return False
        self.searched = True
        level = best.score - 0.9 * self._incumbent.tolerance(best)
        model = ratios.difference(self._model, level)
        source = rewrite(model)
        size = _score_size(model, best.columns)
        problem = self._posed(source, size)._replace(
            cutoff=-model.offset - 1e-8 * size, gap=1e-7 * size
        )
        outcome = self._search_globally(problem)
        if outcome.bound >= problem.cutoff:
            self._incumbent.claim(self._claim(Outcome("stopped", bound=level)))
        elif outcome.values is not None:
            self._polish(outcome.values)
        return not self._matches(best.score)

    def _realise(self, values: Floats) -> Piece:
        """Find the answer of the model that a point of the formulation stands for."""
        piece = Piece(self._source, values, self._control)
        with self._control.allowing(
            _FINISHING + (0 if self._control.interrupted else self._control.seconds_left()),
            finishing=True,
        ):
            if self._source.curves:
                self._polish(piece.values)
            else:
                piece.solve()
                self._incumbent.offer(piece.values)
            promised = value_at(self._source.score, piece.values)
            if not self._incumbent.reaches(promised):
                self._step_inside(piece, promised)
        return piece

    def _polish(self, columns: Floats) -> None:
        from sheetopt.solver.heuristics.plan import polish

        values = columns[: self._model.variable_count]
        polished = polish(self._model, values, self._control.should_stop)
        # SCIP's own point leans on its tolerances, and so could beat the true optimum.
        self._incumbent.offer(values if polished is None else polished)

    def _step_inside(self, piece: Piece, promised: float) -> None:
        rounded = np.array([float(f"{value:.7g}") for value in piece.values])
        for values in (piece.values, rounded) if self._source.curves else ():
            self._incumbent.offer(values)
        for direction, is_open in piece.ways_inside():
            for step in _OFF_OPEN_EDGES if is_open else _OFF_CLOSED_EDGES:
                if self._incumbent.reaches(promised):
                    return
                self._incumbent.offer(piece.values + step * direction)

    def _find_point_clear_of_edges(self) -> None:
        """Ruling out empty pieces one by one may take long, so get a good answer meanwhile."""
        with self._control.allowing(self._control.seconds_left() / 2):
            outcome = self._plain(margin=_MARGIN)
        if outcome.values is not None:
            self._incumbent.offer(outcome.values)
            self._realise(outcome.values)

    def _find_any_point(self) -> bool:
        """Where every rule has a big M, a ray of the formulation leads on from any real answer."""
        outcome = self._plain(aimless=True)
        if outcome.values is None:
            self._incumbent.claim(Claim(outcome.bound))
            return False
        piece = Piece(self._source, outcome.values, self._control)
        self._incumbent.offer(piece.values)
        self._step_inside(piece, value_at(self._source.score, piece.values))
        self._incumbent.unbounded = self._incumbent.best() is not None
        return not self._incumbent.unbounded and self._rule_out_if_empty(piece)


def _spread(form: Form, sizes: Floats) -> float:
    return math.hypot(*(weight * sizes[column] for column, weight in form.terms.items()))


def _score_size(model: Model, columns: Floats) -> float:
    return float(np.abs(model.cost * columns).sum())
