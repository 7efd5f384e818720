"""A model that Solver's Load/Save button wrote into a column of cells.

From the top: the objective, `=COUNT(variables)`, a formula for each constraint, and the options.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, takewhile

from sheetopt.sheet_model.declaration import RuleKind
from sheetopt.sheet_model.entered import comparison_in, members, rule_in
from sheetopt.sheet_model.places import Places
from sheetopt.sheet_model.resolve import marked_cells
from sheetopt.sheet_model.sources.saved_solver import NO_TIME_LIMIT
from sheetopt.sheet_model.sources.source import Source
from sheetopt.sheet_model.spec import ConstraintSpec, ModelSpec, ObjectiveSpec, RangeSpec
from sheetopt.workbook.address import ROW_STEP, SHEET_STEP, Cell, a1
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.tokens import tokenize
from sheetopt.workbook.formula.typed_text import plain_number

_AIM = re.compile(r"(MAX|MIN)\(([^(),]+)\)", re.IGNORECASE)
_VARIABLES = re.compile(r"COUNT\((.+)\)", re.IGNORECASE)
_OPTIONS = re.compile(r"\{((?:[-+.\dE]+|TRUE|FALSE)(?:[,;](?:[-+.\dE]+|TRUE|FALSE)){3,})\}", re.I)
_TIME, _GAP, _NON_NEGATIVE = 0, 3, 11  # among the options, in the order of VBA's SolverOptions
# Each is matched without anchors or spaces.
_RULES: dict[str, RuleKind] = {
    r"(.+)=INT\(\1\)": "integer",
    r"\((.+)=0\)\+\(\1=1\)(?:=1)?": "binary",
    r"OR\((.+)=0,\1=1\)": "binary",
    r"(.+)=PERMUT\(.*\)": "all different",
}


class LoadSaveRange(Source):
    author = "Solver's Load/Save"
    is_spare = True

    def __init__(self, places: Places, variables: Cell) -> None:
        super().__init__(places)
        self._variables = variables  # the cell that counts them
        self._top = variables - ROW_STEP * (variables % SHEET_STEP >= ROW_STEP)

    @property
    def name(self) -> str:
        return f"Saved at {a1(self._top)}"

    @property
    def description(self) -> str:
        return f"saved by {self.author} at {a1(self._top)}"

    @classmethod
    def find_on(cls, places: Places) -> Iterator[Source]:
        formulas = places.book.sheets[places.sheet].formulas
        counts = (cell for cell, x in formulas.items() if x.text[:6].upper() == "COUNT(")
        found = (cls(places, cell) for cell in sorted(counts))
        return (each for each in found if each._is_a_model())

    def _is_a_model(self) -> bool:
        """An ordinary column has no array of options, nor the MAX or MIN of one cell."""
        listed = _VARIABLES.fullmatch(self._text(self._variables))
        if not (listed and _is_ranges(listed[1])):
            return False
        above, (rows, options) = self._text(self._top), self._below()
        if options:
            return bool(self._objective().cells or not self._is_filled(self._top))
        is_aimed = (
            _AIM.fullmatch(above) and len(marked_cells(self.places, [self._objective()])) == 1
        )
        return bool(is_aimed and rows) and not any(self._constraint(x).fault for x in rows)

    def _text(self, cell: Cell) -> str:
        return self.places.evaluator.program.text(cell).removeprefix("=").strip()

    def _is_filled(self, cell: Cell) -> bool:
        return cell != self._variables and self.book.is_filled(cell)

    def _below(self) -> tuple[list[Cell], list[str]]:
        """The cells of the constraints, and the options."""
        rows: list[Cell] = []
        for cell in takewhile(self._is_filled, count(self._variables + ROW_STEP, ROW_STEP)):
            if options := _OPTIONS.fullmatch("".join(self._text(cell).split())):
                return rows, re.split("[,;]", options[1].upper())
            rows.append(cell)
        return rows, []

    def read(self) -> ModelSpec:
        rows, options = self._below()
        variables = self._text(self._variables)[len("COUNT(") : -1]
        spec = ModelSpec(
            self.description,
            (self._objective(),),
            (RangeSpec(variables, title=self._title("variables", self._variables)),),
            tuple(map(self._constraint, rows)),
        )
        if options:
            limit, gap = (plain_number(options[at]) or 0 for at in (_TIME, _GAP))
            spec = replace(spec, time_limit=limit if 0 < limit < NO_TIME_LIMIT else None)
            spec = replace(spec, gap=gap if 0 < gap < 1 else 0.0)
        if len(options) > _NON_NEGATIVE:
            return replace(spec, non_negative=options[_NON_NEGATIVE] in ("TRUE", "1"))
        note = (
            f"The model {self.description} does not say whether variables may be negative, so "
            "those with no lower limit were kept at 0 or more."
        )
        return replace(spec, non_negative=True, notes=(note,))

    def _title(self, what: str, cell: Cell) -> str:
        return f"the saved {what} in {self.places.evaluator.program.describe(cell)}"

    def _objective(self) -> ObjectiveSpec:
        text, title = self._text(self._top), self._title("objective", self._top)
        if aim := _AIM.fullmatch(text):
            return ObjectiveSpec(aim[2], aim[1].upper() == "MAX", title=title)
        cell, sign, value = comparison_in(text) or ("", "", "")
        if sign == "=" and (target := plain_number(value)) is not None:
            return ObjectiveSpec(cell, target=target, title=title)
        return ObjectiveSpec("")

    def _constraint(self, cell: Cell) -> ConstraintSpec:
        text = self._text(cell)
        part = ConstraintSpec(text, title=self._title("constraint", cell))
        plain = re.sub(r"\s*(=)\s*", r"\1", self.places.unanchored(text))
        for pattern, kind in _RULES.items():
            if (found := re.fullmatch(pattern, plain, re.IGNORECASE)) and _is_ranges(found[1]):
                return replace(part, cells=found[1], relation=kind)
        if (rule := rule_in(text)) and not self.book.find_name(rule[1], self.places.sheet):
            return replace(part, cells=rule[0], relation=rule[2])
        if comparison_in(text):
            return part.in_sides()
        fault = (
            f"{self.book.address(cell)} is among the constraints of the model {self.description}, "
            "but holds no comparison. Save the model again under Data > Solver > Load/Save."
        )
        return replace(part, fault=fault)


def _is_ranges(text: str) -> bool:
    with suppress(Unsupported):
        kinds = [[token.lastgroup for token in tokenize(x.strip())] for x in members(text)]
        return all(each in (["area"], ["name"], ["error"]) for each in kinds)
    return False
