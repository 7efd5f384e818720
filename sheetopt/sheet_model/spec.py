"""A model as the user wrote it: plain data, which `resolve` turns into cells.

Nothing here has been checked against the workbook, so a broken part can be shown and replaced.
"""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal, Self, get_args

from sheetopt.sheet_model.declaration import Flags, RuleKind
from sheetopt.sheet_model.entered import comparison_in, members
from sheetopt.workbook.address import Cell
from sheetopt.workbook.book import DefinedName

Relation = Literal["<=", "=", ">=", "holds"]  # what "holds" is a comparison, or cells with them
PartKind = Literal["variables", "objective", "goal", "comparison"] | RuleKind
RELATIONS: tuple[Relation, ...] = get_args(Relation)
JOINT_RULES: tuple[RuleKind, ...] = ("all different", "SOS1", "SOS2", "SOS3")


@dataclass(frozen=True)
class RangeSpec:
    """Some variables, and what the other parts of a model have in common with them."""

    cells: str  # addresses, names or a formula, as seen from the model's sheet
    _: KW_ONLY
    title: str = ""  # how the user knows it, such as "the name CON_hours"
    names: tuple[DefinedName, ...] = ()  # in which `cells`, and then `right`, were found
    note: str = ""  # a warning, for as long as this is part of the model
    fault: str = ""  # why no model with this part can be solved

    @classmethod
    def in_name(cls, name: DefinedName) -> Self:
        return cls(name.text, title=f"the name {name.name} ({name.text})", names=(name,))

    @property
    def kind(self) -> PartKind:
        return "variables"

    @property
    def text(self) -> str:
        return self.cells

    @property
    def called(self) -> str:
        return self.title or f'"{self.text}"'


@dataclass(frozen=True)
class ObjectiveSpec(RangeSpec):
    """With no cell it asks for any answer, and only keeps the direction that was ticked."""

    maximize: bool = False
    target: float | None = None

    @property
    def kind(self) -> PartKind:
        return "objective"


@dataclass(frozen=True)
class GoalSpec(RangeSpec):
    """A goal that ranks after the objective."""

    maximize: bool = False
    allowance: str = ""  # what it may give up for the goals after it, such as "500" or "2%"

    @property
    def kind(self) -> PartKind:
        return "goal"


@dataclass(frozen=True)
class ConstraintSpec(RangeSpec):
    """A line of the list in Solver's dialog, such as `B5:B9 <= D5:D9` or `B5:B9 = integer`."""

    relation: Relation | RuleKind = "holds"
    right: str = ""  # for an ordered set, its reference row
    enabled: bool = True
    added: bool = False  # to a finished model, so it can only tighten the model

    @property
    def kind(self) -> PartKind:
        relation = self.relation
        return "comparison" if relation in ("<=", "=", ">=", "holds") else relation

    @property
    def text(self) -> str:
        has_sides = self.relation in ("<=", "=", ">=")
        left, right = (f"({x})" if members(x)[1:] else x for x in (self.cells, self.right))
        return left + self.relation + right if has_sides else self.cells

    def in_sides(self) -> "ConstraintSpec":
        """A comparison that was written in one piece, cut at its sign."""
        left, sign, right = comparison_in(self.cells) or ("", "", "")
        if self.relation == "holds" and sign in RELATIONS:
            return replace(self, cells=left, relation=sign, right=right, names=())
        return self


@dataclass(frozen=True)
class ModelSpec:
    source: str = "given by options"  # completes "the model ..."
    objectives: tuple[ObjectiveSpec, ...] = ()
    variables: tuple[RangeSpec, ...] = ()
    constraints: tuple[ConstraintSpec, ...] = ()  # with the variables' rules, in the user's order
    non_negative: bool = False  # for the variables that have no explicit lower bound
    ignore_integers: bool = False
    unconstrained: bool = False  # its last comparison was removed, so none is to be assumed
    name: str = ""  # that the user gave it, among the models of its sheet
    time_limit: float | None = None
    gap: float = 0.0
    # What a program has set for single variables, in place of their rules.
    lower: dict[Cell, float] = field(default_factory=dict)
    upper: dict[Cell, float] = field(default_factory=dict)
    whole: dict[Cell, bool] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    reasons: tuple[str, ...] = ()  # for a guess, why each part was chosen
    later: tuple[GoalSpec, ...] = ()  # in rank order
    allowance: str = ""  # the objective's
    each: str = ""  # "row" or "column", if each is to be solved as a model of its own

    @property
    def parts(self) -> tuple[RangeSpec, ...]:
        return *self.variables, *self.objectives, *self.constraints, *self.later

    @property
    def allowances(self) -> list[str]:
        """In rank order, from the objective's."""
        return [self.allowance, *(goal.allowance for goal in self.later)]

    def of(self, *kinds: PartKind) -> list[RangeSpec]:
        return [part for part in self.parts if part.kind in kinds]

    def with_parts(self, parts: Iterable[RangeSpec]) -> "ModelSpec":
        """These in place of all that it has."""
        parts = list(parts)
        return replace(
            self,
            variables=tuple(part for part in parts if part.kind == "variables"),
            objectives=tuple(part for part in parts if isinstance(part, ObjectiveSpec)),
            constraints=tuple(part for part in parts if isinstance(part, ConstraintSpec)),
            later=tuple(part for part in parts if isinstance(part, GoalSpec)),
        )

    def as_flags(self) -> Flags:
        """For a model that has only what these options can say, as a guess has."""

        def texts(kind: PartKind) -> str | None:
            return ",".join(part.text.strip() for part in self.of(kind)) or None

        return Flags(
            variables=texts("variables"),
            constraints=texts("comparison"),
            objective=texts("objective"),
            maximize=next((goal.maximize for goal in self.objectives), None),
            integer=texts("integer"),
            binary=texts("binary"),
            non_negative=texts("non-negative"),
        )
