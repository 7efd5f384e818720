"""A loaded workbook for a front that draws it in one process and solves it in another."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import BinaryIO, cast

from sheetopt.api.editor import ModelSpec
from sheetopt.api.job import Job
from sheetopt.api.loaded import LoadedModel
from sheetopt.api.options import FilePath
from sheetopt.api.snapshot import SnapshotModel
from sheetopt.api.view.cells import Cells
from sheetopt.api.view.interruptions import undisturbed
from sheetopt.api.view.remodelling import Models, Remodelled
from sheetopt.api.view.stored_looks import StoredLooks
from sheetopt.model.clock import checkpoint
from sheetopt.report.result import Result, Written
from sheetopt.sheet_model.declaration import Flags
from sheetopt.workbook.additions import Additions, NewSheet
from sheetopt.workbook.address import Cell
from sheetopt.workbook.book import Entry
from sheetopt.workbook.values import Constant
from sheetopt.writeback import changes_for_entries, not_recalculated


class ViewedModel(LoadedModel):
    def __init__(self, name: str, data: bytes, entries: Mapping[Cell, Entry] | None = None) -> None:
        """`entries` are written into the file first, so what is solved is what will be saved."""
        job = Job(Path(name or "workbook"), data)
        self._notes = job.file.notes(in_place=False)  # which a converted copy no longer knows
        self._rewritten: list[Cell] = []
        if entries:
            changes = changes_for_entries(job.evaluator, entries)
            job.file.write(stream := io.BytesIO(), changes.edits, changes.unshared)
            job = Job(job.path, stream.getvalue())
            self._rewritten = sorted(edit.cell for edit in changes.edits)
        super().__init__(job, None, None, Flags())
        self.book = job.book
        self._unstored: dict[str, ModelSpec] = {}
        self._models: Models | None = None

    def hold(self, values: Mapping[Cell, Entry]) -> None:
        """Only these cells differ from the file. In a variable cell, it is a starting value."""
        constants = cast(Mapping[Cell, Constant], values)  # as these cells have no formula
        if self._repeats.inputs.changed_since(constants):
            self._forget()
            with undisturbed():
                self._start_again(constants)

    def keep(self, answers: Iterable[Mapping[Cell, float]]) -> None:
        """Leave earlier answers in their cells, as if they had been typed, and no other."""
        values = {c: x for c, x in merged(answers).items() if not self.book.formula(c)}
        self.hold(self._repeats.inputs.values | values)
        self._start_again(self._repeats.inputs.values)

    def _forget(self) -> None:
        """The inputs or the names are about to change."""
        self._models = None

    def expect_changes(self) -> None:
        """Do now, for want of other work, what the first changed input would wait for."""
        for number in self._repeats.inputs.readers(self._job.evaluator.program).sheets:
            checkpoint()
            _ = self.book.sheets[number].grid

    def list_alternatives(self, result: Result) -> None:
        """Save their report, and none of those that describe only the first."""
        self._last = result, set()

    def _has_changed(self) -> bool:
        return bool(self._rewritten) or super()._has_changed()

    def _unanswered(self) -> list[str]:
        return []  # the page has its own words for what a download holds

    def save(self, output: FilePath | BinaryIO) -> Written:
        written = super().save(output)
        notes = [*written.warnings, *self._notes]
        notes += [
            f"The new model on {sheet} has no variables yet, so it is not in the file. Add its "
            "variables, and download again."
            for sheet, spec in self._unstored.items()
            if spec.parts
        ]
        known, grid_of = self._job.evaluator.values, self.book.grid_of
        formulas = filter(self.book.formula, self._rewritten)
        if blank := [c for c in formulas if c not in known and c not in grid_of(c).results]:
            notes.append(not_recalculated(self.book, blank))
        return Written(written.output, list(dict.fromkeys(notes)))

    @cached_property
    def _stored(self) -> StoredLooks:
        return StoredLooks(self._job.file)

    def cells(self, answers: Iterable[Mapping[Cell, float]]) -> Cells:
        """With the changed inputs, and these answers in the variable cells."""
        return Cells(self._job.evaluator.program, self._stored, merged(answers))

    def models(self) -> Models:
        """Good until the next change."""
        self._models = self._models or Models(self._job, self._unstored)
        return self._models

    def remodel(self, change: Remodelled) -> None:
        self._forget()
        self._start_again(self._repeats.inputs.values)
        self._job.rename(change.names)
        self._unstored.pop(change.sheet, None)
        if change.unstored:
            self._unstored[change.sheet] = change.unstored
        self._turn_to(self._sheet, Flags())

    def store(self, sheet: str, spec: ModelSpec) -> None:
        flags = spec.as_flags()
        self._forget()
        self._start_again(self._repeats.inputs.values)
        self.define(sheet=sheet, minimize=flags.maximize is False, **asdict(flags))

    def stored(self, sheet: str) -> SnapshotModel:
        return SnapshotModel(self._job, sheet)

    def as_saved(self, sheet: str) -> SnapshotModel:
        """For a sweep, which goes back to what its file holds: this one holds every change."""
        written = self.save(stream := io.BytesIO())
        return SnapshotModel(Job(written.output, stream.getvalue()), sheet)

    def with_sheet(self, sheet: NewSheet) -> bytes:
        self._job.write_to(stream := io.BytesIO(), Additions(sheets=[sheet]))
        return stream.getvalue()


def merged(answers: Iterable[Mapping[Cell, float]]) -> dict[Cell, float]:
    values: dict[Cell, float] = {}
    for answer in answers:
        values.update(answer)
    return values
