"""The functions that programs, and the command line, call."""

import gc
import os
import sys
from collections.abc import Callable, Mapping
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, NoReturn, Unpack

from sheetopt.api.destination import Destination
from sheetopt.api.job import Job
from sheetopt.api.matrix.recognise import is_matrix_file, require_workbook
from sheetopt.api.options import (
    FilePath,
    FilePaths,
    ModelOptions,
    Texts,
    check_count,
    flags_from,
    paths_from,
    reports_from,
    search_options,
    several,
)
from sheetopt.api.outputs import Outputs
from sheetopt.api.solving import solve_model
from sheetopt.messages import SheetoptError, listing
from sheetopt.report.kinds import REPORTS
from sheetopt.report.result import Result, Written
from sheetopt.report.review import Review
from sheetopt.sheet_model.declaration import Declaration, Flags
from sheetopt.solver.core.control import is_engine_left_running
from sheetopt.solver.core.options import Engine, Options
from sheetopt.solver.core.solution import Progress
from sheetopt.workbook.files import replace_file

if TYPE_CHECKING:
    from sheetopt.api.loaded import LoadedModel
    from sheetopt.api.scenarios.inputs import Input


def solve(
    path: FilePath,
    *,
    output: FilePath | None = None,
    in_place: bool = False,
    write: bool = True,
    report: Texts | None = None,
    sheet: str | None = None,
    values: "Mapping[str, Input] | None" = None,
    time_limit: float | None = None,
    gap: float | None = None,
    engine: Engine = "auto",
    best: int | None = None,
    differ_by: int | None = None,
    trade_off: int | None = None,
    options: Options | None = None,
    workers: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    merge: FilePaths | None = None,
    quadratic: FilePath | None = None,
    osl_bounds: bool = False,
    **model: Unpack[ModelOptions],
) -> Result:
    """Solve a workbook, MPS or LP file, and write a workbook with the answer if `write` is true.

    The options are those of `sheetopt solve`; `values` maps input cells to new values, as `--set`
    does. A model with no answer gives a result that says why; a file, model or option that cannot
    be used raises `SheetoptError`.
    """
    flags = flags_from(model)
    search = search_options(options, time_limit, gap, engine, best, differ_by, trade_off)
    destination, reports = Destination(path, output, in_place), reports_from(report)
    check_count("--workers", workers)
    if values:
        require_workbook(path, "--set")
    if is_matrix_file(Path(path)):
        from sheetopt.api.matrix.solving import solve_matrix
        from sheetopt.api.matrix.sources import ModelFiles

        paths = [Path(path), *paths_from(merge)]
        sources = ModelFiles(paths, quadratic, osl_bounds, sheet, flags, destination.title)
        return solve_matrix(sources, destination, reports, write, search, on_progress)
    outputs = Outputs(destination, reports, write)
    job = outputs.open(search)
    if merge or quadratic is not None or osl_bounds:
        raise SheetoptError(
            f"{path} is a workbook, and --merge, --quadratic and --osl-bounds are for solving a "
            "matrix file. Join the files with 'sheetopt convert', and solve what it writes."
        )
    declaration = _declared(job, sheet, flags, values)
    others = [] if reports >= set(REPORTS) else sorted(reports - {"answer", "html"})
    if declaration.each and others:  # asking for all is no slip: the two that it lacks say so
        raise SheetoptError(
            f"A model that is solved for each {declaration.each.noun} has no {listing(others)} "
            "report. Ask for the answer report alone."
        )
    job.reopen, job.workers = partial(_reopen, job.path, job.data, sheet, flags, values), workers
    result = solve_model(
        job, declaration, search, outputs.reports_for(job, declaration), on_progress
    )
    outputs.write(job, [result])
    return result


def _declared(
    job: Job, sheet: str | None, flags: Flags, values: "Mapping[str, Input] | None"
) -> Declaration:
    if not values:
        return job.declare(sheet, flags)
    from sheetopt.api.scenarios.one_scenario import declare_with

    return declare_with(job, sheet, flags, values)


def _reopen(path: Path, data: bytes | None, *declared: Any) -> tuple[Job, Declaration]:
    return (job := Job(path, data)), _declared(job, *declared)


