"""Our own hidden names, for the parts of a model that no other program is to see.

Cells are kept as references, so that Excel moves them when rows are inserted.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, get_args

from sheetopt.messages import SheetoptError
from sheetopt.sheet_model.declaration import RuleKind
from sheetopt.sheet_model.places import Places
from sheetopt.sheet_model.sources.name_writing import absolute
from sheetopt.sheet_model.spec import (
    RELATIONS,
    ConstraintSpec,
    GoalSpec,
    ModelSpec,
    ObjectiveSpec,
    RangeSpec,
)
from sheetopt.workbook.book import DefinedName
from sheetopt.workbook.formula.typed_text import plain_number
from sheetopt.workbook.literals import number_literal, text_literal, unquoted

_AIMS = ("max", "min", "value of")
_GOAL = re.compile(r"goal([1-9]\d{0,8})_(max|min)")


class HiddenNames:
    """Those of one scope that begin with `sheetopt_STEM_`. What follows is a name's key."""

    def __init__(self, places: Places, scope: int | None, stem: str) -> None:
        self._places, self._scope, self._prefix = places, scope, f"sheetopt_{stem}_"

    def all(self) -> list[DefinedName]:
        names = self._places.book.names.items()
        return [x for (at, key), x in names if at == self._scope and key.startswith(self._prefix)]

    def formula(self, key: str) -> str:
        name = self._places.book.names.get((self._scope, self._prefix + key))
        return name.text if name else ""

    def number(self, key: str) -> float | None:
        return plain_number(self.formula(key))

    def text(self, key: str) -> str:
        return unquoted(self.formula(key))

    def new(self, **values: str | float | None) -> Iterator[DefinedName]:
        """Names for words and numbers. None needs no name."""
        for key, value in values.items():
            if isinstance(value, str):
                yield self._name(key, text_literal(value))
            elif value is not None:
                yield self._name(key, number_literal(value))

    def _name(self, key: str, formula: str) -> DefinedName:
        return DefinedName(self._prefix + key, self._scope, formula)

    def parts(self) -> dict[int, RangeSpec]:
        """By their places in a list, counted from 1."""
        keys = (name.name[len(self._prefix) :] for name in self.all())
        numbers = sorted(int(key) for key in keys if re.fullmatch(r"[1-9]\d{0,8}", key))
        return {number: self._part(str(number)) for number in numbers}

    def _part(self, key: str) -> RangeSpec:
        kind: Any
        kind, state, name = [*self.text(key).split("/"), "", ""][:3]
        cells, right = self.formula(f"{key}_cells"), self.formula(f"{key}_right")
        names = (DefinedName(name, self._scope, cells),) if name else ()
        if kind == "variables":
            return RangeSpec(cells, names=names)
        if kind in _AIMS[:2] or (kind in _AIMS and plain_number(right) is not None):
            return ObjectiveSpec(cells, kind == "max", plain_number(right), names=names)
        part = ConstraintSpec(cells, right=right, enabled=state != "off", names=names)
        if kind in RELATIONS + get_args(RuleKind):
            return replace(part, relation=kind)
        fault = f"The hidden name {self._prefix}{key} is damaged. Delete its constraint."
        return replace(part, fault=fault)

    def new_part(
        self, number: int, part: RangeSpec, may_change: Callable[[DefinedName], object]
    ) -> Iterator[DefinedName]:
        """A part that had a name such as CON_hours remembers it."""
        kind, state, right = "variables", "on", ""
        if isinstance(part, ObjectiveSpec):
            kind = _AIMS[2 if part.target is not None else 1 - part.maximize]
            right = "" if part.target is None else number_literal(part.target)
        elif isinstance(part, ConstraintSpec):
            kind, state, right = part.relation, "on" if part.enabled else "off", part.right
        name = part.names[0].name if part.names and may_change(part.names[0]) else ""
        yield from self.new(**{str(number): f"{kind}/{state}/{name}"})
        for key, text in (("cells", part.cells), ("right", right)):
            if text:
                yield self._name(f"{number}_{key}", self._spelt(text, may_change))

    def each(self) -> str:
        return word if (word := self.text("each")) in ("row", "column") else ""

    def with_goals(self, spec: ModelSpec) -> ModelSpec:
        """With the later goals, and the allowances. Goal 1 is the objective."""
        keys = (_GOAL.fullmatch(name.name[len(self._prefix) :].lower()) for name in self.all())
        later = tuple(
            GoalSpec(
                (cells := self.formula(key[0])),
                key[2] == "max",
                self.text(f"goal{key[1]}_allowance"),
                title=f"goal {rank} ({cells})",
            )
            for rank, key in enumerate(sorted(filter(None, keys), key=lambda x: int(x[1])), 2)
        )
        return replace(spec, later=later, allowance=self.text("goal1_allowance"))

    def new_goals(
        self, spec: ModelSpec, may_change: Callable[[DefinedName], object]
    ) -> Iterator[DefinedName]:
        for rank, goal in enumerate(spec.later, 2):
            key = f"goal{rank}_{_AIMS[1 - goal.maximize]}"
            yield self._name(key, self._spelt(goal.cells, may_change))
            yield from self.new(**{f"goal{rank - 1}_allowance": spec.allowances[rank - 2] or None})

    def _spelt(self, text: str, may_change: Callable[[DefinedName], object]) -> str:
        if any(name.text == text for name in self._places.book.names.values()):
            with suppress(SheetoptError):
                return absolute(self._places, text, may_change)
            return text  # it is broken, but Excel holds it already
        return absolute(self._places, text, may_change)
