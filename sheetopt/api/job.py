"""One run through a workbook: read it, keep the answers to its models, and write them."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO, TypeVar

import numpy as np

from sheetopt import parse_ranges, writeback
from sheetopt.api.collector import collector_paused
from sheetopt.api.declaring import declare
from sheetopt.formula_to_model import translate
from sheetopt.messages import SheetoptError
from sheetopt.report.explain.case import Case
from sheetopt.report.labels import Labels
from sheetopt.sheet_model.declaration import Declaration, Flags
from sheetopt.sheet_model.spec import ModelSpec
from sheetopt.sheet_model.translate.allowance import Allowance
from sheetopt.sheet_model.translate.order import solving_order
from sheetopt.sheet_model.translate.second_opinion import Opinion, second_opinion
from sheetopt.sheet_model.translate.translation import Translation
from sheetopt.sheet_model.translate.verify import (
    Calculate,
    Referee,
    Verdict,
)
from sheetopt.workbook.additions import Additions
from sheetopt.workbook.address import Cell
from sheetopt.workbook.book import DefinedName, Workbook
from sheetopt.workbook.files import replace_file
from sheetopt.workbook.formats.opening import open_bytes, open_file
from sheetopt.workbook.formula.program import Program
from sheetopt.workbook.formula.recalculate import recalculate
from sheetopt.workbook.values import Constant

T = TypeVar("T")


class Job:
    def __init__(self, source: Path | Workbook, data: bytes | None = None) -> None:
        """Only a job that starts from a path has a `file`. `data` stands in for its contents."""
        self.timings: dict[str, float] = {}
        self.interrupted = False
        self.recheck: Calculate | None = None  # a quicker way to check each of many answers
        # For rows that are worth sharing out: how a worker gets the same model, and how many may.
        self.reopen: Callable[[], tuple[Job, Declaration]] | None = None
        self.workers: int | None = None
        self._typed: Mapping[Cell, Constant] = {}  # inputs changed in the book, but not in the file
        self._inputs: dict[Cell, float] = {}  # every value that a solve has settled so far
        self._variables: list[Cell] = []  # those of them that go into the file as numbers
        self._opinion: tuple[object, set[Cell], Opinion] | None = None  # after what it was on
        with self.stage("read"):
            if isinstance(source, Workbook):
                self.book = source
            else:
                self.path, self.data = source, data
                self.file = open_file(source) if data is None else open_bytes(data, source)
                self.book = self.file.book
            self.evaluator = recalculate(Program(self.book), {})

    @contextmanager
    def timed(self, name: str) -> Iterator[None]:
        start = time.perf_counter()
        try:
            yield
        finally:
            self.timings[name] = self.timings.get(name, 0.0) + time.perf_counter() - start

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        # A large model makes millions of objects and no garbage: collecting doubles the time.
        with collector_paused(), self.timed(name):
            yield

    def rename(self, additions: Additions) -> None:
        """Go on as if the workbook had these names."""
        names = dict(self.book.names)
        for name in additions.dropped_names:
            del names[name.sheet, name.name.lower()]
        names.update({(name.sheet, name.name.lower()): name for name in additions.names})
        self.use_names(names)

    def use_names(self, names: dict[tuple[int | None, str], DefinedName]) -> None:
        self.book.names = names
        self.evaluator = recalculate(Program(self.book), self._inputs)

    def restart(self, typed: Mapping[Cell, Constant]) -> None:
        """Forget every answer. `typed` holds the input cells that now differ from the file."""
        self._typed, self._inputs, self._variables, self.interrupted = typed, {}, [], False
        with self.stage("read"):
            self.evaluator = recalculate(self.evaluator.program, {})

    @property
    def inputs(self) -> dict[Cell, float]:
        return self._inputs

    def settle(self, inputs: dict[Cell, float]) -> None:
        """Go on as if these were all the answers so far."""
        self._inputs, self._variables = inputs, list(inputs)
        self.evaluator = recalculate(self.evaluator.program, inputs)

    def declare(
        self, sheet: str | None, flags: Flags, added: ModelSpec | None = None
    ) -> Declaration:
        with self.stage("read"):
            site = parse_ranges.choose_site(self.evaluator, sheet, flags)
            return declare(site, flags, added)

    def declare_all(self, flags: Flags) -> list[Declaration]:
        with self.stage("read"):
            sites = parse_ranges.find_sites(self.evaluator)
            if not sites:
                raise parse_ranges.no_model(self.evaluator)
            return [declare(site, flags) for site in sites]

    def in_order(self, declarations: list[Declaration]) -> list[Declaration]:
        with self.stage("compile"):
            return solving_order(self.evaluator, declarations)

    def case(self, declaration: Declaration, translation: Translation | None = None) -> Case:
        with self.stage("compile"):
            translation = translation or translate(
                self.evaluator.program, declaration, self._inputs
            )
        opinion = partial(self._second_opinion, declaration, translation)
        return Case(self.evaluator, declaration, translation, self.labels(), opinion)

    def _second_opinion(self, declaration: Declaration, translation: Translation) -> Opinion:
        """It is about the file, so one serves until an input brings other formulas into play."""
        program, formulas, last = self.evaluator.program, translation.formulas, self._opinion
        goals = [declaration.objective, *declaration.later]
        subject = (program, declaration.variables, goals, declaration.requirements)
        if not last or last[0] != subject or not last[1].issuperset(formulas):
            found = second_opinion(program, declaration, formulas, self._all_variables)
            last = self._opinion = subject, set(formulas), found
        return last[2]

    def _all_variables(self) -> Iterator[Cell]:
        for site in parse_ranges.find_sites(self.evaluator):
            with suppress(SheetoptError):
                yield from declare(site, Flags()).variables

    def labels(self) -> Labels:
        return Labels(self.book, self.evaluator.values)

    def adopt(self, declaration: Declaration, answer: Mapping[Cell, float]) -> Verdict:
        """Check an answer that was found earlier, and go on as if it had just been found."""
        program, translation = self.evaluator.program, self.case(declaration).translation
        plain = recalculate(program, self._inputs | dict(answer))  # for the cells of any loops
        values = [
            x if type(x := plain.value(c)) is float else math.nan for c in translation.unknowns
        ]
        verdict = Referee(program, declaration, translation, self._inputs).judge(np.array(values))
        self.take(declaration, verdict)
        return verdict

    def take(self, declaration: Declaration, verdict: Verdict) -> None:
        self.evaluator, self._inputs = verdict.evaluator, verdict.inputs
        self._variables += declaration.variables

    def translate(
        self, declaration: Declaration, allowance: Allowance, keep_errors: bool = False
    ) -> Translation:
        return translate(self.evaluator.program, declaration, self._inputs, allowance, keep_errors)

    def finish(self, work: Callable[[], T]) -> T:
        """Ctrl-C asks for the answer so far, so it takes a second one to end work on that."""
        try:
            return work()
        except KeyboardInterrupt:
            self.interrupted = True
            return work()

    def changes(self) -> writeback.Changes:
        """The edits that put every answer so far into the workbook."""
        answer = {cell: self._inputs[cell] for cell in self._variables}
        return writeback.changes_for(self.evaluator, answer, self._typed)

    def write(self, target: Path, additions: Additions, in_place: bool) -> list[str]:
        """Write every answer so far, and return what the user should know about the file."""
        fill = partial(self.write_to, additions=additions, in_place=in_place)
        return self.finish(partial(replace_file, target, fill))

    def write_to(self, stream: BinaryIO, additions: Additions, in_place: bool = False) -> list[str]:
        with self.stage("write"):
            changes = self.changes()
            self.file.write(stream, changes.edits, changes.unshared, additions, in_place)
        return changes.warnings + self.file.notes(in_place)
