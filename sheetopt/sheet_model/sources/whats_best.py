"""A model for LINDO's What'sBest!, which spans the workbook. Its WB() cells are only read."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from sheetopt.messages import SheetoptError, listing
from sheetopt.sheet_model.declaration import RuleKind
from sheetopt.sheet_model.entered import members
from sheetopt.sheet_model.places import Places
from sheetopt.sheet_model.resolve import cells_in, marked_cells
from sheetopt.sheet_model.sources.name_writing import absolute
from sheetopt.sheet_model.sources.source import Source, home_of
from sheetopt.sheet_model.spec import RELATIONS, ConstraintSpec, ModelSpec, ObjectiveSpec, RangeSpec
from sheetopt.workbook.address import SHEET_STEP, Cell
from sheetopt.workbook.book import DefinedName, Formula, Workbook

_AIMS = ("wbmin", "wbmax")
_CALL = re.compile(r"(?:(?<![\w.])|(?<=_xll\.))(WB\w*)\(", re.IGNORECASE)
_CONSTRAINT = re.compile(r"=\+?(?:(?:'[^']*'|[^'(!]*)!|_xll\.)?WB\((.*)\)", re.I | re.DOTALL)
_RESTRICTS = re.compile(r"WB(?:SEMIC|CARD|SOS\w*|ALLDIFF|SP_\w*|POSD|)", re.IGNORECASE)


class WhatsBest(Source):
    author = "What'sBest!"
    is_spare = True

    @classmethod
    def find_on(cls, places: Places) -> Iterator[Source]:
        """It belongs to the sheet of its objective. That name by itself is often a leftover."""
        if any(home_of(places.evaluator, x) == places.sheet for x in _named(places.book, *_AIMS)):
            model = cls(places)
            if any(model._restrictions()) or (model._adjustable() and model._is_aimed()):
                yield model

    def _objectives(self) -> Iterator[ObjectiveSpec]:
        for name in _named(self.book, *_AIMS):
            if home_of(self.places.evaluator, name) == self.places.sheet:
                yield replace(ObjectiveSpec.in_name(name), maximize=name.name.lower() == "wbmax")

    def _is_aimed(self) -> bool:
        return bool(marked_cells(self.places, self._objectives()))

    @cached_property
    def _rivals(self) -> set[int]:
        """A copied sheet has its own copy of the objective's name, and so its own model."""
        homes = {home_of(self.places.evaluator, name) for name in _named(self.book, *_AIMS)}
        return homes - {self.places.sheet}

    def _adjustable(self) -> list[Cell]:
        return [x for x in self.book.styled("Adjustable") if x // SHEET_STEP not in self._rivals]

    def _restrictions(self) -> Iterator[tuple[Cell, Formula]]:
        for number, sheet in enumerate(self.book.sheets):
            for cell, formula in () if number in self._rivals else sorted(sheet.formulas.items()):
                if any(map(_RESTRICTS.fullmatch, _CALL.findall(formula.text))):
                    yield cell, formula

    def read(self) -> ModelSpec:
        omitted = set(self._cells_named("wbomit"))
        held = [cell for cell, _ in self._restrictions() if cell not in omitted]
        styled = [cell for cell in self._adjustable() if cell not in omitted]
        fixed = [cell for cell in styled if self._is_fixed(cell)]
        variables = sorted(set(styled).difference(fixed))
        fault = (
            "The What'sBest! model has no cell with the style Adjustable that sheetopt can see. "
            "Mark them in What'sBest!, save the workbook as .xlsx, and solve that file."
        )
        note = (
            f"{listing(fixed, self.book.address)} has the style Adjustable, but was not changed "
            "because it holds a formula or text."
        )
        return ModelSpec(
            self.description,
            tuple(self._objectives()),
            (RangeSpec(self.places.spelt(variables), fault="" if variables else fault),),
            (*(x for cell in held for x in self._comparison(cell)), *self._rules(variables)),
            notes=(note,) * bool(fixed),
        )

    def _is_fixed(self, cell: Cell) -> bool:
        return bool(self.book.formula(cell)) or isinstance(self.book.constant(cell), str)

    def _cells_named(self, prefix: str) -> Iterator[Cell]:
        for name in self.book.names.values():
            if name.name.lower().startswith(prefix) and name.sheet not in self._rivals:
                yield from cells_in(self.places, RangeSpec.in_name(name))

    def _rules(self, variables: list[Cell]) -> Iterator[ConstraintSpec]:
        """A variable is at least 0 unless it is free, whatever its constraints allow."""
        free = set(self._cells_named("wbfree"))
        marked: dict[RuleKind, set[Cell]] = {
            "non-negative": set(variables) - free,
            "integer": set(self._cells_named("wbint")),
            "binary": set(self._cells_named("wbbin")),
        }
        for kind, cells in marked.items():
            if own := [cell for cell in variables if cell in cells]:
                yield ConstraintSpec(self.places.spelt(own), kind)

    def _comparison(self, cell: Cell) -> list[ConstraintSpec]:
        evaluator = self.places.evaluator
        program, places = evaluator.program, Places(evaluator, cell // SHEET_STEP)
        title = f"the constraint in {program.describe(cell)}"
        call = _CONSTRAINT.fullmatch(program.text(cell))
        if call and len(sides := members(call[1])) == 3:
            with suppress(SheetoptError):
                sign = str(places.first_value(places.parse(sides[1], title), title)).strip().lower()
                if sign == "none":  # which is how What'sBest! switches one off
                    return []
                left, right = (absolute(places, side) for side in sides[::2])
                if sign in RELATIONS[:3]:
                    return [ConstraintSpec(left, sign, right, title=title)]
        fault = (
            "sheetopt cannot read " + title + ". Of What'sBest!'s restrictions it reads only "
            '=WB(left, "<=", right), also with "=" or ">=". Write it in that way.'
        )
        return [ConstraintSpec(self.book.address(cell), title=title, fault=fault)]


def _named(book: Workbook, *keys: str) -> list[DefinedName]:
    return [name for (_, key), name in book.names.items() if key in keys]
