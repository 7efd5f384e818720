"""One model's solve, on one clock: read its formulas, search, check the answer and explain it."""

import math
from collections.abc import Callable, Collection
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, cast

from sheetopt import solver
from sheetopt.api.job import Job
from sheetopt.api.options import require_one_answer, with_stored
from sheetopt.api.searching import search, with_opinion
from sheetopt.messages import say
from sheetopt.model.clock import Deadline, OutOfTime, checking
from sheetopt.model.model import Floats
from sheetopt.report.explain.answer import add_entries, blank_result, build_result, explain
from sheetopt.report.explain.case import Case
from sheetopt.report.explain.outcome import unread_message
from sheetopt.report.result import Result
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.sheet_model.translate.allowance import Allowance
from sheetopt.sheet_model.translate.translation import Translation
from sheetopt.sheet_model.translate.verify import ErrorsMatter, Referee, Verdict
from sheetopt.solver.core.options import Options
from sheetopt.solver.core.solution import OnProgress, Progress, Settings, Solution

if TYPE_CHECKING:
    from sheetopt.api.goals import Pursuit
    from sheetopt.solver.core.warm_start import WarmStart
    from sheetopt.solver.methods.next_best.search import NextBest
    from sheetopt.solver.methods.targets import Closest

Read = Callable[[Declaration, Allowance], Translation]
Defer = Callable[[Case, Floats, Verdict], bool]


class _Found(NamedTuple):
    case: Case
    solution: Solution
    verdict: Verdict | None
    closest: "list[Closest]"
    pursuit: "Pursuit | None"  # of later goals
    next_best: "NextBest | None"


def solve_model(
    job: Job,
    declaration: Declaration,
    options: Options,
    reports: Collection[str],
    on_progress: OnProgress | None = None,
    *,
    read: Read | None = None,
    memory: "WarmStart | None" = None,
    most_entries: float = math.inf,
    defer: Defer | None = None,
) -> Result:
    """The job keeps the answer. `read` stands in for a fresh reading of the formulas.

    With more variables and constraints than `most_entries`, the result lists none of them,
    and seeks no conflict. Nor does it list them if `defer`, given a lone answer, returns True.
    """
    if declaration.each:
        require_one_answer(options, "each row or column")
    if options.trade_off is not None:
        from sheetopt.api.goals import for_trade_off  # not for a plain solve

        declaration = for_trade_off(declaration)
    settings = replace(_settings(declaration, with_stored(options, job.book)), memory=memory)
    deadline, relay = _start_clock(settings.time_limit, on_progress)
    settings, job.interrupted = replace(settings, on_progress=relay), False
    try:
        if declaration.each:
            from sheetopt.api.each.solving import solve_each  # not for a plain solve

            return solve_each(job, declaration, settings, reports, deadline)
        try:
            found = _answer(job, declaration, read or job.translate, settings, deadline)
        except ErrorsMatter:  # seldom, and keeping them could make a linear model nonlinear
            say("An error that changes no value matters after all, so the model is read again.")
            exact = partial(job.translate, keep_errors=True)
            found = _answer(job, declaration, exact, replace(settings, memory=None), deadline)
    except (OutOfTime, KeyboardInterrupt) as stop:
        job.interrupted = isinstance(stop, KeyboardInterrupt)
        result = blank_result(declaration, job.labels())
        result.message = unread_message(job.interrupted)
        result.warnings += declaration.warnings
    else:
        with job.stage("report"):
            result = _report(job, found, reports, deadline, most_entries, defer)
    result.timings = job.timings
    return result


