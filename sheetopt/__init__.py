"""Solve the optimisation model in a spreadsheet and write the answer back.

Only the names in `__all__` are public. The modules behind them may change in any release.
"""

from sheetopt.api import check, convert, define, solve, solve_all
from sheetopt.errors import SheetoptError
from sheetopt.report.result import Constraint, Finding, Result, Variable, Written
from sheetopt.report.review import Part, Review
from sheetopt.solver.options import Candidate, Options
from sheetopt.solver.solution import Progress

__version__ = "0.1.0"
__all__ = [
    "Candidate",
    "Constraint",
    "Finding",
    "Options",
    "Part",
    "Progress",
    "Result",
    "Review",
    "SheetoptError",
    "Variable",
    "Written",
    "check",
    "convert",
    "define",
    "solve",
    "solve_all",
]
