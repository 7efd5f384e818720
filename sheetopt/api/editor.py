"""The one editor of a model. Options, `define`, the page, the ribbon and `LoadedModel` use it.

It changes only its `spec`. `changes` then says what would store that in the workbook:

    editor = edit_model(job, sheet)  # in checkup.py
    editor.add(*editor.typed("B5:B9 <= D5:D9"))  # or replace, remove, switch, set_objective...
    if editor.obstacles():  # put `editor.question()` to the user, and on a yes:
        editor.move_to_names()
    job.rename(editor.changes())

Open a new editor once the names have changed. `model_flags.py` opens one and applies a run's
options to it, and `named_models.py` has a sheet's other models.
"""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Literal

from sheetopt.formula_to_model import translate
from sheetopt.messages import SheetoptError, listing, sentence
from sheetopt.parse_ranges import Site, declare, site_at
from sheetopt.sheet_model.checks import check_variables
from sheetopt.sheet_model.declaration import Declaration, RuleKind
from sheetopt.sheet_model.entered import as_formulas, entered_leeway
from sheetopt.sheet_model.left_out import Difference, idle_floors
from sheetopt.sheet_model.resolve import cells_in, marked_cells, resolve
from sheetopt.sheet_model.short_list import ShortListLine, short_list
from sheetopt.sheet_model.sources.named_ranges import NamedRanges
from sheetopt.sheet_model.sources.source import Source, Writable, switched_on
from sheetopt.sheet_model.spec import (
    JOINT_RULES,
    RELATIONS,
    ConstraintSpec,
    GoalSpec,
    ModelSpec,
    ObjectiveSpec,
    PartKind,
    RangeSpec,
    Relation,
)
from sheetopt.sheet_model.typed_constraints import typed_constraints
from sheetopt.workbook.additions import Additions
from sheetopt.workbook.address import Cell
from sheetopt.workbook.formula.tokens import tokenize
from sheetopt.workbook.rectangles import spell_cells

# With the plain data that a front needs, since it may not import `sheet_model`.
__all__ = [
    "RELATIONS", "ConstraintSpec", "Editor", "ModelSpec", "ObjectiveSpec", "RangeSpec", "Relation",
    "RuleKind",
]  # fmt: skip

_WHOLE = ("integer", "binary", "all different")


