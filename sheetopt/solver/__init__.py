"""`Model` to `Solution`: reformulations, choice of engine, and checks on what engines claim."""

from sheetopt.solver.classes import classify
from sheetopt.solver.methods import solve
from sheetopt.solver.options import Engine
from sheetopt.solver.solution import Progress, Settings, Solution, Status

__all__ = ["Engine", "Progress", "Settings", "Solution", "Status", "classify", "solve"]
