"""The model that Excel Solver or OpenSolver saved, in hidden names that begin `solver_`."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from sheetopt.messages import SheetoptError, listing
from sheetopt.sheet_model.declaration import RuleKind
from sheetopt.sheet_model.entered import comparison_in, members
from sheetopt.sheet_model.left_out import Difference
from sheetopt.sheet_model.places import Places, name_node
from sheetopt.sheet_model.resolve import marked_cells
from sheetopt.sheet_model.sources.name_writing import absolute, packed, renaming, use_of
from sheetopt.sheet_model.sources.source import Source, Writable, home_of, switched_on
from sheetopt.sheet_model.spec import ConstraintSpec, ModelSpec, ObjectiveSpec, RangeSpec, Relation
from sheetopt.workbook.additions import Additions
from sheetopt.workbook.address import SHEET_STEP
from sheetopt.workbook.book import DefinedName
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.typed_text import plain_number
from sheetopt.workbook.literals import number_literal
from sheetopt.workbook.rectangles import rectangles

_VARIABLES = re.compile(r"solver_adj(\d*)")
# The rest are the dialog's options, which a model that comes back should find as they were.
_OF_MODEL = re.compile(r"solver_(adj|lhs|rel|rhs|opt|typ|val|num|neg|rlx|tim|tol)\d*")
_LEFT_SIDE = re.compile(r"solver_lhs(\d{1,9})")
RELATION_CODES: dict[float, Relation] = {1: "<=", 2: "=", 3: ">="}
RULE_CODES: dict[float, RuleKind] = {4: "integer", 5: "binary", 6: "all different"}
_CODES = {word: code for code, word in (*RELATION_CODES.items(), *RULE_CODES.items())}
NO_TIME_LIMIT = 32767  # the largest that old versions could store, and used to mean none
_IN_DIALOG = "Correct it in Excel under Data > Solver."


class SavedSolver(Writable):
    author, key, untitled = "Excel Solver", "solver", "Solver"

    @classmethod
    def find(cls, evaluator: Evaluator) -> Iterator[Source]:
        """A sheet's own model comes before one of the whole workbook."""
        names, found = evaluator.book.names, dict[int, int | None]()
        for scope in dict.fromkeys(scope for scope, key in names if _VARIABLES.fullmatch(key)):
            name = names.get((scope, "solver_adj"))
            sheet = home_of(evaluator, name) if name else scope or 0
            if scope is not None or sheet not in found:
                found[sheet] = scope
        return (cls(Places(evaluator, sheet), (scope,)) for sheet, scope in found.items())

    @property
    def _scope(self) -> int | None:
        return self.scopes[0] if self.scopes else self.places.sheet

    @property
    def _sheet_name(self) -> str:
        return self.book.sheets[self.places.sheet].name

    def read(self) -> ModelSpec:
        return self._with_hidden(self._in_dialog())

    def _in_dialog(self) -> ModelSpec:
        limit, gap = self._setting("tim", 0), self._setting("tol", 0)
        goal, count, notes = self._objective(), self._count(), []
        # Not every number up to a count that is absurd: one lost constraint is enough to tell.
        numbers = {*range(1, int(min(count, len(self.book.names) + 1)) + 1)}
        numbers.update(n for n in map(int, self._numbers(_LEFT_SIDE)) if 1 <= n <= count)
        # Above a sound count are those that the user deleted, which Excel never clears away.
        if not (count and count.is_integer()) and (uncounted := self._uncounted(int(count))):
            state = f"is {count:g}" if self._name("num") else "has been lost"
            notes.append(
                f"The Solver model on {self._sheet_name} holds {uncounted}, which was left out "
                f"because its count of constraints (solver_num) {state}. Unless you deleted it "
                "yourself, add it again in Excel under Data > Solver."
            )
        return ModelSpec(
            self.description,
            (goal,),
            tuple(
                RangeSpec(name.text, title=self._title(name, "list of variables"), names=(name,))
                for name in self._variable_names()
            ),
            tuple(map(self._constraint, sorted(numbers))),
            non_negative=self._setting("neg", 1) == 1,
            ignore_integers=self._setting("rlx", 0) == 1,
            time_limit=limit if 0 < limit < NO_TIME_LIMIT else None,
            gap=gap if 0 < gap < 1 else 0.0,
            notes=tuple(notes),
        )

    def hidden_by(self, difference: Difference) -> Iterator[str]:
        return difference.hidden()

    def _objective(self) -> ObjectiveSpec:
        aim, name = self._setting("typ", 1), self._name("opt")
        fault = (
            ""
            if aim in (1, 2, 3)
            else self._damaged("does not say whether to maximise or minimise")
        )
        goal = ObjectiveSpec(
            "", aim == 1, self._setting("val", 0) if aim == 3 else None, fault=fault
        )
        if not name:
            return goal
        return replace(goal, cells=name.text, title=self._title(name, "objective"), names=(name,))

    def _count(self) -> float:
        with suppress(SheetoptError):
            if (count := self._setting("num", 0)) >= 0:
                return count
        name, held = self._name("num"), self._uncounted(0)
        cause = (
            f"has {name and name.text} for its count of constraints (solver_num), which is not a "
            "number of 0 or more" + f", so it is not known whether {held} should hold" * bool(held)
        )
        raise SheetoptError(self._damaged(cause))

    def _uncounted(self, count: int) -> str:
        """The constraints above the count whose cells are still there."""
        texts = []
        for number in self._numbers(_LEFT_SIDE):
            left, right, code = (self._name(f"{key}{number}") for key in ("lhs", "rhs", "rel"))
            relation = plain_number(code.text) if code else 1
            if left and int(number) > count and "#REF!" not in left.text:
                sign = RELATION_CODES.get(relation or 0, "=")
                other = RULE_CODES.get(relation or 0) or (right.text if right else "?")
                texts.append(self.places.shortened(left.text + sign + other))
        return listing(texts, most=20)

    def _name(self, key: str) -> DefinedName | None:
        name = self.book.names.get((self._scope, f"solver_{key}"))
        return name if name and name.text not in ("", '""') else None

    def _numbers(self, pattern: re.Pattern[str]) -> list[str]:
        matches = [pattern.fullmatch(n) for scope, n in self.book.names if scope == self._scope]
        return sorted((match[1] for match in matches if match), key=lambda n: int(n or -1))

    def _variable_names(self) -> list[DefinedName]:
        return [name for n in self._numbers(_VARIABLES) if (name := self._name(f"adj{n}"))]

    def _title(self, name: DefinedName, what: str) -> str:
        return f"Solver's {what} on {self._sheet_name} ({name.text})"

    def _setting(self, key: str, default: float) -> float:
        name = self._name(key)
        if not name:
            return float(default)
        if len(name.text) == 1 and name.text in "123456":  # as each of thousands of relations is
            return float(name.text)
        value = self.places.first_value(name_node(self.book, name), self._title(name, "setting"))
        number = plain_number(value) if isinstance(value, str) else value or 0.0
        if isinstance(number, float | bool):
            return float(number)
        if key in ("tim", "tol"):
            return default
        cause = f"has {name.text} for its setting {name.name}, which is not a number"
        raise SheetoptError(self._damaged(cause))

    def _constraint(self, number: int) -> ConstraintSpec:
        code = self._setting(f"rel{number}", 1)
        left, right = self._name(f"lhs{number}"), self._name(f"rhs{number}")
        title = f"Solver's constraint {number} on {self._sheet_name}"
        lost = self._damaged(f"has lost a side of its constraint {number}", "Change or delete it.")
        if kind := RULE_CODES.get(code):  # the right side is a word, in Excel's own language
            if not left:
                return ConstraintSpec("", kind, title=title, fault=lost)
            title += f" ({left.text} {kind})"
            return ConstraintSpec(left.text, kind, title=title, names=(left,))
        if not (relation := RELATION_CODES.get(code)):  # it may be a rule, which no option replaces
            cause = f"has no <=, = or >= in its constraint {number}"
            raise SheetoptError(self._damaged(cause) if left else lost)
        if not (left and right):
            sides = [name.text if name else "" for name in (left, right)]
            return ConstraintSpec(sides[0], relation, sides[1], title=title, fault=lost)
        title += f" ({left.text} {relation} {right.text})"
        return ConstraintSpec(left.text, relation, right.text, title=title, names=(left, right))

    def _damaged(self, cause: str, remedy: str = _IN_DIALOG) -> str:
        return f"The Solver model on {self._sheet_name} {cause}. {remedy}"

    def cannot_hold(self, spec: ModelSpec) -> Iterator[str]:
        """What the dialog has already saved is not questioned."""
        yield from super().cannot_hold(spec)
        if spec.each:
            yield f"to be solved for each {spec.each}"
        stored, spec = set(self._in_dialog().parts), switched_on(spec)
        for line in (line for x in spec.constraints if x not in stored for line in _lines(x)):
            areas = rectangles(marked_cells(self.places, [line]))
            shown = self.places.shortened(line.cells)
            if line.kind.startswith("SOS"):
                yield "an ordered set"
            elif line.relation == "holds" and areas and not comparison_in(line.cells):
                yield f"constraints that are cells of TRUE or FALSE ({shown})"
            elif line.relation == "holds":
                yield f"the constraint {shown}, which is not two sides with <=, = or >= between"
            elif "#REF!" in line.cells:  # it came from the dialog, and is refused when solved
                continue
            elif (
                len(members(line.cells.strip("()"))) > 1
                or len(areas) != 1
                or areas[0].sheet != self.places.sheet
            ):
                yield f"a constraint on {shown}, which is not one range on the model's sheet"
        cells = marked_cells(self.places, (part for part in spec.variables if part not in stored))
        if any(cell // SHEET_STEP != self.places.sheet for cell in cells):
            yield "variables on another sheet"

    def write(self, spec: ModelSpec) -> Additions:
        lines = (x for each in spec.constraints for x in (_lines(each) if each.enabled else [each]))
        spec = replace(spec, constraints=tuple(lines))
        return self._write_dialog(switched_on(spec)) + self._write_hidden(spec)

    def erase(self) -> Additions:
        names = self.book.names.items()
        own = [x for (at, key), x in names if at == self._scope and _OF_MODEL.fullmatch(key)]
        # Solver can leave formulas in a sheet's far corner that read its settings. Those stay.
        while (use := use_of(self.book, own)) and not _VARIABLES.fullmatch(use[0].lower()):
            own = [name for name in own if name.name.lower() != use[0].lower()]
        return renaming(self.book, own, []) + super().erase()

    def _write_dialog(self, spec: ModelSpec) -> Additions:
        """Only the names whose meaning changes, so that the dialog keeps its other settings."""
        stored = self._in_dialog()
        before, after = self._texts(stored), self._texts(spec)
        if not self.scopes:  # the dialog's defaults are not relied on
            before = dict.fromkeys(before, "")
        if stored.constraints and not spec.constraints:  # or leftovers would look like lost ones
            before |= {f"lhs{number}": "" for number in self._numbers(_LEFT_SIDE)}
        if spec.variables != stored.variables:
            texts = packed(",".join(self._text(part, part.cells) for part in spec.variables))
            after |= {f"adj{number or ''}": text for number, text in enumerate(texts) if text}
            before |= {f"adj{number}": "" for number in self._numbers(_VARIABLES)}
        keys = [key for key in before | after if before.get(key) != after.get(key)]
        old = [
            name for key in keys if (name := self.book.names.get((self._scope, f"solver_{key}")))
        ]
        new = [
            DefinedName(f"solver_{key}", self._scope, after[key]) for key in keys if key in after
        ]
        return renaming(self.book, old, new)

    def _texts(self, spec: ModelSpec) -> dict[str, str]:
        """Of all its names but the variables', by what follows `solver_`."""
        goal = spec.objectives[0] if spec.objectives else ObjectiveSpec("")
        lines = spec.constraints
        numbers = {
            "typ": None if goal.fault else 3 if goal.target is not None else 2 - goal.maximize,
            "val": goal.target,
            "num": len(lines),
            "neg": 2 - spec.non_negative,
            "rlx": 2 - spec.ignore_integers,
            "tim": spec.time_limit,
            "tol": spec.gap,
        }
        texts = {"opt": self._text(goal, goal.cells)}
        for number, line in enumerate(lines, 1):
            word = '"alldifferent"' if line.kind == "all different" else f'"{line.kind}"'
            numbers[f"rel{number}"] = _CODES[line.relation]
            texts[f"lhs{number}"] = self._text(line, line.cells)
            texts[f"rhs{number}"] = (
                self._text(line, line.right) if line.kind == "comparison" else word
            )
        texts |= {k: number_literal(x) for k, x in numbers.items() if x is not None}
        return {key: text for key, text in texts.items() if text}

    def _text(self, part: RangeSpec, text: str) -> str:
        is_stored = not text or part.fault or any(name.text == text for name in part.names)
        return text if is_stored else absolute(self.places, text)


def _lines(part: ConstraintSpec) -> list[ConstraintSpec]:
    """As the dialog lists it: with two sides, and with one range on the left where it can be."""
    if part.relation not in ("integer", "binary", "non-negative"):
        return [part.in_sides()]
    if part.relation == "non-negative":
        return [ConstraintSpec(cells, ">=", "0") for cells in members(part.cells)]
    is_stored = any(name.text == part.cells for name in part.names)
    return [part] if is_stored else [replace(part, cells=cells) for cells in members(part.cells)]
