"""Solving many workbooks at once. A file goes to its worker and back as bytes."""

import os
import tempfile
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from sheetopt.destination import Destination
from sheetopt.errors import SheetoptError, own_fault
from sheetopt.log import say
from sheetopt.options import FilePath
from sheetopt.report.result import Result, Status
from sheetopt.report.sweep import Tally
from sheetopt.workbook.files import check_writable, read_bytes, replace_file
from sheetopt.workers.dispatch import Workers
from sheetopt.workers.tasks import Lost

SolveFile = Callable[[Path], Result | list[Result]]  # writes beside the file, or into it

_STOPPED = "The run was stopped before this workbook was solved."


class _Sent(NamedTuple):
    name: str
    folder: str  # how the name is introduced in messages
    data: bytes


class _Returned(NamedTuple):
    results: list[Result]
    files: dict[Path, bytes]  # by the paths in the results, which are the worker's


class Batch:
    def __init__(self, paths: Sequence[Path], output: FilePath | None, in_place: bool) -> None:
        self._folder = Path(output) if output is not None and os.path.isdir(output) else None
        if output is not None and self._folder is None and len(paths) > 1:
            raise SheetoptError(
                f"With several workbooks, -o names a folder, and there is no folder {output}. "
                "Create it, or leave -o out to write each answer beside its workbook."
            )
        file = None if self._folder else output
        self._sources = [Destination(path, file, in_place) for path in paths]
        self._inputs = set(map(_identity, paths))
        self._stems = Counter(self._beside(path, path.stem) for path in paths)
        self._results = [[_failure("no_solution", _STOPPED)] for _ in paths]
        self._check_names(paths)

    def _beside(self, source: Path, name: str) -> str:
        return _identity((self._folder or source.parent) / name)

    def _check_names(self, paths: Sequence[Path]) -> None:
        first: dict[str, Path] = {}
        for path in paths:
            if (key := self._beside(path, path.name)) in first:
                raise SheetoptError(
                    f"The answers to {first[key]} and {path} would go to the same file. "
                    "Give each workbook once, and those with one name in separate runs."
                )
            first[key] = path

    def run(
        self, solve: SolveFile, workers: Workers, on_progress: Callable[[Tally], None] | None
    ) -> list[Result]:
        sent = {n: each for n in range(len(self._sources)) if (each := self._read(n))}
        numbers = list(sent)
        workers.run(
            partial(partial, _solve_sent, solve),
            list(sent.values()),
            lambda at, outcome: self._receive(numbers[at], outcome),
            on_progress,
        )
        for source, results in zip(self._sources, self._results, strict=True):
            for result in results:
                result.source = source.source
        return [result for results in self._results for result in results]

    def _read(self, number: int) -> _Sent | None:
        destination = self._sources[number]
        path = destination.source
        try:
            data = read_bytes(path)
            if destination.in_place or destination.output:
                check_writable(destination.output or path)
        except SheetoptError as error:
            self._results[number] = [_failure("error", str(error))]
            return None
        return _Sent(path.name, str(path).removesuffix(path.name), data)

    def _receive(self, number: int, outcome: _Returned | Lost) -> None:
        source = self._sources[number]
        try:
            if isinstance(outcome, Lost):
                raise SheetoptError(outcome.message)
            written = {
                path: self._write(source, path, data) for path, data in outcome.files.items()
            }
        except SheetoptError as error:
            self._results[number] = [_failure("error", str(error))]
        else:
            for result in outcome.results:
                result.output = result.output and written[result.output]
                result.html = result.html and written[result.html]
            self._results[number] = outcome.results
        say(f"{source.source}: {self._results[number][0].status}.")

    def _write(self, destination: Destination, made: Path, data: bytes) -> Path:
        target = self._target(destination, made)
        if target == destination.source:
            destination.check_source_unchanged()
        replace_file(target, lambda stream: stream.write(data))
        return target

    def _target(self, destination: Destination, made: Path) -> Path:
        source, name = destination.source, made.name
        if destination.output and made.suffix == ".html":
            return destination.output.with_suffix(".html")
        if destination.output or name == source.name:
            return destination.choose(made.suffix, "solved")
        if self._stems[self._beside(source, source.stem)] > 1 and made.suffix != source.suffix:
            name = source.name + name.removeprefix(source.stem)  # plan.xls beside plan.xlsx
        target = (self._folder or source.parent) / name
        if _identity(target) in self._inputs:
            raise SheetoptError(
                f"The answer would replace {target}, which is also one of the workbooks to solve. "
                "Leave that one out, or choose another folder with -o."
            )
        return target


def _identity(path: Path) -> str:
    return os.path.normcase(os.path.realpath(path))


def _failure(status: Status, message: str) -> Result:
    return Result(status=status, message=message, sheet="", problem_class="")


def _solve_sent(solve: SolveFile, sent: _Sent) -> _Returned | Lost:
    with tempfile.TemporaryDirectory(prefix="sheetopt-") as folder:

        def reworded(text: str) -> str:
            return text.replace(os.path.join(folder, ""), sent.folder)

        try:
            path = Path(folder, sent.name)
            path.write_bytes(sent.data)
            found = solve(path)
        except Exception as error:
            return Lost(
                reworded(str(error) if isinstance(error, SheetoptError) else own_fault(error))
            )
        results = found if isinstance(found, list) else [found]
        for result in results:
            result.warnings = list(map(reworded, result.warnings))
        made = [path for result in results for path in (result.output, result.html) if path]
        return _Returned(results, {path: path.read_bytes() for path in made})
