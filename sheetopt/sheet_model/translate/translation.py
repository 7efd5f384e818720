"""A model, with what links its rows and columns to the workbook."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

from sheetopt.model.expression import Number
from sheetopt.model.goals import Goals
from sheetopt.model.model import Model
from sheetopt.sheet_model.comparison import Comparison
from sheetopt.sheet_model.translate.sides import Sides
from sheetopt.workbook.address import Cell
from sheetopt.workbook.formula.scalars import Scalar
from sheetopt.workbook.formula.steady import Steady


@dataclass(frozen=True)
class Translation:
    """Row i of the model is constraint i of `read_sides`. A target adds one last row."""

    model: Model
    unknowns: list[Cell]  # the model's variables: the user's, then a cell of each circular loop
    comparisons: list[Comparison]  # the user's, then an equation for each of those cells
    constraint_count: int  # of the user's own
    sides: Sides  # of those comparisons, as expressions
    goal: Number  # the objective cell's expression
    warnings: list[str]
    formulas: dict[Cell, Scalar]  # what each formula was read as, after those that it needs
    steady: Steady
    drops_errors: bool  # whether the model allows values at which the sheet shows an error
    doubt: str  # why the sheet may have answers that the model lacks, if it may
    rests_on_limits: bool  # whether ranges were read only as far as the constraints let them go
    trial_notes: list[str]  # those of the warnings that say why it is a black box
    obstacles: Callable[[], Iterable[str]]  # the same in full, which takes another reading
    goals: Goals | None = None  # if there are several; `model` then has the first one alone
    later: Sequence[Number] = ()  # the expressions of those after the objective
