"""What limits a model's answer, or why it has none, in terms of its own rows and variables."""

from sheetopt.solver.analysis.conflicts import Conflict, conflict
from sheetopt.solver.analysis.prices import Sensitivity, sensitivity
from sheetopt.solver.analysis.rays import Runaway, runaway
from sheetopt.solver.analysis.relaxations import Relaxation, Relaxations, least_change

__all__ = [
    "Conflict",
    "Relaxation",
    "Relaxations",
    "Runaway",
    "Sensitivity",
    "conflict",
    "least_change",
    "runaway",
    "sensitivity",
]
