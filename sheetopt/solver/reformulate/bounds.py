"""The bounds that a problem's rows and definitions imply for each column, where it is defined."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from sheetopt.model.intervals import EVERYTHING, Interval
from sheetopt.model.model import Affine, Definition, Flags, Floats, Matrix, Model, Table
from sheetopt.model.operations import OPERATIONS, interval
from sheetopt.solver.core.problem import Contradiction, Problem
from sheetopt.solver.presolve import singletons_to_bounds
from sheetopt.solver.presolve.big_m_to_tight_m import propagate
from sheetopt.solver.reformulate.usage import always_needed, span

_ROUNDS = 8
_Limit = tuple[dict[int, float], float]  # the terms add up to no more than the number


def with_set_bounds(model: Model) -> Problem:
    problem = Problem.from_model(model)
    lower, upper, integer = problem.lower.copy(), problem.upper.copy(), problem.integer.copy()
    ranges = [(list(members), 1, len(members)) for members in model.permutations]
    ranges += [(list(each.columns), 0, 1) for each in model.ordered_sets if each.kind == 3]
    for columns, low, high in ranges:
        lower[columns] = np.maximum(lower[columns], low)
        upper[columns] = np.minimum(upper[columns], high)
        integer[columns] = True
    bounded = replace(problem, lower=lower, upper=upper, integer=integer)
    # Rows on defined columns must stay rows, since those columns get new bounds of their own.
    tight = singletons_to_bounds.apply(bounded).problem
    return replace(bounded, lower=tight.lower, upper=tight.upper)


def column_bounds(model: Model) -> tuple[Floats, Floats]:
    problem = with_set_bounds(model)
    return implied_bounds(problem, always_needed(problem), lambda: None)


def implied_bounds(
    problem: Problem, needed: Flags, check_time: Callable[[], None]
) -> tuple[Floats, Floats]:
    rows, limits = _upper_limits(problem, needed)
    lower, upper = problem.lower.copy(), problem.upper.copy()
    for _ in range(_ROUNDS):
        before = lower.copy(), upper.copy()
        known: dict[tuple[int, float], Interval] = {}
        for definition in problem.definitions:
            check_time()
            _narrow(definition, lower, upper, known)
        _require_order(lower, upper)
        new_lower, new_upper = propagate(rows, limits, lower, upper)
        lower = -_tidied(-new_lower, -lower, problem.integer)
        upper = _tidied(new_upper, upper, problem.integer)
        _require_order(lower, upper)
        if np.array_equal(lower, before[0]) and np.array_equal(upper, before[1]):
            break
    return lower + 0.0, upper + 0.0


def _narrow(
    definition: Definition, lower: Floats, upper: Floats, known: dict[tuple[int, float], Interval]
) -> None:
    """`known` has the spans found so far: each rank of a list has the whole list as arguments."""
    column, operation, arguments = definition
    spans = []
    for each in arguments:
        if (key := (id(each.terms), each.constant)) not in known:
            known[key] = span(each, lower, upper)
        spans.append(known[key])
    low, high = interval(operation, spans, square=arguments[:1] == arguments[1:])
    lower[column], upper[column] = max(lower[column], low), min(upper[column], high)


def _tidied(new: Floats, old: Floats, integer: Flags) -> Floats:
    """Upper bounds, rounded up to few digits unless they gain too little to be worth having.

    A bound that differs from a limit only by rounding would turn up in answers.
    """
    result = old.copy()
    for column in np.flatnonzero(new < old).tolist():
        bound = float(new[column])
        if abs(bound) > 1e15:
            continue
        short = float(f"{bound:.6g}")
        if abs(short - bound) > 1e-12 * abs(bound):
            short = float(f"{bound + 1e-5 * abs(bound):.6g}")
        result[column] = min(old[column], short)
    whole: Floats = np.floor(np.minimum(new, old) + 1e-6)
    return np.where(integer, np.where(np.abs(whole) < 1e15, whole, old), result)


def _require_order(lower: Floats, upper: Floats) -> None:
    """Bounds that cross by no more than a row's tolerance change places."""
    crossed = np.flatnonzero(lower > upper)
    low, high = lower[crossed], upper[crossed]
    if np.any(low - high > 1e-7 + 1e-9 * np.abs(low)):
        raise Contradiction
    lower[crossed], upper[crossed] = high, low


def _upper_limits(problem: Problem, needed: Flags) -> tuple[Matrix, Floats]:
    implied = [
        limit for each in problem.definitions if needed[each.column] for limit in _implied(each)
    ]
    negated = problem.rows._replace(values=-problem.rows.values)
    rows = problem.rows.above(negated).above(Matrix.from_rows([terms for terms, _ in implied]))
    limits = np.concatenate([problem.row_upper, -problem.row_lower, [each for _, each in implied]])
    return rows.keep_rows(np.isfinite(limits)), limits[np.isfinite(limits)]


def _implied(definition: Definition) -> Iterator[_Limit]:
    """Linear limits that hold wherever the definition has a value."""
    column, operation, arguments = definition
    if operation in ("linear", "max", "abs", "floor"):
        room = 1.0 if operation == "floor" else 0.0
        yield from (_limit(each, 1.0, room, {column: -1.0}) for each in arguments)
    if operation in ("linear", "min", "floor"):
        yield from (_limit(each, -1.0, 0.0, {column: 1.0}) for each in arguments)
    if operation == "abs":
        yield _limit(arguments[0], -1.0, 0.0, {column: -1.0})
    for argument, (low, high) in zip(arguments, _domains(definition), strict=False):
        yield _limit(argument, 1.0, high, {})
        yield _limit(argument, -1.0, -low, {})


def _domains(definition: Definition) -> list[tuple[float, float]]:
    """The ranges outside which the first few arguments give an error."""
    _, operation, arguments = definition
    if isinstance(table := arguments[-1] if arguments else None, Table):
        return [(1.0, count + 1.0) for count in table.values.shape]
    if operation == "select":
        return [(1.0, len(arguments))]
    if operation == "table" and not arguments[2].terms:
        width = arguments[2].constant
        return [(1.0, (len(arguments) - 3) // width + 1), (1.0, width + 1)]
    if operation in ("match", "bracket") and not any(each.terms for each in arguments[1:]):
        keys = [each.constant for each in arguments[1:] if not math.isnan(each.constant)] or [0.0]
        return [(min(keys), max(keys) if operation == "match" else math.inf)]
    facts = OPERATIONS.get(operation)
    return [facts.domain] if facts and facts.domain != EVERYTHING else []


def _limit(argument: Affine, sign: float, most: float, others: dict[int, float]) -> _Limit:
    terms = {column: sign * weight for column, weight in argument.terms.items()}
    return terms | others, most - sign * argument.constant
