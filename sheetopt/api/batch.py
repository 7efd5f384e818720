"""Solving many workbooks at once. A file goes to its worker and back as bytes."""

import tempfile
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Unpack

from sheetopt.api.batch_outputs import BatchOutputs
from sheetopt.api.destination import Destination, WorkerCopy
from sheetopt.api.executors.dispatch import Workers
from sheetopt.api.executors.executor import Listen, Lost
from sheetopt.api.functions import solve, solve_all
from sheetopt.api.options import (
    FilePath,
    FilePaths,
    ModelOptions,
    Texts,
    flags_from,
    paths_from,
    reports_from,
    search_options,
)
from sheetopt.api.outputs import check_write, left_as_it_was
from sheetopt.api.scenarios.inputs import Input
from sheetopt.messages import SheetoptError, message_for, say
from sheetopt.report.result import Result, bare_result
from sheetopt.report.sweep import Tally
from sheetopt.solver.core.options import Engine, Options
from sheetopt.workbook.files import check_writable, read_bytes

SolveFile = Callable[..., Result | list[Result]]  # writes beside the file, or into it

_STOPPED = "The run was stopped before this workbook was solved."


def solve_many(
    paths: FilePaths,
    *,
    output: FilePath | None = None,
    in_place: bool = False,
    write: bool = True,
    report: Texts | None = None,
    sheet: str | None = None,
    values: Mapping[str, Input] | None = None,
    all_models: bool = False,
    time_limit: float | None = None,
    gap: float | None = None,
    engine: Engine = "auto",
    best: int | None = None,
    differ_by: int | None = None,
    trade_off: int | None = None,
    options: Options | None = None,
    workers: int | None = None,
    cluster: str | None = None,
    on_progress: Callable[[Tally], None] | None = None,
    **model: Unpack[ModelOptions],
) -> list[Result]:
    """`solve` each file or, with `all_models`, `solve_all`. For several, `output` is a folder.

    The results come in order, each with its `source`. A file that cannot be used gives a result
    with the status "error", and does not hold up the others.
    """
    flags, pool = flags_from(model), Workers(workers, cluster)
    search = search_options(options, time_limit, gap, engine, best, differ_by, trade_off)
    files, reports = paths_from(paths), sorted(reports_from(report))
    if not files:
        raise SheetoptError("There is nothing to solve. Give at least one workbook.")
    check_write(Destination(files[0], output, in_place), write)
    shared: dict[str, Any] = {"in_place": in_place, "write": write, "report": reports}
    one: SolveFile = partial(
        solve, workers=1, sheet=sheet, values=values, options=search, **shared, **model
    )
    if all_models:
        if sheet is not None or values or flags.model or flags.describes_model:
            raise SheetoptError(
                "all_models solves each model as it is stored. Give no sheet or cells."
            )
        one = partial(
            solve_all, overwrite_formulas=flags.overwrite_formulas, options=search, **shared
        )
    return _BatchSolve(BatchOutputs(files, output, in_place), write).run(one, pool, on_progress)


class _Sent(NamedTuple):
    path: Path
    data: bytes


class _Returned(NamedTuple):
    results: list[Result]
    files: dict[Path, bytes]  # by the paths in the results, which are the worker's


class _BatchSolve:
    def __init__(self, outputs: BatchOutputs, write: bool) -> None:
        self._outputs, self._write = outputs, write
        self._results = [[bare_result("no_solution", _STOPPED)] for _ in outputs.destinations]

    def run(
        self, solve: SolveFile, workers: Workers, on_progress: Callable[[Tally], None] | None
    ) -> list[Result]:
        sent = {n: each for n in range(len(self._results)) if (each := self._read(n))}
        numbers = list(sent)
        workers.run(
            lambda: partial(_solve_sent, solve),
            list(sent.values()),
            lambda at, outcome: self._receive(numbers[at], outcome),
            on_progress,
        )
        for number, results in enumerate(self._results):
            for result in results:
                result.source = self._outputs.destinations[number].source
            if self._write and not any(result.output for result in results):
                results[-1].warnings += map(left_as_it_was, self._outputs.earlier(number))
        return [result for results in self._results for result in results]

    def _read(self, number: int) -> _Sent | None:
        destination = self._outputs.destinations[number]
        path = destination.source
        try:
            data = read_bytes(path)
            if destination.in_place or destination.output:
                check_writable(destination.output or path)
        except SheetoptError as error:
            self._results[number] = [bare_result("error", str(error))]
            return None
        return _Sent(path, data)

    def _receive(self, number: int, outcome: _Returned | Lost) -> None:
        try:
            results = self._written(number, outcome)
        except SheetoptError as error:
            results = [bare_result("error", str(error))]
        self._results[number] = results
        say(f"{self._outputs.destinations[number].source}: {results[0].status}.")

    def _written(self, number: int, outcome: _Returned | Lost) -> list[Result]:
        if isinstance(outcome, Lost):
            raise SheetoptError(outcome.message)
        files = outcome.files.items()
        ours = {path: self._outputs.write(number, path.suffix, data) for path, data in files}
        for result in outcome.results:
            result.output = result.output and ours[result.output]
            result.html = result.html and ours[result.html]
        return outcome.results


def _solve_sent(solve: SolveFile, sent: _Sent, listen: Listen | None) -> _Returned | Lost:
    with tempfile.TemporaryDirectory(prefix="sheetopt-") as folder:
        try:
            path = Path(folder, sent.path.name)
            path.write_bytes(sent.data)
            found = solve(WorkerCopy(path, sent.path), on_progress=listen)
        except Exception as error:
            return Lost(message_for(error))
        results = found if isinstance(found, list) else [found]
        made = [path for result in results for path in (result.output, result.html) if path]
        return _Returned(results, {path: path.read_bytes() for path in made})
