"""How well CP-SAT is likely to suit a model, from one look at each formula."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import chain
from typing import Literal

import numpy as np

from sheetopt.model.model import OPAQUE, Flags, Model
from sheetopt.model.operations import OPERATIONS
from sheetopt.solver.core.problem import Contradiction
from sheetopt.solver.engines.cpsat.grid import find_grid
from sheetopt.solver.engines.cpsat.outline import COMPARISONS, PASSING, Outline
from sheetopt.solver.engines.cpsat.symmetry import find_labels
from sheetopt.solver.engines.engine import Objection

_EXTREMES = ("max", "min", "abs")
_QUICKLY_EXAMINED = 2500  # formulas
_MOST_FORMULAS = 60_000
_LONGEST_PERMUTATION = 160


def strength(model: Model) -> Literal["none", "second", "first"]:
    longest = max(map(len, model.permutations), default=0)
    if len(model.definitions) > _MOST_FORMULAS or longest > _LONGEST_PERMUTATION:
        return "none"
    if objection(model) is not None:
        return "none"
    if _has_triangle(chain(_rivals(model, (*COMPARISONS, *_EXTREMES)), _switched(model))):
        return "first"
    if not (model.integer | (model.lower == model.upper))[: model.variable_count].all():
        return "none"
    return "first" if model.permutations or _has_labels(model) else "second"


def is_on_trial(model: Model) -> bool:
    """Whether it comes first on a guess, such as that an ABS is an overlap and no mere distance."""
    sure = not model.cost.any() or _has_triangle(_rivals(model, COMPARISONS))
    return not sure and strength(model) == "first"


def objection(model: Model) -> Objection | None:
    """Others may turn up as the model is written for CP-SAT, such as its size."""
    free = (~model.integer & (model.lower < model.upper))[: model.variable_count]
    fluid = set(np.flatnonzero(free).tolist())
    for column, operation, arguments in model.definitions:
        if operation == OPAQUE:
            return Objection(column, "cannot be read as algebra")
        facts = OPERATIONS[operation]
        moving = [not fluid.isdisjoint(each.terms) for each in arguments]
        if operation in PASSING or (operation == "multiply" and not all(moving)):
            fluid.update([column] * any(moving[facts.heads :]))
        elif facts.shape == "smooth" and any(moving):
            return Objection(column, "is curved in a number that need not be whole")
    return None


def _rivals(model: Model, operations: Collection[str]) -> Iterator[set[int]]:
    """Pairs of variables that a formula sets against each other, as it does tasks."""
    amounts = set(np.flatnonzero(~_binary(model)[: model.variable_count]).tolist())
    for _, operation, arguments in model.definitions:
        if operation in operations and len(arguments) < 4:
            yield amounts & {column for each in arguments for column in each.terms}


def _switched(model: Model) -> Iterator[set[int]]:
    """Likewise, those whose difference a binary limits."""
    short = model.rows.keep_rows(np.diff(model.rows.starts) == 3)
    columns, weights = short.columns.reshape(-1, 3), short.values.reshape(-1, 3)
    switches = _binary(model)[columns]
    balanced = (switches.sum(axis=1) == 1) & ((weights * ~switches).sum(axis=1) == 0)
    return map(set, columns[balanced][~switches[balanced]].reshape(-1, 2).tolist())


def _binary(model: Model) -> Flags:
    return model.integer & (model.lower >= 0) & (model.upper <= 1)


def _has_triangle(pairs: Iterator[set[int]]) -> bool:
    neighbours: dict[int, set[int]] = defaultdict(set)
    for first, second in (pair for pair in pairs if len(pair) == 2):
        if not neighbours[first].isdisjoint(neighbours[second]):
            return True
        neighbours[first].add(second)
        neighbours[second].add(first)
    return False


def _has_labels(model: Model) -> bool:
    """Whether it is a puzzle, or has colours or bins. HiGHS is better where choices have costs."""
    compared: set[int] = set()
    positions: set[int] = set()
    for _, operation, arguments in model.definitions:
        if operation == "equal":
            compared.update(*(each.terms for each in arguments))
        elif operation in ("lookup", "select", "table", "match") and model.cost.any():
            positions.update(*(each.terms for each in arguments[:2]))
    if sum(column < model.variable_count for column in compared - positions) < 3:
        return False
    if not model.cost.any() or len(model.definitions) > _QUICKLY_EXAMINED:
        return True
    with suppress(Contradiction):
        outline = Outline(model, lambda: None)
        return bool(find_labels(outline, find_grid(outline)))
    return False
