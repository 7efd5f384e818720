from dataclasses import replace

import numpy as np
import pytest

from sheetopt.solver.analysis import budget, least_change
from tests.solver.analysis.reference import random_model
from tests.solver.models import at_least, at_most, build, equal, square


@pytest.mark.parametrize("seed", range(16))
def test_change_is_enough_and_no_part_can_be_less(seed):
    dense = random_model(seed, spread=40.0)
    dense = replace(dense, integer=np.arange(5) < seed % 3)
    changes = least_change(dense.model(helpers=seed % 4 > 1), 60)
    assert (changes == []) == dense.is_solvable()
    for row, change in changes:
        dense = dense.moved("limits", row, change)
    assert dense.is_solvable()
    assert not any(
        dense.moved("limits", row, -change / 50).is_solvable() for row, change in changes
    )


def test_smallest_share_of_a_movable_limit():
    model = build([1, 1], [at_most([2, 3], 40), at_least([1, 0], 8), at_least([0, 1], 10)])
    assert least_change(model, 60) == [(0, 6.0)]
    assert least_change(model, 60, np.array([False, True, True])) == [(2, -2.0)]
    assert least_change(model, 60, np.zeros(3, bool)) is None


def test_amounts_are_tidy_and_rounded_to_the_safe_side():
    assert least_change(build([1], [at_most([0.1], 0.7)], lower=13), 60) == [(0, 0.6)]
    assert least_change(build([1], [at_most([1 / 3], 100)], lower=1000), 60) == [(0, 233.334)]


def test_equation_moves_to_a_whole_number_answer():
    assert least_change(build([1, 1], [equal([5, 10], 19)], integer=True), 60) == [(0, 1.0)]


def test_balance_is_left_alone():
    rows = [equal([1, -1], 0), at_most([1, 0], 40), at_least([0, 1], 50)]
    assert least_change(build([1, 1], rows), 60) == [(2, -10.0)]


def test_nonlinear_row():
    model = build([1, 0], [at_most({1: 1}, 4)], defined=[square([1])], lower=3)
    assert least_change(model, 60) == [(0, 5.0)]


def test_change_is_not_called_least_without_a_proof(monkeypatch):
    model = build([1], [at_most([1], 4)], lower=5)
    assert least_change(model, 60).least
    solve = budget.solve
    monkeypatch.setattr(budget, "solve", lambda *given: replace(solve(*given), status="feasible"))
    cut_short = least_change(model, 60)
    assert (cut_short, cut_short.least) == ([(0, 1.0)], False)


def test_amount_just_above_a_tidy_one_stays_short():
    model = build([1], [at_most([1], 300)], lower=1182.778035)
    assert least_change(model, 60) == [(0, 882.779)]
