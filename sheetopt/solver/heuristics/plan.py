"""Chooses the methods for a model, and passes on only the points that are progress."""

import math
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Literal, cast

import numpy as np

from sheetopt.model import clock
from sheetopt.model.model import Floats, Model
from sheetopt.solver.heuristics.alternation import alternation_for
from sheetopt.solver.heuristics.annealing.suitability import role
from sheetopt.solver.heuristics.landscape import Landscape, Trial, best_of
from sheetopt.solver.heuristics.local import LocalSolver
from sheetopt.solver.heuristics.multistart import Multistart
from sheetopt.solver.heuristics.projection import nearest
from sheetopt.solver.heuristics.turns import Terms, take_turns

Method = Literal["auto", "local", "search"]

_IGNORED = "ignore", None, Warning, re.compile(r"scipy\.|sheetopt\.solver\.heuristics\."), 0
_WORTH_COMPILING = 5.0  # effort
_SLOW_POINT = 1e-3  # effort
_FEWEST_STEPS = 240  # that any limit on effort leaves room for, however large the model


def find_points(
    model: Model,
    should_stop: Callable[[], bool],
    seconds: float,
    *,
    method: Method = "auto",
    starts: Sequence[Floats] = (),
    effort: float = math.inf,
    seed: int = 1,
    shared: Callable[[], Floats | None] = lambda: None,
    patient: bool = False,
    announce: Callable[[str], None] = lambda _name: None,
) -> Iterator[Floats]:
    """Feasible values of the variables, each better than the last, until more is unlikely to help.

    `starts` are tried besides the model's own. A run that ends by itself, or because it has used
    its `effort`, is repeatable. `shared` gives the best point that any method has. A `patient`
    search goes on for as long as the model's size leaves any hope. Each kind of search `announce`s
    its name.
    """
    annealing = role(model) if effort > _WORTH_COMPILING and method != "local" else "none"
    spent = clock.stopwatch(seconds if patient else None)
    with _quiet():
        land: Landscape = Landscape(
            model, lambda: land.effort > effort or spent() >= seconds or should_stop()
        )
    effort = max(effort, _FEWEST_STEPS * land.tape.effort(model.variable_count + 1))
    terms = Terms(annealing, lambda: seconds - spent(), patient, seed, shared, announce)
    points = _progress(land, method, [*starts, model.start], terms)
    while True:
        with _quiet():  # but not across the yield, where the caller's code runs
            values = next(points, None)
        if values is None:
            return
        yield values + 0.0


def polish(model: Model, values: Floats, should_stop: Callable[[], bool]) -> Floats | None:
    """The local optimum of the continuous variables near `values`, or None if not feasible."""
    with _quiet():
        land = Landscape(model, should_stop)
        local = LocalSolver(land)
        # Mended first, or a score that owes something to a broken row could not be matched.
        mended = local.sharpened(_snapped(land, values))
        found = local.sharpened(local.solve(mended, nearby=True))
        usable = land.domain.allows(found.values) and land.tolerable(found.values)
    return found.values + 0.0 if usable else None


@contextmanager
def _quiet() -> Iterator[None]:
    """A search strays into errors and overflow as a matter of course.

    Each adds and removes a filter of its own: `catch_warnings` would undo another thread's.
    """
    filters = cast(list[object], warnings.filters)
    filters.insert(0, _IGNORED)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        with suppress(ValueError):  # the host program has reset them
            filters.remove(_IGNORED)


def _snapped(land: Landscape, values: Floats) -> Trial:
    usable = np.where(np.isfinite(values), values, 0.0)
    return land.trial(land.domain.snapped_one(usable))


def _progress(
    land: Landscape, method: Method, starts: Sequence[Floats], terms: Terms
) -> Iterator[Floats]:
    if land.domain.empty:
        return
    local, best = LocalSolver(land), Trial(land.model.start, np.inf)
    given = [_snapped(land, values) for values in {x.tobytes(): x for x in starts}.values()]
    for trial in _trials(land, local, method, given, terms):
        if trial.beats(best) and land.domain.allows(trial.values):
            if land.absurd(trial):
                break
            # The last digits of a large model's start would only delay the solve from it.
            delays = best.merit == np.inf and land.tape.effort_of_one > _SLOW_POINT
            sharp = local.sharpened(trial) if trial.feasible and not delays else trial
            if sharp.beats(best, 1e-12):
                best = sharp
                if best.feasible:
                    yield best.values
        if land.should_stop() or (land.aimless and best.feasible):
            break
    if best.defined and not best.feasible and land.tolerable(best.values):
        yield best.values


def _trials(
    land: Landscape, local: LocalSolver, method: Method, given: list[Trial], terms: Terms
) -> Iterator[Trial]:
    yield best_of(*given)
    domain, random = land.domain, np.random.default_rng(terms.seed)
    if np.array_equal(domain.lower, domain.upper):
        return
    if method == "auto" and (alternation := alternation_for(land, random)):
        terms.announce("alternating search")
        best = best_of(*given)
        for trial in alternation.run(given):
            best = best_of(best, trial)
            yield trial
        if alternation.complete and best.feasible:
            return
        given = [best, *given]
    if domain.integer.any():
        given = [t if t.feasible else land.trial(nearest(land, t.values)) for t in given]
    continuous = not (domain.integer.any() or domain.sets)
    if method == "local" or (method == "auto" and continuous):
        terms.announce("local search")
        multistart = Multistart(land, local, random)
        yield from multistart.run(given)
        given = [multistart.best]
        if continuous and (method == "local" or multistart.convincing):
            return
    yield from take_turns(land, random, given, terms)
