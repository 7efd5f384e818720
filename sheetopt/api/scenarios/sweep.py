"""A sweep from file to file: share the scenarios out, gather the results and write their sheet."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Unpack

from sheetopt.api.destination import Destination
from sheetopt.api.executors.dispatch import Workers
from sheetopt.api.job import Job
from sheetopt.api.matrix.recognise import require_workbook
from sheetopt.api.options import (
    FilePath,
    ModelOptions,
    Texts,
    flags_from,
    joined,
    require_one_answer,
    search_options,
)
from sheetopt.api.outputs import check_write
from sheetopt.api.scenarios.notes import sweep_notes
from sheetopt.api.scenarios.plan import Question, SweepPlan, Values, plan_sweep
from sheetopt.api.scenarios.solving import ScenarioSolver, solve_scenarios
from sheetopt.report.sweep import Sweep, Tally
from sheetopt.solver.core.options import Engine, Options
from sheetopt.workbook.additions import Additions
from sheetopt.workbook.files import read_bytes


def sweep(
    path: FilePath,
    values: Values | None = None,
    *,
    scenarios: FilePath | None = None,
    watch: Texts | None = None,
    output: FilePath | None = None,
    in_place: bool = False,
    write: bool = True,
    sheet: str | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    engine: Engine = "auto",
    options: Options | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[Tally], None] | None = None,
    **model: Unpack[ModelOptions],
) -> Sweep:
    """Solve a model for every combination of `values`, or for each row of the table `scenarios`.

    `values` maps an input cell to a list, or to text such as `"12:30:6"`. The table is a range, a
    sheet or a CSV file. The workbook that is written has one more sheet, with the results, and the
    model's own cells as they were.
    """
    flags, pool = flags_from(model), Workers(workers, cluster)
    search = search_options(options, time_limit, gap, engine)
    require_one_answer(search, "each scenario")
    destination = Destination(path, output, in_place)
    check_write(destination, write)
    require_workbook(Path(path), "sweep")
    data = read_bytes(Path(path))
    job = Job(Path(path), data)
    if in_place:
        job.file.check_in_place(adds=True)
    target = destination.choose(job.file.suffix, "sweep") if write else None
    table = None if scenarios is None else os.fspath(scenarios)
    plan = plan_sweep(job, sheet, flags, values or {}, table, joined(watch))
    found = _run(job, data, plan, search, pool, on_progress)
    if target:
        _write(job, found, destination, target)
    return found


def _run(
    job: Job,
    data: bytes,
    plan: SweepPlan,
    options: Options,
    workers: Workers,
    on_progress: Callable[[Tally], None] | None,
) -> Sweep:
    """`data` is the job's file, which each worker reads for itself."""
    with job.timed("solve"):
        prepare = partial(_solver, data, job.path, plan.question, options, len(plan.rows))
        scenarios, reached = solve_scenarios(plan, prepare, workers, on_progress)
    if not reached:
        raise KeyboardInterrupt  # an empty table must not replace the results of an earlier run
    found = Sweep(
        scenarios=scenarios, warnings=plan.notes + sweep_notes(scenarios), timings=job.timings
    )
    for scenario in scenarios:
        if scenario.solved and not scenario.variables:  # no news to a reader of the sheet
            scenario.warnings.append("The sweep is too large to list its variables. Watch some.")
    return found


def _solver(
    data: bytes, path: Path, question: Question, options: Options, count: int
) -> ScenarioSolver:
    return ScenarioSolver(Job(path, data), question, options, count)


def _write(job: Job, sweep: Sweep, destination: Destination, target: Path) -> None:
    from sheetopt.report.render.sweep_sheet import sweep_sheet

    with job.stage("report"):
        sheet = sweep_sheet(job.book, sweep.scenarios, sweep.warnings)
    destination.check_source_unchanged()
    sweep.warnings += job.write(target, Additions(sheets=[sheet]), destination.in_place)
    sweep.output = target
