"""What a sweep returns: one result for each scenario."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from sheetopt.report.result import Result

CellValue = float | str | bool | None  # an error is its text, such as "#DIV/0!"


class Tally(NamedTuple):
    """How far a run of many solves has got."""

    done: int
    total: int
    seconds: float


@dataclass(slots=True)
class Reading:
    cell: str
    name: str
    value: CellValue  # None for a blank, and for a watched cell when there is no answer


@dataclass(kw_only=True)
class Scenario(Result):
    """The result of one solve, with what was set for it and what was recorded from it."""

    name: str
    inputs: list[Reading]
    watched: list[Reading]

    def to_dict(self) -> dict[str, Any]:
        readings = {key: list(map(asdict, vars(self)[key])) for key in ("inputs", "watched")}
        return super().to_dict() | readings


@dataclass(kw_only=True)
class Sweep:
    scenarios: list[Scenario] = field(repr=False)
    warnings: list[str] = field(default_factory=list)
    timings: dict[str, float] = field(default_factory=dict, repr=False)
    output: Path | None = None
