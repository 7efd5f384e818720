"""A sheet with many rows is slow to calculate, and a proof of a fit to them will not come."""

from dataclasses import replace

import numpy as np
import pytest

from sheetopt.model.tape import Tape
from sheetopt.solver import Settings, solve
from sheetopt.solver.methods.classes import is_long_fit
from tests.solver.heuristics.writing import model, op, variables
from tests.solver.models import INF


def counts(rows, **limits):
    """The likelihood of counts that average 3, whose logarithm is the one variable."""
    [a] = variables(1)
    terms = (op("exp", a + row) * np.exp(-row) - (2 + row % 2 * 2) * a for row in range(rows))
    return model([a], sum(terms), **limits)


@pytest.mark.parametrize(
    ("rows", "most", "integer", "is_long"),
    [
        (60, INF, False, False),
        (62, INF, False, True),
        (62, 9, False, False),
        (302, 9, False, True),
        (302, 9, True, False),
    ],
)
def test_which_fits_get_no_proof(rows, most, integer, is_long):
    assert is_long_fit(counts(rows, lower=0, upper=most, integer=integer)) == is_long


def test_the_sheet_is_calculated_only_for_the_answer():
    problem, asked = counts(62, lower=0, upper=INF), []

    def referee(values):
        asked.append(values[0])
        return Tape(problem).columns(values) @ problem.cost + problem.offset

    solution = solve(replace(problem, referee=referee), Settings())

    assert solution.status == "feasible"
    assert asked == pytest.approx([np.log(3)])
