"""What a solve returns. Fields that belong to a report are None unless it was asked for."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal

from sheetopt.report.numbers import GENERAL, NumberFormat

Sense = Literal["minimize", "maximize", "target"]
# Only one of many solves can be an "error": a single solve raises `SheetoptError`.
Status = Literal["optimal", "feasible", "infeasible", "unbounded", "no_solution", "error"]
_BEST_FIRST = ("optimal", "feasible", "no_solution", "unbounded", "infeasible", "error")


@dataclass(slots=True)
class Variable:
    cell: str  # such as "Plan!B4"
    name: str  # from its table's headings, or else its address. No two are alike.
    value: float
    # The answer report
    original_value: float | None = None
    kind: str | None = None  # "continuous", "integer", "binary" or "all different"
    # The sensitivity report. No limit is math.inf.
    reduced_cost: float | None = None
    objective_coefficient: float | None = None
    allowable_increase: float | None = None
    allowable_decrease: float | None = None
    # The limits report
    lower_limit: float | None = None
    objective_at_lower: float | None = None
    upper_limit: float | None = None
    objective_at_upper: float | None = None


@dataclass(slots=True)
class Constraint:
    cell: str
    name: str
    value: float  # of its left side
    # Any report
    formula: str | None = None
    relation: str | None = None
    limit: float | None = None  # the value of its right side
    slack: float | None = None
    binding: bool | None = None
    simple_bound: bool | None = None  # a variable cell against a fixed number
    value_cell: str | None = None  # where each side is, if it is one cell
    limit_cell: str | None = None
    # The sensitivity report. No limit is math.inf.
    shadow_price: float | None = None
    allowable_increase: float | None = None
    allowable_decrease: float | None = None


@dataclass(slots=True)
class Objective:
    """One of several goals."""

    cell: str
    name: str
    sense: Sense
    value: float | None
    allowance: str | None = None  # such as "500" or "2%"
    best: float | None = None  # with an allowance: what it came to before the later goals

    def to_dict(self) -> dict[str, Any]:
        own = {"cell": self.cell, "name": self.name, "sense": self.sense, "value": self.value}
        return own | ({"allowance": self.allowance, "best": self.best} if self.allowance else {})


@dataclass(slots=True)
class Finding:
    """One reason why a model has no answer, or one step toward giving it one."""

    kind: Literal["conflict", "change", "alternative", "runaway", "hint", "closest", "unsolved"]
    text: str
    cell: str | None = None
    change: float | None = None  # for a change or an alternative, what to add to that cell or limit
    value: float | None = None  # the cell's, where the objective came closest to its target


@dataclass(slots=True)
class Alternative:
    """One of several answers to a model. Each has passed the check on the sheet."""

    status: Literal["optimal", "feasible"]  # optimal if its place in the list is proven
    objective: float | None
    variables: list[Variable] = field(repr=False)
    figures: list[Variable] = field(default_factory=list)  # other cells that it is judged by

    def to_dict(self) -> dict[str, Any]:
        own = {"status": self.status, "objective": self.objective}
        figures = {"figures": _short_rows(self.figures)} if self.figures else {}
        return own | figures | {"variables": _short_rows(self.variables)}


@dataclass(kw_only=True)
class Result:
    status: Status
    message: str
    sheet: str
    problem_class: str
    method: str = ""
    doubt: str = ""  # the end of the message, if a stored result is not what its formula gives
    objective: float | None = None
    objective_cell: str | None = None
    objective_name: str = ""
    original_objective: float | None = None
    sense: Sense | None = None
    gap: float | None = None
    variable_count: int = 0
    constraint_count: int = 0
    variables: list[Variable] = field(default_factory=list, repr=False)
    constraints: list[Constraint] = field(default_factory=list, repr=False)
    conflict: list[str] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list, repr=False)
    reports: list[str] = field(default_factory=list)
    sensitivity_kind: Literal["linear", "integers held", "multipliers"] | None = None
    report_notes: dict[str, list[str]] = field(default_factory=dict, repr=False)
    warnings: list[str] = field(default_factory=list)
    timings: dict[str, float] = field(default_factory=dict, repr=False)
    source: Path | None = None  # the workbook, when it is one of many
    output: Path | None = None
    html: Path | None = None
    # Only if several answers were asked for. The first is the one in `variables`.
    alternatives: list[Alternative] | None = field(default=None, repr=False)
    no_more_alternatives: bool = False  # whether it is proven that there are no others
    objectives: list[Objective] = field(default_factory=list)  # only if there are several goals
    # Only if each row or column was solved on its own: their results, and in each, which it is.
    models: list["Result"] = field(default_factory=list, repr=False)
    title: str = ""
    # By address, for showing the numbers as their cells do. They are no part of the JSON.
    formats: dict[str, NumberFormat] = field(default_factory=dict, repr=False, compare=False)

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def has_answer(self) -> bool:
        """Whether there is anything to write, as there is if only some rows were solved."""
        return self.solved or any(each.solved for each in self.models)

    def format_of(self, cell: str | None) -> NumberFormat:
        return self.formats.get(cell or "", GENERAL)

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        rows = _full_rows if self.reports else _short_rows
        own = {key: value for key, value in vars(self).items() if key != "formats"}
        if goals := own.pop("objectives"):
            own["objectives"] = [each.to_dict() for each in goals]
        if models := own.pop("models"):
            own["models"] = [each.to_dict() for each in models]
        if not self.title:
            del own["title"]
        if self.alternatives is None:
            del own["alternatives"], own["no_more_alternatives"]
        else:
            own["alternatives"] = [each.to_dict() for each in self.alternatives]
        return own | {
            "variables": rows(self.variables),
            "constraints": rows(self.constraints),
            "findings": _full_rows(self.findings),
            "source": self.source and str(self.source),
            "output": self.output and str(self.output),
            "html": self.html and str(self.html),
        }


def bare_result(status: Status, message: str, method: str = "") -> Result:
    """For one of many solves, of which no more than the outcome is known."""
    return Result(status=status, message=message, sheet="", problem_class="", method=method)


def priced_goal(goals: Sequence[Objective]) -> Objective:
    """The first that gives nothing up is at its best in the answer, so it has prices."""
    return next(goal for goal in goals if not goal.allowance and goal.sense != "target")


def worst_status(results: Iterable[Result]) -> Status:
    return max({result.status for result in results}, key=_BEST_FIRST.index)


def doubts(results: Iterable[Result]) -> list[str]:
    return list(dict.fromkeys(result.doubt for result in results if result.doubt))


@dataclass(frozen=True)
class Written:
    """What `convert` and `define` return."""

    output: Path
    warnings: list[str]


def _short_rows(entries: list[Any]) -> list[dict[str, Any]]:
    return [{"cell": entry.cell, "name": entry.name, "value": entry.value} for entry in entries]


def _full_rows(entries: list[Any]) -> list[dict[str, Any]]:
    """What was not worked out is left out, which leaves null to mean no limit."""
    keys = [each.name for each in fields(entries[0])] if entries else []
    return [
        {
            key: None if value in (math.inf, -math.inf) else value
            for key in keys
            if (value := getattr(entry, key)) is not None
        }
        for entry in entries
    ]
