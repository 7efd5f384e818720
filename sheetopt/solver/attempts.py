"""For each class of model, the ways to solve it, in the order in which they are tried.

The first nearly always settles the matter. The rest run only while no claim has survived checking.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from sheetopt.solver.engines import active_set, highs
from sheetopt.solver.problem import Outcome, Problem
from sheetopt.solver.watch import Watch

# HiGHS's quadratic method frees one variable a step, and each step costs their number squared.
_MANY_CURVED_COLUMNS = 1000


class Attempt(NamedTuple):
    engine: Callable[[Problem, Watch], Outcome]
    scaled: bool = True
    indicators: bool = False  # whether big-M rows become indicators, which cannot leak


def _scip(problem: Problem, watch: Watch) -> Outcome:
    from sheetopt.solver.engines import scip  # slow to import and seldom needed

    return scip.solve(problem, watch)


def _highs(**options: highs.Option) -> Callable[[Problem, Watch], Outcome]:
    return partial(highs.solve, options=options, tuned=True)


def _refined(engine: Callable[[Problem, Watch], Outcome]) -> Attempt:
    def solve(problem: Problem, watch: Watch) -> Outcome:
        outcome = engine(problem, watch)
        return outcome if outcome.cause else active_set.refine(problem, outcome, watch)

    return Attempt(solve)


LINEAR = (
    Attempt(_highs()),
    Attempt(_highs(**highs.TIGHT, presolve="off", infinite_bound=np.inf)),
    Attempt(_highs(**highs.TIGHT), scaled=False),
    Attempt(_highs(**highs.TIGHT, solver="ipm")),
    Attempt(_highs(presolve="off"), scaled=False),
)

INTEGER = (
    Attempt(_highs()),
    Attempt(_scip, indicators=True),
    Attempt(_highs(**highs.TIGHT, presolve="off")),
    Attempt(_scip, scaled=False, indicators=True),
    Attempt(_highs(**highs.TIGHT), scaled=False),
)

SCIP_LINEAR = (Attempt(_scip, indicators=True), Attempt(_scip, scaled=False, indicators=True))
SCIP_QUADRATIC = (_refined(_scip),)


def linear(warm: highs.WarmStart | None) -> tuple[Attempt, ...]:
    """A start can lead the first attempt astray, so the usual first attempt still follows it."""
    return (Attempt(partial(highs.solve, warm=warm, tuned=True)), *LINEAR) if warm else LINEAR


def quadratic(problem: Problem) -> tuple[Attempt, ...]:
    assert problem.hessian is not None
    usual = (
        _refined(_highs(qp_regularization_value=0.0)),
        _refined(_highs(presolve="off")),
    )
    direct = Attempt(active_set.solve)
    if np.count_nonzero(np.diff(problem.hessian.starts)) > _MANY_CURVED_COLUMNS:
        return (direct, *usual, _refined(_scip))
    return (*usual, direct, _refined(_scip))
