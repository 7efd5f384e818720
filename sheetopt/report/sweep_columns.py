"""A sweep by column: each input, the objective and each watched cell, across the scenarios."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sheetopt.report.document import Amount, Entry
from sheetopt.report.sweep import CellValue, Reading, Scenario


class Column(NamedTuple):
    label: str
    cell: str | None  # None for a column that is not read from the workbook, such as the status
    values: Sequence[float | str | None]

    @property
    def title(self) -> str:
        return self.label or self.cell or ""

    @property
    def has_numbers(self) -> bool:
        return any(isinstance(value, float) for value in self.values)

    @property
    def entries(self) -> list[Entry]:
        return [x if isinstance(x, str) else Amount(x, self.cell) for x in self.values]


class Columns(NamedTuple):
    names: Column  # or numbers, if no scenario has a name
    inputs: list[Column]
    objective: Column | None
    watched: list[Column]


def columns_of(scenarios: Sequence[Scenario]) -> Columns:
    first, is_named = scenarios[0], any(scenario.name for scenario in scenarios)
    names = [(s.name or str(n)) if is_named else float(n) for n, s in enumerate(scenarios, 1)]
    objectives = [_plain(s.objective) if s.solved else None for s in scenarios]
    cell = first.objective_cell
    return Columns(
        Column("Scenario", None, names),
        _of_readings(scenario.inputs for scenario in scenarios),
        Column(first.objective_name, cell, objectives) if cell else None,
        _of_readings(scenario.watched for scenario in scenarios),
    )


def _of_readings(rows: Iterable[Sequence[Reading]]) -> list[Column]:
    return [
        Column(readings[0].name, readings[0].cell, [_plain(each.value) for each in readings])
        for readings in zip(*rows, strict=True)
    ]


def _plain(value: CellValue) -> float | str | None:
    if isinstance(value, bool):
        return str(value).upper()
    return value if value is None or isinstance(value, str) else float(value)