class Editor:
    def __init__(self, site: Site, source: Source, spec: ModelSpec | None = None) -> None:
        self.site, self.places, self.book = site, site.places, site.places.book
        self.origin = self.source = source  # where the model was read, and where it is to go
        self.spec = spec or source.read()

    @property
    def in_names(self) -> bool:
        return isinstance(self.source, NamedRanges)

    def lines(self) -> list[ShortListLine]:
        """The short list, with the constraints that are switched off in their places."""
        return short_list(self.places, self.source.listed(self.spec))

    def shown(self, *kinds: PartKind) -> str:
        """The ranges of such parts as a dialog shows them, such as `B4:D4,F4`."""
        return ",".join(self.places.unanchored(part.cells) for part in self.spec.of(*kinds))

    def hidden_models(self) -> list[str]:
        """How the model differs from any that it hides."""
        notes, sources = list[str](), self.site.sources
        for hidden in sources[sources.index(self.origin) + 1 :] if self.origin in sources else ():
            with suppress(SheetoptError):
                used, other = (resolve(self.places, x) for x in (self.spec, hidden.read()))
                notes += hidden.hidden_by(Difference(self.places, used, other))
        return notes

    def idle_floors(self) -> list[str]:
        """A note, if a new limit such as `B4 >= -10` leaves its cell at 0 or more all the same."""
        spec = self.spec
        if not spec.non_negative:  # with Solver's tick box, only an `added` one has no effect
            stored = set(self.origin.read().constraints)
            new = (replace(x, added=x not in stored) for x in spec.constraints)
            spec = replace(spec, constraints=tuple(new))
        with suppress(SheetoptError):
            if any(each.added for each in spec.constraints):
                return list(idle_floors(self.places, resolve(self.places, spec)))
        return []

    def typed(self, text: str) -> list[ConstraintSpec]:
        """The constraints in text such as `B5:B9 ≤ 1,200, B4 = int, F5:F9`. None is added yet."""
        return typed_constraints(self.places, as_formulas(text), "the constraint")

    def add(self, *parts: RangeSpec) -> None:
        self.spec = self.spec.with_parts([*self.spec.parts, *parts])
        self._wake_integers(parts)

    def _wake_integers(self, parts: Iterable[RangeSpec]) -> None:
        """A rule that asks for whole numbers wakes any that Solver was told to ignore."""
        if any(part.kind in _WHOLE for part in parts):
            self.spec = replace(self.spec, ignore_integers=False)

    def remove(self, *parts: RangeSpec) -> None:
        """Of a part that is in the list twice, as often as it is given."""
        rest = list(self.spec.parts)
        for part in parts:
            if (at := _index(rest, part)) is not None:
                del rest[at]
        self.spec = self.spec.with_parts(rest)
        if any(part.kind == "comparison" for part in parts):
            self.spec = replace(self.spec, unconstrained=not self.spec.of("comparison"))

    def replace(self, old: RangeSpec, new: RangeSpec) -> None:
        """It keeps its place in the list and, if it can, its name in the workbook."""
        parts = list(self.spec.parts)
        if (at := _index(parts, old)) is not None:
            parts[at] = replace(new, names=old.names)
            self.spec = self.spec.with_parts(parts)
            self._wake_integers([new] * (new.kind != old.kind))
            if old.kind == "comparison" and not self.spec.of("comparison"):
                self.spec = replace(self.spec, unconstrained=True)

    def switch(self, part: ConstraintSpec, on: bool) -> None:
        """One that is switched off is not solved, and stays in the list."""
        self.replace(part, replace(part, enabled=on))

    def set_objective(self, cell: str, maximize: bool = False, target: float | None = None) -> None:
        """Max, Min or, with a `target`, Value Of. With no `cell`, any answer will do.

        An allowance is in the units of the cell that it was given to, so another does not get it.
        """
        old, title, allowance = self.spec.objectives, f"the objective {cell}", ""
        goal = ObjectiveSpec(cell.strip().removeprefix("="), maximize and target is None, target)
        if goal.cells:
            found = self.places.objectives(
                self.places.parse(goal.cells, title), title, self.spec.each
            )
            for same in (each for each in old if marked_cells(self.places, [each]) == found):
                is_turned = (same.maximize, same.target) != (goal.maximize, target) or same.fault
                goal = replace(goal, cells=same.cells, names=same.names) if is_turned else same
                allowance = self.spec.allowance if target is None else ""
        self.spec = replace(self.spec, objectives=(goal,), allowance=allowance)

    def set_each(self, noun: str) -> None:
        """Solve each "row" or "column" on its own or, with neither, the whole as one model."""
        self.spec = replace(self.spec, each=noun)

    def set_goals(self, later: Iterable[GoalSpec]) -> None:
        """Those that rank after the objective, in place of all that it has."""
        later = tuple(later)
        for goal in (each for each in later if each not in self.spec.later):
            self.places.cell(self.places.parse(goal.cells, goal.called), goal.called)
        self.spec = replace(self.spec, later=later, allowance=self.spec.allowance * bool(later))

    def set_allowances(self, texts: Sequence[str]) -> None:
        """For the objective and each later goal in turn. Any beyond the texts have none."""
        leeways, later = list(map(entered_leeway, texts)), self.spec.later
        if any(each.amount for each in leeways[len(later) :]):
            raise SheetoptError(
                "An allowance is what a goal may give up for the goals after it, so the last goal "
                "can have none. Give it to an earlier goal, or add a later one."
            )
        first, *rest = [x.text * bool(x.amount) for x in leeways] + [""] * (len(later) + 1)
        later = tuple(replace(x, allowance=text) for x, text in zip(later, rest, strict=False))
        self.spec = replace(self.spec, later=later, allowance=first)

    @property
    def non_negative(self) -> bool:
        """Solver's tick box. Names have none, so there it is whether all variables are marked."""
        if not self.in_names:
            return self.spec.non_negative
        marked = marked_cells(self.places, switched_on(self.spec).of("non-negative"))
        return bool(marked) and set(marked).issuperset(self.cells("variables"))

    def set_non_negative(self, on: bool) -> None:
        """For all the variables. `add_cells` and `remove_cells` do it for some."""
        if not self.in_names:
            self.spec = replace(self.spec, non_negative=on)
        elif on != self.non_negative:
            self.remove(*self.spec.of("non-negative"))
            self.add_cells("non-negative", self.cells("variables") * on)

    def note(self, *notes: str) -> None:
        self.spec = replace(self.spec, notes=self.spec.notes + notes)

    def narrow_rules(self, variables: set[Cell]) -> None:
        """A rule on single cells lapses for those that are not variables; a joint one cannot."""
        for rule in [x for x in self.spec.constraints if x.enabled and x.kind != "comparison"]:
            cells = set(cells_in(self.places, rule))
            if cells.isdisjoint(variables):
                self.remove(rule)
            elif rule.kind not in JOINT_RULES and not cells <= variables:
                self.replace(rule, replace(rule, cells=self.places.spelt(cells & variables)))

    def cells(self, *kinds: PartKind) -> list[Cell]:
        """Those that parts of these kinds, or of any, are about. Broken parts are passed over."""
        spec = switched_on(self.spec)
        return marked_cells(self.places, spec.of(*kinds) if kinds else spec.parts)

    def is_at(self, part: RangeSpec, cell: Cell) -> bool:
        return marked_cells(self.places, [part]) == [cell]

    def add_cells(
        self, kind: Literal["variables", "comparison"] | RuleKind, cells: Collection[Cell]
    ) -> None:
        """They are checked by themselves, so that a fault elsewhere does not stand in the way."""
        if not cells:
            return
        text, program = self.places.spelt(cells), self.places.evaluator.program
        new = self.places.spelt(set(cells).difference(self.cells(kind)))
        if kind == "variables":
            check_variables(program, Declaration(0, "", list(cells)), overwrite_formulas=False)
            part = RangeSpec(new)
        elif kind == "comparison":
            alone = ModelSpec(constraints=(ConstraintSpec(text, title="the selection"),))
            model = replace(resolve(self.places, alone), variables=self.cells("variables"))
            translate(program, model, {})
            part = ConstraintSpec(new)
        else:
            part = ConstraintSpec(new, kind)
        self.add(*[part] * bool(new))

    def remove_cells(self, cells: Collection[Cell], *kinds: PartKind) -> None:
        """From the parts of these kinds, or from all."""
        cells = set(cells)
        parts = self.spec.of(*kinds) if kinds else list(self.spec.parts)
        if "non-negative" in kinds:
            if self.spec.non_negative and not cells.isdisjoint(self._ticked()):
                self._untick_non_negative()
            parts = [x for x in self.spec.parts if x.kind in kinds or _is_floor(x)]
        for part in parts:
            held = set(marked_cells(self.places, [part]))
            if held.isdisjoint(cells):
                continue
            if not (rest := held.difference(cells)):
                self.remove(part)
            elif part.kind not in JOINT_RULES and _is_addresses(part.text):
                self.replace(part, replace(part, cells=self.places.spelt(rest)))
            elif _is_floor(part) and rest <= set(self.cells("variables")):
                self.replace(part, ConstraintSpec(self.places.spelt(rest), "non-negative"))
            elif _is_floor(part):
                first, *more = (ConstraintSpec(x, ">=", "0") for x in spell_cells(self.book, rest))
                self.replace(part, first)
                self.add(*more)
            else:
                raise SheetoptError(
                    sentence(part.called) + " cannot be unmarked in part. Select all its cells, "
                    "or change it under Formulas > Name Manager."
                )

    def declaration(self, overwrite_formulas: bool = False) -> Declaration:
        """Refuses a model whose cells cannot be used."""
        return declare(self.places, self.spec, overwrite_formulas)

    def obstacles(self) -> list[str]:
        """What the model's source cannot hold, such as "an ordered set". Each follows "it has"."""
        return list(dict.fromkeys(self.source.cannot_hold(self.spec)))

    def question(self) -> str:
        """To ask before `move_to_names`, if there are `obstacles`."""
        is_erased = isinstance(self.origin, Writable)
        return (
            f"{self.refusal()} Keep it in named ranges instead? sheetopt solves it as before, but "
            f"{self.origin.author} will " + ("no longer show it." if is_erased else "not see that.")
        )

    def refusal(self) -> str:
        return (
            f"The model can no longer be {self.source.description}, because it has "
            f"{listing(self.obstacles())}."
        )

    def move_to_names(self) -> None:
        """`changes` will then store it as names, and take it out of Solver's dialog."""
        if self.in_names:
            return
        names = site_at(self.places.evaluator, self.site.sheet).source(NamedRanges)
        if names.scopes:
            raise SheetoptError(
                f"The model {self.spec.source} cannot be stored as names, because it has a name "
                "SOL in its way. Delete that under Formulas > Name Manager."
            )
        self.untick_boxes()
        self.source = names

    def untick_boxes(self) -> None:
        """Names have no tick boxes, so what those mean for each cell is written out."""
        if self.spec.ignore_integers:
            model = resolve(self.places, self.spec)
            self._untick_non_negative()
            for part in [each for each in self.spec.constraints if each.kind in _WHOLE]:
                self.switch(part, on=False)
            for rule in (x for x in model.rules if x.kind in ("binary", "all different")):
                low, high = (f"{limit:.0f}" for limit in rule.limits)
                for area in spell_cells(self.book, rule.cells):  # fractions keep to the range
                    self.add(ConstraintSpec(area, ">=", low), ConstraintSpec(area, "<=", high))
        self._untick_non_negative()
        is_bare = not self.spec.of("comparison")
        self.spec = replace(self.spec, ignore_integers=False, unconstrained=is_bare)

    def _ticked(self) -> list[Cell]:
        """The variables that the tick box keeps at 0 or more, which only the formulas can tell."""
        model = replace(self.declaration(overwrite_formulas=True), rules=[])
        lower = translate(self.places.evaluator.program, model, {}).model.lower.tolist()
        return [cell for cell, low in zip(model.variables, lower, strict=False) if low == 0]

    def _untick_non_negative(self) -> None:
        if self.spec.non_negative:
            self.add_cells("non-negative", self._ticked())
            self.spec = replace(self.spec, non_negative=False)

    def changes(self) -> Additions:
        """What stores the model in its source. Refuses one of which a part would be lost."""
        if self.spec.non_negative and self.idle_floors():
            self._untick_non_negative()  # or Solver would take the limit as leave to go below 0
        if self.obstacles():
            raise SheetoptError(self.refusal() + " Change that, or keep it in named ranges.")
        changes = self.source.write(self.spec)
        if self.source != self.origin and isinstance(self.origin, Writable):
            return self.origin.erase() + changes
        return changes


def _index(parts: list[RangeSpec], part: RangeSpec) -> int | None:
    """Of that very part or, failing that, of one like it."""
    same = (at for at, each in enumerate(parts) if each is part)
    return next(same, parts.index(part) if part in parts else None)


def _is_floor(part: RangeSpec) -> bool:
    """Solver's way to say that some cells are non-negative."""
    line = part.in_sides() if isinstance(part, ConstraintSpec) and part.enabled else None
    return bool(line and (line.relation, line.right) == (">=", "0"))


def _is_addresses(text: str) -> bool:
    return all(token.lastgroup == "area" or token[0] in "(,)" for token in tokenize(text))
