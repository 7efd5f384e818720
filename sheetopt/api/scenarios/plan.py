"""What a sweep is to solve and record, checked before any solving."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import dataclass, replace

from sheetopt.api.job import Job
from sheetopt.api.scenarios.inputs import Input, check_inputs, constant, holds_text
from sheetopt.api.scenarios.notes import unread_inputs
from sheetopt.api.scenarios.readings import plain
from sheetopt.api.scenarios.table import (
    ScenarioRow,
    input_cell,
    is_file,
    read_csv,
    read_table,
    table_area,
)
from sheetopt.api.scenarios.value_lists import MOST_SCENARIOS, doubt_about, listed_values
from sheetopt.messages import SheetoptError, Subject
from sheetopt.report.explain.answer import blank_result
from sheetopt.report.numbers import formats_of
from sheetopt.report.result import Result, Status
from sheetopt.report.sweep import CellValue, Reading, Scenario
from sheetopt.sheet_model.declaration import Flags
from sheetopt.sheet_model.places import Places
from sheetopt.workbook.additions import SCENARIOS, earlier_reports
from sheetopt.workbook.address import SHEET_STEP, Cell
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.values import Constant

_MOST_COLUMNS = 1_000
_VARIABLES_WATCHED = 20  # with nothing else to watch, up to this many are

Values = Mapping[str, str | Iterable[Input]]


@dataclass(frozen=True)
class Question:
    """What is the same in every scenario, and all that a worker needs beside the workbook."""

    sheet: str
    flags: Flags
    inputs: list[Cell]
    watched: list[Cell]


@dataclass(frozen=True)
class SweepPlan:
    question: Question
    rows: list[ScenarioRow]
    blank: Result  # what is known of a result before solving
    titles: dict[Cell, tuple[str, str]]  # each cell's address and name
    notes: list[str]

    def scenario(self, number: int, result: Result, watched: list[CellValue]) -> Scenario:
        row, question = self.rows[number], self.question
        inputs = zip(question.inputs, map(plain, row.values), strict=True)
        return Scenario(
            **vars(replace(result, formats=self.blank.formats)),
            name=row.name,
            inputs=[Reading(*self.titles[cell], value) for cell, value in inputs],
            watched=[
                Reading(*self.titles[cell], value)
                for cell, value in itertools.zip_longest(question.watched, watched)
            ],
        )

    def unsolved(self, number: int, status: Status, message: str) -> Scenario:
        result = deepcopy(self.blank)
        result.status, result.message = status, message
        return self.scenario(number, result, [])


def plan_sweep(
    job: Job, sheet: str | None, flags: Flags, values: Values, table: str | None, watch: str | None
) -> SweepPlan:
    if bool(values) == (table is not None):
        raise SheetoptError(
            "Say what to vary in one way: either --set, such as --set C1=12:30:6, "
            "or --scenarios with a table's range, sheet or CSV file."
        )
    declaration = job.declare(sheet, flags)
    places, book = Places(job.evaluator, declaration.sheet), job.book
    model = book.sheets[declaration.sheet].name
    notes: list[str] = []
    if table is None:
        inputs, rows = _combinations(places, values)
        notes = _doubts(book, inputs, values)
    elif is_file(places, table):
        inputs, rows, notes = read_csv(places, table)
    else:
        area = table_area(places, table)
        refuse_results_sheet(book, model, [area.first])
        inputs, rows = read_table(places, area, table)
    check_inputs(job.evaluator.program, inputs, declaration.variables)
    if twice := [cell for cell, count in Counter(inputs).items() if count > 1]:
        raise SheetoptError(f"{book.address(twice[0])} is varied twice. List its values once.")
    watched = declaration.variables if len(declaration.variables) <= _VARIABLES_WATCHED else []
    if watch is not None:
        watched = places.typed_cells(watch, Subject.WATCHED.given(watch))
    refuse_results_sheet(book, model, [*inputs, *watched])
    _check_size(len(rows), len(inputs) + len(watched))
    labels = job.labels()
    titles = {
        c: x
        for cells in (watched, inputs)
        for c, x in zip(cells, labels.of_cells(cells), strict=True)
    }
    blank = blank_result(declaration, labels)
    blank.formats |= formats_of(book, titles, set(declaration.variables))
    return SweepPlan(
        Question(model, flags, inputs, watched),
        rows,
        blank,
        {cell: (book.address(cell), titles[cell]) for cell in (*inputs, *watched)},
        notes + unread_inputs(job.evaluator, declaration, inputs, watched),
    )


def refuse_results_sheet(book: Workbook, model: str, cells: Iterable[Cell]) -> None:
    number = earlier_reports(book).get((SCENARIOS, model))
    if number is not None and any(cell // SHEET_STEP == number for cell in cells):
        raise SheetoptError(
            f"The results will replace the sheet {book.sheets[number].name}. Rename it first, or "
            "select cells on another sheet."
        )


def _combinations(places: Places, values: Values) -> tuple[list[Cell], list[ScenarioRow]]:
    """The last input changes fastest."""
    inputs = [input_cell(places, text, Subject.INPUT.given(text)) for text in values]
    lists = [
        _listed(places, cell, given, Subject.INPUT.given(text))
        for cell, (text, given) in zip(inputs, values.items(), strict=True)
    ]
    _check_size(math.prod(map(len, lists)), len(inputs))
    return inputs, [ScenarioRow("", each) for each in itertools.product(*lists)]


def _doubts(book: Workbook, inputs: list[Cell], values: Values) -> list[str]:
    notes = []
    for cell, given in zip(inputs, values.values(), strict=True):
        if isinstance(given, str) and not holds_text(book, cell):
            notes.append(doubt_about(given, book.address(cell), book.constant(cell)))
    return list(filter(None, notes))


def _listed(places: Places, cell: Cell, given: str | Iterable[Input], title: str) -> list[Constant]:
    book = places.book
    if isinstance(given, str):
        given = listed_values(given, title, holds_text(book, cell))
    elif not isinstance(given, Iterable):
        given = [given]
    taken = itertools.islice(given, MOST_SCENARIOS + 1)
    if not (listed := [constant(book, value, book.address(cell)) for value in taken]):
        raise SheetoptError(title + " has no values. Give at least one.")
    return listed


def _check_size(scenarios: int, columns: int) -> None:
    if scenarios > MOST_SCENARIOS:
        raise SheetoptError(
            f"That makes {scenarios:,} scenarios, and sheetopt's limit is {MOST_SCENARIOS:,}. "
            "Give fewer values."
        )
    if columns > _MOST_COLUMNS:
        raise SheetoptError(
            f"{columns:,} cells are varied or watched, and sheetopt's limit is {_MOST_COLUMNS:,}. "
            "Watch cells that add the others up."
        )
