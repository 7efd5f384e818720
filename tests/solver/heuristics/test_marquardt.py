import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from sheetopt.solver.heuristics.marquardt import least_squares


def test_it_follows_rosenbrocks_valley():
    def misses(z):
        return np.array([10 * (z[1] - z[0] ** 2), 1 - z[0]])

    found = least_squares(misses, lambda z: np.array([[-20 * z[0], 10], [-1, 0]]), np.r_[-1.2, 1])
    assert found == pytest.approx([1, 1], rel=1e-12)


@pytest.mark.parametrize("rows", [[[1, 1, 0]], [[1, 1, 0], [2, 2, 0]] * 2, [[0, 0, 0]]])
def test_variables_that_the_data_cannot_tell_apart(rows):
    slopes = np.array(rows, float)
    seen = slopes @ [1, 2, 0]
    found = least_squares(lambda z: slopes @ z - seen, lambda _: slopes, np.r_[0, 0, 4.0])
    assert slopes @ found == pytest.approx(seen)
    assert found[2] == 4


def test_neither_a_fit_nor_newtons_method_loads_scipys_optimisers():
    code = """
import sys
from sheetopt.solver.engines import pounce
from tests.solver.heuristics.answers import points
from tests.solver.heuristics.writing import model, op, variables

a, b = variables(2)
assert points(model([a, b], sum((a * op("exp", b * t) - 2**t) ** 2 for t in range(6))))
pounce.available()
assert "scipy.optimize" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True, cwd=Path(__file__).parents[3])