def _answer(
    job: Job, declaration: Declaration, read: Read, settings: Settings, deadline: Deadline
) -> _Found:
    asked = solver.ENGINES.get(settings.engine)
    allowance = Allowance(deadline, may_search=not (asked and asked.proves))
    with job.stage("compile"), checking(deadline.enforce):
        translation = read(declaration, allowance)
    case = job.case(declaration, translation)
    say(_size(case))
    referee = Referee(job.evaluator.program, declaration, translation, job.inputs)
    with job.stage("solve"), checking(deadline.listen):
        settings = replace(settings, time_limit=deadline.share())
        next_best = _next_best(case, referee, settings)
        pursuit = _pursuit(translation, referee, settings)
        first = pursuit.first_settings() if pursuit else settings
        solve_first = partial(search, job, case, referee)
        solution, closest = next_best.run(solve_first) if next_best else solve_first(first)
        solution = pursuit.go_on(solution) if pursuit else solution
        job.interrupted = solution.interrupted
    with job.stage("check"):
        solution, verdict = job.finish(partial(referee.review, solution, job.recheck))
        if verdict:
            job.take(declaration, verdict)
        if settings.memory and solution.values is not None:
            settings.memory.keep_answer(case.model, solution.values)
    return _Found(case, solution, verdict, closest, pursuit, next_best)


def _report(
    job: Job,
    found: _Found,
    reports: Collection[str],
    deadline: Deadline,
    most_entries: float,
    defer: Defer | None,
) -> Result:
    case, solution, verdict, closest, pursuit, next_best = found
    case = replace(with_opinion(case, deadline), labels=job.labels())
    result = job.finish(partial(build_result, case, solution, verdict, closest))
    case = job.finish(partial(pursuit.describe, result, case, verdict)) if pursuit else case
    if result.variable_count + result.constraint_count > most_entries:
        return result
    is_alone = not (pursuit or next_best)
    if defer and verdict and is_alone and defer(case, cast(Floats, solution.values), verdict):
        return result
    job.finish(partial(add_entries, result, case, solution, verdict, reports))
    if pursuit:
        job.finish(partial(pursuit.add_curve, result, case))
    if next_best:
        from sheetopt.report.explain.next_best import add_next_best

        job.finish(partial(add_next_best, result, case, next_best))
    try:
        # A Stop that has ended the search must not cost the answer its reports.
        with nullcontext() if job.interrupted else checking(deadline.listen):
            explain(result, case, solution.values, closest, deadline)
    except KeyboardInterrupt:
        job.interrupted = True
        result.warnings.append("The run was stopped before its reports were complete.")
    return result


def _settings(declaration: Declaration, options: Options) -> Settings:
    """What Solver saved fills in for what the options leave open."""
    settled: dict[str, Any] = {
        "time_limit": options.time_limit or declaration.time_limit,
        "gap": options.gap or 0.0,
        "patient_gap": declaration.saved_gap if options.gap is None else 0.0,
    }
    return Settings(**vars(options) | settled)


def _next_best(case: Case, referee: Referee, settings: Settings) -> "NextBest | None":
    if settings.best is None:
        return None
    from sheetopt.api.next_best import next_best_search  # not for a plain solve

    return next_best_search(case, referee, settings)


def _pursuit(translation: Translation, referee: Referee, settings: Settings) -> "Pursuit | None":
    if translation.goals is None:
        return None
    from sheetopt.api.goals import Pursuit  # not for a plain solve

    return Pursuit(translation.goals, referee, settings)


def _size(case: Case) -> str:
    model, sheet = case.model, case.before.book.sheets[case.declaration.sheet]
    return (
        f"The model on {sheet.name}, {case.declaration.source}, has {len(model.cost):,} columns, "
        f"{model.rows.height:,} rows and {len(model.rows.values):,} coefficients."
    )


def _start_clock(
    limit: float | None, on_progress: OnProgress | None
) -> tuple[Deadline, OnProgress | None]:
    """The deadline, and a relay for the solver's progress that puts it on the same clock."""
    if on_progress is None:
        return Deadline(limit), None
    latest = Progress(0.0, None, None)

    def relay(progress: Progress) -> None:
        nonlocal latest
        latest = progress._replace(seconds=deadline.seconds)
        on_progress(latest)

    deadline = Deadline(limit, lambda: relay(latest))
    return deadline, relay
