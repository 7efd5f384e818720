"""Runs one of the methods that make a start for the simplex method."""

from collections.abc import Callable

import highspy

from sheetopt.solver.blocks import dantzig_wolfe, staircase
from sheetopt.solver.blocks.start import Start
from sheetopt.solver.blocks.structure import Structure
from sheetopt.solver.options import Decomposition
from sheetopt.solver.problem import Problem
from sheetopt.solver.watch import Watch

_METHODS: dict[Decomposition, Callable[[Problem, Structure, Watch], Start]] = {
    "dantzig-wolfe": dantzig_wolfe.start,
    "staircase-free": staircase.free,
    "staircase-fixed": staircase.fixed,
    "staircase-nested": staircase.nested,
}


def warm_start(how: Decomposition, problem: Problem, structure: Structure, watch: Watch) -> Start:
    """It leaves half of a time limit to the simplex method, which alone gives an answer."""
    try:
        with watch.allowing(watch.seconds_left() / 2):
            return _METHODS[how](problem, structure, watch)
    finally:
        highspy.Highs.resetGlobalScheduler(False)  # or Windows may hang as this thread ends
