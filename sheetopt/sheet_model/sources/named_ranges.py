"""A model declared by names such as SOL, OBJ and CONSTRAINTS."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import count

from sheetopt.messages import Remedy, SheetoptError, listing
from sheetopt.sheet_model.declaration import RuleKind
from sheetopt.sheet_model.places import Places
from sheetopt.sheet_model.resolve import cells_in, marked_cells
from sheetopt.sheet_model.sources.hidden_names import HiddenNames
from sheetopt.sheet_model.sources.name_writing import absolute, packed, renaming, use_of
from sheetopt.sheet_model.sources.source import Scopes, Source, Writable, home_of, switched_on
from sheetopt.sheet_model.spec import (
    JOINT_RULES,
    ConstraintSpec,
    ModelSpec,
    ObjectiveSpec,
    RangeSpec,
)
from sheetopt.sheet_model.typed_formulas import BadTypedFormula, typed_formula
from sheetopt.workbook.additions import Additions
from sheetopt.workbook.address import SHEET_STEP, Cell
from sheetopt.workbook.book import DefinedName, Workbook
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.dependents import Dependents
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import Unsupported

_ROLE = re.compile(
    r"(OBJ_MAX|OBJ_MIN|OBJ|SOL|CONSTRAINTS|CON(?=_)|INT|BIN|NONNEG|ALLDIFF|SOS[123])(?:_.*)?",
    re.IGNORECASE,
)
_RULES: dict[str, RuleKind] = {
    "INT": "integer",
    "BIN": "binary",
    "NONNEG": "non-negative",
    "ALLDIFF": "all different",
    "SOS1": "SOS1",
    "SOS2": "SOS2",
    "SOS3": "SOS3",
}
_ROLES: dict[str, str] = {kind: role for role, kind in _RULES.items()}
_ROLES |= {"variables": "SOL", "comparison": "CON"}
_NOT_THE_USERS = re.compile(r"_xl|\w{0,2}solver_|opensolver_|sheetopt_", re.IGNORECASE)
_VALUE_OF = "OBJ_TARGET"  # an objective like any other, unless a hidden name holds its value
_NO_TEST = (syntax.literal(True), syntax.literal(""))  # the branch of an IF that lifts a constraint


def role_of(name: DefinedName) -> str | None:
    found = _ROLE.fullmatch(name.name)
    return found[1].upper() if found else None


def scopes_with_models(book: Workbook) -> list[int | None]:
    return list(dict.fromkeys(n.sheet for n in book.names.values() if role_of(n) == "SOL"))


def names_of_model(book: Workbook, scopes: Scopes) -> list[DefinedName]:
    """The names of the model whose SOL names have these scopes.

    A sheet with a SOL of its own keeps its names to itself, as a copied sheet should. The other
    sheets' names go to the workbook's model or, if it has none, to the only model there is.
    """
    rivals = [scope for scope in scopes_with_models(book) if scope not in scopes]
    elsewhere = tuple(book.sheets[scope].prefix for scope in rivals if scope is not None)
    sheet = next((scope for scope in scopes if scope is not None), None)

    def belongs(name: DefinedName) -> bool:
        if name.sheet is not None:
            return name.sheet in scopes or (
                name.sheet not in rivals and (None in scopes or not rivals)
            )
        if None in rivals or book.find_name(name.name, sheet) is not name:
            return False
        return None in scopes or not name.text.startswith(elsewhere)

    return [n for n in book.names.values() if belongs(n) and not _NOT_THE_USERS.match(n.name)]


class NamedRanges(Writable):
    description, key, untitled = "declared by names", "names", "Names"

    def __init__(self, places: Places, scopes: Scopes = (), plain: bool = False) -> None:
        """With `plain`, a second model gets its own SOL where it can, and not SOL_2."""
        super().__init__(places, scopes)
        self._scopes = scopes or (places.sheet if scopes_with_models(self.book) else None,)
        self._plain = plain

    @classmethod
    def find(cls, evaluator: Evaluator) -> Iterator[Source]:
        firsts: dict[int | None, DefinedName] = {}
        for name in evaluator.book.names.values():
            if role_of(name) == "SOL":
                firsts.setdefault(name.sheet, name)
        homes = {scope: home_of(evaluator, name) for scope, name in firsts.items()}
        for sheet in set(homes.values()):
            yield cls(Places(evaluator, sheet), tuple(x for x in homes if homes[x] == sheet))

    @cached_property
    def _names(self) -> list[DefinedName]:
        return names_of_model(self.book, self._scopes)

    @property
    def _hidden(self) -> HiddenNames:
        return HiddenNames(self.places, self._scopes[0], self.key)

    def owns(self, name: DefinedName) -> bool:
        return bool(role_of(name))

    def read(self) -> ModelSpec:
        hidden = self._hidden
        spec = ModelSpec(
            self.description,
            tuple(self._objectives()),
            tuple(RangeSpec.in_name(name) for name in self._with_role("SOL")),
            (*self._comparisons(), *self._rules()),
            unconstrained=hidden.number("unconstrained") == 1,
            time_limit=hidden.number("time_limit"),
            gap=hidden.number("gap") or 0.0,
        )
        return self._with_hidden(spec)

    def listed(self, spec: ModelSpec) -> list[ConstraintSpec]:
        """By name, since Excel sorts them in any case. Those that have none yet come last."""

        def place(part: ConstraintSpec) -> tuple[bool, bool, str]:
            name = part.names[0].name.upper() if part.names else ""
            return (
                part.kind != "comparison",
                not name,
                re.sub(r"\d+", lambda x: x[0].zfill(9), name),
            )

        return sorted(spec.constraints, key=place)

    def loose(self) -> ModelSpec:
        """The constraints and rules, for a workbook in which they may not be meant as a model."""
        rules = [replace(x, right="") for x in self._rules() if marked_cells(self.places, [x])]
        return ModelSpec(self.description, constraints=(*self._comparisons(), *rules))

    def _with_role(self, *roles: str) -> list[DefinedName]:
        return [name for name in self._names if role_of(name) in roles]

    def _cells(self, name: DefinedName) -> list[Cell]:
        """A name's cells, or none if it is not a range that a model could use."""
        with suppress(SheetoptError):
            return cells_in(self.places, RangeSpec.in_name(name))
        return []

    def _comparisons(self) -> list[ConstraintSpec]:
        return [ConstraintSpec.in_name(name) for name in self._with_role("CONSTRAINTS", "CON")]

    def _objectives(self) -> Iterator[ObjectiveSpec]:
        names = self._with_role("OBJ", "OBJ_MIN", "OBJ_MAX")
        if len(names) > 1:  # a row of OBJ_coefficients is not a rival
            names = [name for name in names if len(self._cells(name)) <= 1] or names
        for name in names:
            goal = replace(ObjectiveSpec.in_name(name), maximize=role_of(name) == "OBJ_MAX")
            if name.name.upper().startswith(_VALUE_OF):
                goal = replace(goal, target=self._target())
            note = f"The objective {name.name} is minimised. To maximise it, rename it OBJ_MAX."
            is_misleading = role_of(name) == "OBJ" and "MAX" in name.name.upper()
            yield replace(goal, note=note) if is_misleading else goal

    def _target(self) -> float | None:
        """A copied sheet gets its own copies of the names of ranges, but not of a number's."""
        own, wider = self._hidden, HiddenNames(self.places, None, self.key)
        return (own if own.formula("target") else wider).number("target")

    def _rules(self) -> Iterator[ConstraintSpec]:
        sets = {name.name.upper(): name for name in self._with_role("SOS1", "SOS2", "SOS3")}
        for name in self._with_role(*_RULES):
            key = name.name.upper()
            if key.endswith("_REF") and key[:-4] in sets:
                continue
            rule = replace(ConstraintSpec.in_name(name), relation=_RULES[role_of(name) or ""])
            row = sets.get(f"{key}_REF")
            yield replace(rule, right=row.text, names=(name, row)) if row else rule

    def imply(self, spec: ModelSpec) -> ModelSpec:
        if not (spec.of("comparison") or spec.unconstrained):
            return self._with_adopted(spec)
        near_misses = [
            f"The name {name.name} was not taken as constraints. "
            "If it should be, rename it to begin with CON_."
            for name in self._names
            if name.name.upper().startswith("CONSTRAINT") and not role_of(name)
        ]
        return replace(spec, notes=(*spec.notes, *near_misses))

    def _with_adopted(self, spec: ModelSpec) -> ModelSpec:
        """Take every named range made up of comparisons that depend on the variables."""
        dependents = Dependents(self.places.evaluator, marked_cells(self.places, spec.variables))
        taken, covered, mixed, notes = [], set[Cell](), [], list(spec.notes)
        for name in self._names:
            filled = [] if role_of(name) else list(filter(self.book.is_filled, self._cells(name)))
            tests = {cell for cell in filled if self._compares(cell, notes)}
            if not any(self._depends(cell, dependents) for cell in tests):
                continue
            if len(tests) == len(filled):
                taken.append(name)
                covered |= tests
            else:
                mixed.append((name, tests, next(cell for cell in filled if cell not in tests)))
        if taken:
            notes.append(
                "No name declares the constraints, so the comparisons in "
                f"{listing([name.name for name in taken], most=30)} were taken as the constraints."
            )
        notes += [
            f"The name {name.name} was not taken as constraints, because {self.book.address(odd)} "
            "in it holds no comparison. If it should be, point it at the comparisons alone."
            for name, tests, odd in mixed
            if not tests <= covered
        ]
        adopted = (ConstraintSpec.in_name(name) for name in taken)
        return replace(spec, constraints=(*adopted, *spec.constraints), notes=tuple(notes))

    def _compares(self, cell: Cell, warnings: list[str]) -> bool:
        formula, patterns = self.book.formula(cell), self.places.evaluator.patterns
        try:
            tree = patterns.of(formula).tree if formula else typed_formula(self.book, cell)
        except Unsupported:
            return False
        except BadTypedFormula as fault:
            warnings.append(f"{fault} It was not taken as a constraint.")
            return False
        return tree is not None and _is_comparison(tree)

    def _depends(self, cell: Cell, dependents: Dependents) -> bool:
        tree, evaluator = typed_formula(self.book, cell), self.places.evaluator
        if tree is None:
            return cell in dependents
        try:
            codes = evaluator.program.references_in(tree, cell // SHEET_STEP)
            areas = evaluator.settle(lambda: list(evaluator.ranges(codes, cell)))
        except Unsupported:
            return True
        return any(map(dependents.reaches, areas))

    def cannot_hold(self, spec: ModelSpec) -> Iterator[str]:
        yield from super().cannot_hold(spec)
        if spec.non_negative or spec.ignore_integers:
            yield "one of Solver's tick boxes ticked"

    def write(self, spec: ModelSpec) -> Additions:
        sheets = (cell // SHEET_STEP for cell in marked_cells(self.places, spec.variables[:1]))
        if not (self.scopes or self._plain) and next(sheets, None) not in (None, self.places.sheet):
            # Or it would become the model of the sheet that has its first variable.
            self._scopes = (self.places.sheet,)
            vars(self).pop("_names", None)
        if not self.scopes and len(only := scopes_with_models(self.book)) == 1 and None not in only:
            theirs = names_of_model(self.book, tuple(only))
            if lost := [x.name for x in theirs if role_of(x) and x.sheet not in (None, *only)]:
                raise SheetoptError(
                    f"The workbook's other model would lose {listing(lost)}. In Name Manager, "
                    "first define that again with the scope of that model's sheet."
                )
        targets = (goal.target for goal in spec.objectives if goal.cells)
        return self._write_visible(spec) + self._write_hidden(
            spec,
            target=next(targets, None),
            time_limit=spec.time_limit,
            gap=spec.gap or None,
            unconstrained=self._would_gain_constraints(spec) or None,
        )

    def erase(self) -> Additions:
        own = [name for part in switched_on(self.read()).parts for name in part.names]
        return renaming(self.book, own, []) + super().erase()

    def _would_gain_constraints(self, spec: ModelSpec) -> bool:
        """Names with no constraints adopt some, or else give way to Solver's model."""
        if not spec.unconstrained or spec.of("comparison"):
            return False
        is_solvers = any(key == "solver_adj" for _, key in self.book.names)
        return is_solvers or bool(self._with_adopted(spec).of("comparison"))

    def _write_visible(self, whole: ModelSpec) -> Additions:
        """A part that is as it was keeps its name, since formulas may use it."""
        stored, spec = (replace(switched_on(x), later=()) for x in (self.read(), whole))
        comparisons = whole.of("comparison")
        kept = set(stored.parts).intersection(spec.parts)
        if not stored.of("comparison"):  # a first CON_ name would hide those that were adopted
            bare = spec.with_parts(spec.variables)
            if comparisons in (self.imply(x).of("comparison") for x in (stored, bare)):
                kept.update(comparisons)
        freed = [name for part in stored.parts if part not in kept for name in part.names]
        waiting = [name for x in whole.constraints if not x.enabled for name in x.names]
        parts = [part for part in spec.parts if part.cells and part not in kept]
        new = self._new_names(parts, set(freed), waiting)
        if not self.scopes and (own := [name.name for name in freed if name not in new]):
            raise SheetoptError(
                f"The workbook already has the name {listing(own)}, which would become part of the "
                "model. Rename it under Formulas > Name Manager, and ",
                Remedy.DEFINE_AGAIN,
            )
        return renaming(self.book, freed, new)

    def _new_names(
        self, parts: list[RangeSpec], freed: set[DefinedName], waiting: list[DefinedName]
    ) -> list[DefinedName]:
        """`waiting` are the names of the constraints that are switched off."""
        others = [name for name in self.book.names.values() if name not in freed]
        taken, own = {name.name.lower() for name in others}, {}
        scopes = {name.name.lower(): name.sheet for name in freed}
        for part in (x for x in parts if x.names and _role_fits(x)):
            name = part.names[0]
            if name in freed or name.name.lower() not in taken:
                taken.add(name.name.lower())
                freed = freed - {name}
                own[id(part)] = name._replace(sheet=scopes.get(name.name.lower(), self._scopes[0]))
        others += [*own.values(), *waiting]
        free = {role: self._free_names(role, others) for role in map(_role_for, parts)}
        new: list[DefinedName] = []
        for part in parts:
            text, fresh = absolute(self.places, part.text, role_of), free[_role_for(part)]
            first, *more = [text] if part.kind in JOINT_RULES else packed(text)
            name = own.get(id(part)) or next(fresh)
            new += [name._replace(text=first), *(next(fresh)._replace(text=x) for x in more)]
            if isinstance(part, ConstraintSpec) and part.kind in JOINT_RULES and part.right:
                row = absolute(self.places, part.right, role_of)
                new.append(DefinedName(f"{name.name}_REF", name.sheet, row))
        return new

    def _free_names(self, role: str, others: list[DefinedName]) -> Iterator[DefinedName]:
        """Such as INT, INT_2, INT_3. CON is no role, and SOS1 is a cell."""
        scope, is_numbered = self._scopes[0], role.startswith(("CON", "SOS"))
        taken = {name.name.lower().removesuffix("_ref") for name in others}
        same = [name for name in others if name.name.upper() == role]
        is_apart = scope is not None and not any(x.sheet == scope or x in self._names for x in same)
        if (self._plain or role.startswith("OBJ")) and is_apart and not use_of(self.book, same):
            taken.discard(role.lower())
        for title in (role if n == 1 and not is_numbered else f"{role}_{n}" for n in count(1)):
            if title.lower() not in taken and title.lower() not in self.book.tables:
                yield DefinedName(title, scope, "")


def _role_for(part: RangeSpec) -> str:
    if isinstance(part, ObjectiveSpec):
        return _VALUE_OF if part.target is not None else "OBJ_MAX" if part.maximize else "OBJ_MIN"
    return _ROLES[part.kind]


def _role_fits(part: RangeSpec) -> bool:
    role = _VALUE_OF if part.names[0].name.upper().startswith(_VALUE_OF) else role_of(part.names[0])
    return _role_for(part) == ("CON" if role == "CONSTRAINTS" else role)


def _is_comparison(node: syntax.Node) -> bool:
    match node:
        case syntax.Call("AND" | "OR" | "NOT", arguments):
            return bool(arguments) and all(map(_is_comparison, arguments))
        case syntax.Call("IF", (_, *branches)):
            tests = [branch for branch in branches if branch not in _NO_TEST]
            return bool(tests) and all(map(_is_comparison, tests))
        # A converted file has `+--` where 1 or 0 is wanted. A user's own `--` makes an indicator.
        case syntax.Unary("+", syntax.Unary("-", syntax.Unary("-", operand)) | operand):
            return _is_comparison(operand)
    return isinstance(node, syntax.Chain) and node.operators[0] in syntax.COMPARISONS
