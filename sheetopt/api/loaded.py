"""A workbook that is read once, and then changed and solved any number of times."""

import builtins
import math
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import BinaryIO, TypeGuard, Unpack

from sheetopt.api.declaring import NOT_STORED
from sheetopt.api.destination import Destination
from sheetopt.api.editor import ModelSpec, RangeSpec
from sheetopt.api.job import Job
from sheetopt.api.options import (
    FilePath,
    ModelOptions,
    Texts,
    constraints_from,
    flags_from,
    joined,
    reports_from,
    search_options,
)
from sheetopt.api.scenarios.inputs import Input, check_inputs, constant
from sheetopt.api.scenarios.readings import cell_values
from sheetopt.api.scenarios.repeats import Repeats
from sheetopt.messages import SheetoptError, counted, listing
from sheetopt.parse_ranges import choose_site
from sheetopt.report.result import Result, Written
from sheetopt.report.review import Review
from sheetopt.report.sweep import CellValue
from sheetopt.sheet_model.declaration import Declaration, Flags
from sheetopt.sheet_model.places import Places, sheet_number
from sheetopt.sheet_model.typed_constraints import typed_constraints
from sheetopt.solver.core.options import Engine, Options
from sheetopt.solver.core.solution import OnProgress
from sheetopt.workbook.additions import Additions, earlier_kinds, earlier_reports
from sheetopt.workbook.address import Cell
from sheetopt.workbook.files import replace_file
from sheetopt.workbook.values import Constant