def solve_all(
    path: FilePath,
    *,
    output: FilePath | None = None,
    in_place: bool = False,
    write: bool = True,
    report: Texts | None = None,
    time_limit: float | None = None,
    gap: float | None = None,
    engine: Engine = "auto",
    best: int | None = None,
    differ_by: int | None = None,
    trade_off: int | None = None,
    options: Options | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    overwrite_formulas: bool = False,
) -> list[Result]:
    """Solve every model in a workbook, and write one copy with all the answers that were found.

    The results come in sheet order. The time limit is for each model.
    """
    require_workbook(path, "--all")
    search = search_options(options, time_limit, gap, engine, best, differ_by, trade_off)
    outputs = Outputs(Destination(path, output, in_place), reports_from(report), write)
    job = outputs.open(search)
    declarations = job.declare_all(Flags(overwrite_formulas=overwrite_formulas))
    by_sheet = {}
    for each in job.in_order(declarations):
        by_sheet[each.sheet] = solve_model(
            job, each, search, outputs.reports_for(job, each), on_progress
        )
        if job.interrupted:
            break
    results = [by_sheet[sheet] for sheet in sorted(by_sheet)]
    if len(results) < len(declarations):
        results[-1].warnings.append("The run was stopped before every model had been solved.")
    outputs.write(job, results)
    return results


def load(
    file: FilePath | BinaryIO,
    *,
    sheet: str | None = None,
    name: str | None = None,
    **model: Unpack[ModelOptions],
) -> "LoadedModel":
    """Read a workbook once, to change it and solve it many times.

    `name` is what messages call a workbook that comes as a stream.
    """
    from sheetopt.api.loaded import LoadedModel

    flags = flags_from(model)
    if isinstance(file, str | PathLike):
        require_workbook(Path(file), "load")
        return LoadedModel(Job(Path(file)), Path(file).absolute(), sheet, flags)
    return LoadedModel(Job(Path(name or "workbook"), file.read()), None, sheet, flags)


def check(
    path: FilePath,
    *,
    sheet: str | None = None,
    max_blocks: int | None = None,
    **model: Unpack[ModelOptions],
) -> list[Review]:
    """Each model as it is understood, without solving it. If none is declared, a proposed one."""
    from sheetopt.api.checkup import review_workbook

    require_workbook(path, "check")
    check_count("--max-blocks", max_blocks)
    return review_workbook(Job(Path(path)), sheet, flags_from(model), max_blocks)


def define(
    path: FilePath,
    *,
    output: FilePath | None = None,
    in_place: bool = False,
    sheet: str | None = None,
    detected: bool = False,
    remove_constraint: Texts | int | None = None,
    switch_off: Texts | int | None = None,
    switch_on: Texts | int | None = None,
    as_names: bool = False,
    save_as: str | None = None,
    switch_to: str | None = None,
    rename_model: str | None = None,
    delete_model: str | None = None,
    **model: Unpack[ModelOptions],
) -> Written:
    """Store a model in the workbook, or change the one that is there.

    The options are those of `sheetopt define`. With `detected`, the model is the one that `check`
    proposes. A constraint is given by its text, or by its number in `check`'s short list.
    """
    from sheetopt.api.checkup import with_guess
    from sheetopt.api.defining import Edits, define_model

    require_workbook(path, "define")
    flags, destination = flags_from(model), Destination(path, output, in_place)
    gone, off, on = map(several, (remove_constraint, switch_off, switch_on))
    edits = Edits(gone, off, on, as_names, save_as, switch_to, rename_model, delete_model)
    job = Job(Path(path))
    target = destination.choose(job.file.suffix, "defined")
    if in_place:
        job.file.check_in_place(adds=True)
    if detected:
        sheet, flags = with_guess(job, sheet, flags)
    _, changes, notes = define_model(job, sheet, flags, edits)
    destination.check_source_unchanged()
    replace_file(target, lambda stream: job.file.write(stream, (), {}, changes, in_place))
    return Written(target, [*notes, *job.file.notes(in_place)])


def convert(
    inputs: FilePaths,
    output: FilePath,
    *,
    sheet: str | None = None,
    quadratic: FilePath | None = None,
    osl_bounds: bool = False,
    **model: Unpack[ModelOptions],
) -> Written:
    """Write the model of a workbook, MPS or LP file in the format that the output's name ends in.

    Several inputs are merged by row and column name. `sheet` and `model` are about the first.
    """
    from sheetopt.api.matrix.converting import convert_files
    from sheetopt.api.matrix.sources import ModelFiles

    if not (paths := paths_from(inputs)):
        raise SheetoptError("There is nothing to convert. Give at least one input file.")
    sources = ModelFiles(paths, quadratic, osl_bounds, sheet, flags_from(model))
    return convert_files(sources, Path(output))


def end_process(code: int) -> NoReturn:
    """Exit at once, for a program that has solved and has nothing left to do."""
    if is_engine_left_running():  # it would abort the process if it woke during a tidy exit
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()
    sys.exit(code)
