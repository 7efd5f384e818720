"""Tries every answer of a small model of whole numbers, which needs no tolerance at all."""

import math
from collections.abc import Callable

import numpy as np

from sheetopt.model.model import Flags, Floats, Model
from sheetopt.model.tape import Tape
from sheetopt.solver.core.control import SolveControl

_MOST_WORK = 2**26  # points times the numbers that each needs: about a second
_BATCH = 2**13


def least_score(
    model: Model,
    lower: Floats,
    upper: Floats,
    accept: Callable[[Floats], bool],
    control: SolveControl,
) -> float | None:
    """The score of the best point within the bounds that is accepted; infinite if none is.

    None if the model is not of that kind, or the work was stopped.
    """
    count = model.variable_count
    counts = (upper - lower + 1)[:count]
    if not _is_small(model, counts, lower[:count] == upper[:count]):
        return None
    tape, total, best = Tape(model), int(counts.prod()), math.inf
    strides = np.append(1, np.cumprod(counts[:-1])).astype(np.int64)
    for first in range(0, total, _BATCH):
        if control.should_stop():
            return None
        numbers = np.arange(first, min(first + _BATCH, total))[:, np.newaxis]
        points = lower[:count] + numbers // strides % counts.astype(np.int64)
        scores = _scores(model, tape.batch(points))
        hopeful = np.flatnonzero(scores < best)
        for at in hopeful[np.argsort(scores[hopeful], kind="stable")]:
            if control.should_stop():
                return None
            if accept(points[at]):
                best = float(scores[at])
                break
    return best


def _is_small(model: Model, counts: Floats, fixed: Flags) -> bool:
    if model.black_box or model.permutations or model.ordered_sets:
        return False
    if not np.all(model.integer[: len(counts)] | fixed) or not np.all(counts >= 1):
        return False
    terms = sum(len(each.terms) + 1 for d in model.definitions for each in d.arguments)
    work = len(model.cost) * (1 + model.rows.height / 8) + terms
    return bool(np.log2(counts).sum() + math.log2(work) <= math.log2(_MOST_WORK))


def _scores(model: Model, columns: Floats) -> Floats:
    """Infinite for the points that are plainly no answer."""
    rows = np.zeros((model.rows.height, len(model.cost)))
    rows[model.rows.row_of_entries(), model.rows.columns] = model.rows.values
    used = (model.cost != 0) | rows.any(axis=0)
    rows, cost, columns = rows[:, used], model.cost[used], columns[:, used]
    with np.errstate(all="ignore"):
        levels, room = columns @ rows.T, 1e-6 + 1e-14 * (np.abs(columns) @ np.abs(rows).T)
        holds = (levels >= model.row_lower - room) & (levels <= model.row_upper + room)
        scores = columns @ (model.sign * cost)
    return np.where(holds.all(axis=1) & np.isfinite(scores), scores, np.inf)