class LoadedModel:
    """What `sheetopt.load` returns. `cells` is always a name or an address, or several.

    Any change takes the last answer out of the cells, and keeps it as the next solve's start.
    """

    def __init__(self, job: Job, source: Path | None, sheet: str | None, flags: Flags) -> None:
        self._job, self._repeats, self._source = job, Repeats(job), source
        self._sheet, self._flags = sheet, flags
        self._added = ModelSpec()  # what has been put in since the model was declared
        self._left_out: dict[str, list[str]] = {}  # notes on what `define` replaced, by sheet
        self._file_names = dict(job.book.names)
        self._last: tuple[Result, builtins.set[str]] | None = None  # with the reports to save
        if sheet is not None:
            sheet_number(job.book, sheet)

    def value(self, cells: Texts) -> CellValue | list[CellValue]:
        """The value of one cell, or a list for a range, row by row. Formulas are recalculated."""
        values = cell_values(self._job.evaluator, self._cells(cells))
        return values[0] if len(values) == 1 else values

    def set(self, cells: Texts, value: Input | Iterable[Input]) -> None:
        """Change input cells: one value for all of them, or one for each, row by row."""
        found, book = self._cells(cells), self._job.book
        variables: list[Cell] = []
        with suppress(SheetoptError):  # this may be the change that mends the model
            variables = self._declaration().variables
        check_inputs(self._job.evaluator.program, found, variables)
        given = zip(found, _one_each(value, len(found), cells), strict=True)
        new = {cell: constant(book, each, book.address(cell)) for cell, each in given}
        self._start_again(self._repeats.inputs.values | new)

    def set_bounds(
        self, cells: Texts, lower: float | None = None, upper: float | None = None
    ) -> None:
        """Replace variables' own bounds: None keeps one, and `math.inf` lifts it.

        The sheet's constraints still hold, and a binary stays within 0 and 1.
        """
        found, changed = self._cells(cells), {}
        for side, bound, wrong in (("lower", lower, math.inf), ("upper", upper, -math.inf)):
            if bound is not None and (math.isnan(bound) or bound == wrong):
                raise SheetoptError(f"The {side} bound of {cells} is {bound}. Give a number.")
            if bound is not None:
                changed[side] = getattr(self._added, side) | dict.fromkeys(found, float(bound))
        self._amend(replace(self._added, **changed))

    def set_integer(self, cells: Texts, integer: bool = True) -> None:
        """Make variables whole numbers or, with False, let them take fractions."""
        whole = self._added.whole | dict.fromkeys(self._cells(cells), bool(integer))
        self._amend(replace(self._added, whole=whole))

    def add_variables(self, cells: Texts) -> None:
        part = RangeSpec(joined(cells) or "")
        self._amend(self._added.with_parts([*self._added.parts, part]))

    def add_constraints(self, constraints: Texts) -> None:
        """Comparisons such as `"B4+C4<=10"`, cells that hold them, or such as `"B4=integer"`."""
        text = constraints_from(constraints) or ""
        parts = typed_constraints(self._places(), text, "the constraint", added=True)
        added = self._added.with_parts([*self._added.parts, *parts])
        self._job.case(self._declaration(added))  # refuse now what no solve could read
        self._amend(added)

    def reset(self) -> None:
        """Undo every change to the inputs, bounds, integer rules, variables and constraints."""
        self._added = ModelSpec()
        self._repeats.memory.answer = {}
        self._start_again({})

    def declare(self, sheet: str | None = None, **model: Unpack[ModelOptions]) -> None:
        """Turn to another model of the workbook, as `load` would. The changed inputs stay."""
        flags = flags_from(model)
        self._job.declare(sheet, flags)
        self._turn_to(sheet, flags)

    def define(
        self, *, sheet: str | None = None, detected: bool = False, **model: Unpack[ModelOptions]
    ) -> None:
        """As `declare`, but store the model in names, which `save` writes into the workbook."""
        from sheetopt.api.checkup import with_guess
        from sheetopt.api.defining import define_model

        flags = flags_from(model)
        if detected:
            sheet, flags = with_guess(self._job, sheet, flags)
        name, _, left_out = define_model(self._job, sheet, flags)
        self._turn_to(name, Flags(overwrite_formulas=flags.overwrite_formulas, model=flags.model))
        self._left_out[name] = self._left_out.get(name, []) + left_out

    def check(self) -> list[Review]:
        """As `sheetopt.check`, for the workbook as it now stands."""
        from sheetopt.api.checkup import review_workbook
        from sheetopt.report.explain.review import review_model

        if self._added != ModelSpec():
            return [review_model(self._job.case(self._declaration()))]
        sheet = self._sheet if self._flags.describes_model or self._flags.model else None
        return review_workbook(self._job, sheet, self._flags)

    def solve(
        self,
        options: Options | None = None,
        *,
        report: Texts | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        engine: Engine = "auto",
        best: int | None = None,
        differ_by: int | None = None,
        trade_off: int | None = None,
        on_progress: OnProgress | None = None,
    ) -> Result:
        """Solve from the last basis or answer. No file is written until `save`."""
        options = search_options(options, time_limit, gap, engine, best, differ_by, trade_off)
        kinds = reports_from(report)
        if "html" in kinds:
            raise SheetoptError("A loaded model has no html report. Save it, and solve that file.")
        self._start_again(self._repeats.inputs.values)
        declaration, book = self._declaration(), self._job.book
        wanted = kinds | earlier_kinds(book, book.sheets[declaration.sheet].name)
        result = self._repeats.solve(declaration, options, wanted, on_progress)
        self._last = result, wanted if result.has_answer else kinds
        return result

    def save(self, output: FilePath | BinaryIO) -> Written:
        """Write a copy with the changed inputs and the last solve's answer and reports.

        For a stream, the result's `output` is only a name with the right ending.
        """
        job, additions = self._job, self._additions()
        if isinstance(output, str | PathLike):
            destination = Destination(self._source or os.devnull, output, in_place=False)
            target = destination.choose(job.file.suffix, "solved")
            warnings = replace_file(target, lambda stream: job.write_to(stream, additions))
        else:
            target = Path(f"{job.path.stem}.solved{job.file.suffix}")
            warnings = job.write_to(output, additions)
        if self._added != ModelSpec():
            warnings.append(NOT_STORED)
        warnings += [note for notes in self._left_out.values() for note in notes]
        return Written(target, warnings + self._outdated(additions))

    def _outdated(self, additions: Additions) -> list[str]:
        """What the file held, and still holds, that no longer goes with the rest."""
        book, warnings = self._job.book, self._unanswered()
        renewed = {sheet.name for sheet in additions.sheets}
        kept = {book.sheets[number].name for number in earlier_reports(book).values()} - renewed
        if kept and self._has_changed():
            warnings.append(
                f"Inputs have changed since these sheets were made: {listing(sorted(kept))}. "
                "Solve their models again, or delete them."
            )
        return warnings

    def _unanswered(self) -> list[str]:
        note = "There is no answer to save, so the variable cells hold what they did in the file."
        return [] if self._last and self._last[0].has_answer else [note]

    def _has_changed(self) -> bool:
        return bool(self._repeats.inputs.values)

    def _additions(self) -> Additions:
        from sheetopt.report.render.sheets import report_sheets

        book, old = self._job.book, self._file_names
        last = self._last
        has_sheets = last and (last[1] or last[0].alternatives)
        return Additions(
            sheets=report_sheets(book, [last]) if last and has_sheets else (),
            names=[name for key, name in book.names.items() if old.get(key) != name],
            dropped_names=[name for key, name in old.items() if key not in book.names],
        )

    def _places(self) -> Places:
        evaluator, sheet = self._job.evaluator, self._job.book.active_sheet
        if self._sheet is not None:
            sheet = sheet_number(self._job.book, self._sheet)
        with suppress(SheetoptError):
            sheet = choose_site(evaluator, self._sheet, self._flags).sheet
        return Places(evaluator, sheet)

    def _cells(self, cells: Texts) -> list[Cell]:
        text = joined(cells) or ""
        return self._places().typed_cells(text, f'"{text}"')

    def _declaration(self, added: ModelSpec | None = None) -> Declaration:
        declared = self._job.declare(self._sheet, self._flags, added or self._added)
        declared.warnings += self._left_out.get(self._job.book.sheets[declared.sheet].name, [])
        return declared

    def _amend(self, added: ModelSpec) -> None:
        self._declaration(added)
        self._added = added
        self._start_again(self._repeats.inputs.values)

    def _turn_to(self, sheet: str | None, flags: Flags) -> None:
        self._sheet, self._flags, self._added = sheet, flags, ModelSpec()
        self._start_again(self._repeats.inputs.values)

    def _start_again(self, inputs: Mapping[Cell, Constant]) -> None:
        self._last = None
        self._repeats.set_inputs(inputs)


def _one_each(value: object, count: int, cells: Texts) -> list[object]:
    if not _is_several(value):
        return [value] * count
    values = [x for row in value for x in (row if _is_several(row) else [row])]
    if len(values) != count:
        raise SheetoptError(
            f"{cells} has {counted(count, 'cell')}, but {counted(len(values), 'value')} came. "
            "Give one value, or one for each cell."
        )
    return values


def _is_several(value: object) -> TypeGuard[Iterable[object]]:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
