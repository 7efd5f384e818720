"""Calculates one point in plain Python, for a model whose steps are many and narrow.

Each period of a recurrence waits for the one before, so numpy would be called for a number or two
at a time, and spend nine tenths of the time on being called.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from sheetopt.model.facts import Formula
from sheetopt.model.model import Floats
from sheetopt.model.operations import OPERATIONS, calculate
from sheetopt.model.steps import Calls, Step, Sums

Scalar = Callable[..., float]

_SUM, _ONE, _SEVERAL, _ARRAYS = range(4)
_APART = 1e-13  # closer numbers are compared at 15 digits


def _power(base: float, exponent: float) -> float:
    if math.isnan(base + exponent) or (base == 0 and exponent <= 0):
        return math.nan
    may_be_odd_root = base < 0 < abs(exponent) < 1 and abs(1 / exponent % 2 - 1) < 1e-9
    return calculate("power", base, exponent) if may_be_odd_root else math.pow(base, exponent)


def _at_most(left: float, right: float) -> float:
    apart = abs(left - right) > _APART * abs(left)
    return float(left < right) if apart else calculate("at_most", left, right)


def _extreme(pick: Callable[[Sequence[float]], float], *numbers: float) -> float:
    return math.nan if any(map(math.isnan, numbers)) else pick(numbers)


_SCALARS: dict[str, Scalar] = {
    "linear": float,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "power": _power,
    "max": partial(_extreme, max),
    "min": partial(_extreme, min),
    "at_most": _at_most,
    "if": lambda test, yes, no: test if test != test else yes if test else no,
}
_SCALARS |= {n: op.plain for n, op in OPERATIONS.items() if isinstance(op, Formula) and op.plain}
_BY_OPERATION = {id(OPERATIONS[name]): scalar for name, scalar in _SCALARS.items()}


def _scalar(step: Step) -> Scalar | None:
    return _BY_OPERATION.get(id(step.operation)) if isinstance(step, Calls) else None


def seconds(steps: Sequence[Step]) -> float:
    """Roughly what a point would take."""
    arrays = sum(not isinstance(step, Sums) and not _scalar(step) for step in steps)
    results = sum(step.results.stop - step.results.start for step in steps)
    return 1.5e-5 * arrays + 2e-7 * results + 6e-8 * sum(int(step.sources.size) for step in steps)


class Scalars:
    """The instructions of some `Steps`. Each adds its results to the end of a list of slots."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self._program: list[tuple[int, Any, Any]] = []
        for step in steps:
            if isinstance(step, Sums) and not step.snaps:
                terms = list(zip(step.sources.tolist(), step.weights.ravel().tolist(), strict=True))
                spans = pairwise([*step.starts.tolist(), len(terms)])
                self._program += [(_SUM, None, terms[first:end]) for first, end in spans]
            elif scalar := _scalar(step):
                kind = _ONE if len(step.sources) == 1 else _SEVERAL
                calls = step.sources.T.tolist()
                self._program += [(kind, scalar, operator.itemgetter(*each)) for each in calls]
            else:
                self._program.append((_ARRAYS, _by_arrays(step), step.sources.ravel().tolist()))

    def run(self, given: Floats) -> Floats:
        """Every slot, from those of the inputs and constants."""
        work: list[float] = given.tolist()
        add = work.append
        for kind, function, sources in self._program:
            if kind == _SUM:
                result = 0.0
                for slot, weight in sources:
                    result += work[slot] * weight
                add(result)
            elif kind == _ARRAYS:
                work += function([work[slot] for slot in sources])
            else:
                try:
                    if kind == _SEVERAL:
                        result = function(*sources(work))
                    elif (result := sources(work)) == result:
                        result = function(result)
                except (ArithmeticError, ValueError):
                    result = math.nan
                add(result + (result - result))  # infinity becomes NaN
        return np.array(work)


def _by_arrays(step: Step) -> Callable[[list[float]], list[float]]:
    """The step itself, on a working array that holds only its sources and results."""
    count = step.sources.size
    results = slice(count, count + step.results.stop - step.results.start)
    alone = step._replace(results=results, sources=np.arange(count).reshape(step.sources.shape))

    def run(sources: list[float]) -> list[float]:
        work = np.empty((results.stop, 1))
        work[:count, 0] = sources
        alone.run(work)
        return list(work[count:, 0].tolist())

    return run
