"""What `check` returns: each model as it was understood, without solving it."""

from dataclasses import asdict, dataclass, field
from typing import Any

from sheetopt.report.result import Objective, Sense


@dataclass(slots=True)
class Part:
    """A variable, a constraint or the objective."""

    cell: str
    name: str
    value: float | None  # as the workbook stands; for a constraint, of its left side
    text: str  # a variable's rules; the algebra of a constraint or the objective


@dataclass(slots=True)
class Blocks:
    """How a linear model falls into blocks."""

    kind: str  # separable, block-angular or staircase
    blocks: int
    links: int  # the constraints that blocks share, or the values that stages hand on
    text: str


@dataclass(slots=True)
class ListedConstraint:
    """A line of the short list, such as `B5:B9 <= D5:D9`."""

    number: int
    text: str
    enabled: bool


@dataclass(kw_only=True)
class Review:
    sheet: str
    source: str = ""  # how it is declared, such as "saved by Excel Solver"
    error: str | None = None  # why it cannot be solved as it stands
    doubt: str = ""  # the first warning, if a stored result is not what its formula gives
    problem_class: str | None = None
    nonlinear_cell: str | None = None  # the first cell that is not linear, with its formula
    structure: Blocks | None = None
    sense: Sense | None = None
    target: float | None = None
    objective: Part | None = None
    variables: list[Part] = field(default_factory=list, repr=False)
    constraints: list[Part] = field(default_factory=list, repr=False)
    short_list: list[ListedConstraint] = field(default_factory=list, repr=False)
    model: str = ""  # its name
    models: list[str] = field(default_factory=list)  # the names of all the sheet's models
    warnings: list[str] = field(default_factory=list)
    # For a model that was only guessed from the layout: the options that declare it, and why.
    proposal: list[str] | None = None
    reasons: list[str] = field(default_factory=list)
    objectives: list[Objective] = field(default_factory=list)  # only if there are several goals
    later: list[Part] = field(default_factory=list)  # those of them after the objective
    other_lines: list[str] = field(default_factory=list)  # the objective cells of the other rows

    def to_dict(self) -> dict[str, Any]:
        own = asdict(self)
        del own["objectives"], own["later"], own["other_lines"]
        return own | ({"objectives": [x.to_dict() for x in self.objectives]} if self.later else {})
