"""A long plan starts from each product's own optimum, and ends at the optimum of the whole."""

import logging
import math
from random import Random

import numpy as np
import pytest

from sheetopt.solver import solve
from sheetopt.solver.core.solution import Settings
from sheetopt.solver.core.warm_start import WarmStart
from sheetopt.solver.methods import choice
from sheetopt.solver.methods.decomposition import uncoupled
from tests.solver.enumeration import in_other_units, linear_case
from tests.solver.models import at_least, at_most, build, linear

PRODUCTS, WEEKS, LATER = 400, 14, 2.0
FROM_BLOCKS = "from each block's own optimum"


def plan(share):
    """The first week is cheap, but makes only this share of all demand. Also the least cost."""
    random, count = Random(1), PRODUCTS * WEEKS
    products = [(random.uniform(1, 1.9), random.uniform(0.1, 9)) for _ in range(PRODUCTS)]
    capacity = share * WEEKS * sum(demand for _, demand in products)
    stocks = [
        linear({at: 1} | ({count + at - 1: 1} if at % WEEKS else {}), -products[at // WEEKS][1])
        for at in range(count)
    ]
    rows = [at_least({count + at: 1}, 0) for at in range(count)]
    rows.append(at_most(dict.fromkeys(range(0, count, WEEKS), 1), capacity))
    prices = [LATER if at % WEEKS else products[at // WEEKS][0] for at in range(count)]
    spare, least = capacity - sum(demand for _, demand in products), 0.0
    for price, demand in sorted(products):
        early = min(spare, (WEEKS - 1) * demand)
        spare -= early
        least += price * (demand + early) + LATER * ((WEEKS - 1) * demand - early)
    return build(prices + [0] * count, rows, defined=stocks), least


@pytest.fixture
def said(caplog):
    caplog.set_level(logging.INFO, "sheetopt")
    return caplog


@pytest.mark.parametrize(("share", "is_used"), [(1.2, True), (0.97, True), (0.5, False)])
def test_the_blocks_are_a_start_only_if_they_nearly_meet_the_shared_limit(said, share, is_used):
    model, least = plan(share)

    solution = solve(model, Settings())

    assert (solution.status, solution.objective) == ("optimal", pytest.approx(least, rel=1e-9))
    assert (FROM_BLOCKS in said.text) == is_used


def test_a_shared_limit_that_cannot_be_met():
    assert solve(plan(0.9 / WEEKS)[0], Settings()).status == "infeasible"


def test_a_stop_among_the_blocks_names_the_method(monkeypatch):
    def stop(blocks):
        blocks._control.interrupted = True
        take_turns(blocks)

    take_turns = uncoupled._Blocks._take_turns
    monkeypatch.setattr(uncoupled._Blocks, "_take_turns", stop)

    solution = solve(plan(1.2)[0], Settings())

    assert (solution.status, solution.method) == ("no_solution", "simplex (HiGHS)")


def test_it_is_left_out_on_request(said):
    assert solve(plan(1.2)[0], Settings(decompose="off")).status == "optimal"
    assert FROM_BLOCKS not in said.text


def test_the_next_solve_goes_on_from_its_basis(said):
    memory = WarmStart()
    solve(plan(0.98)[0], Settings(memory=memory))
    said.clear()
    model, least = plan(0.97)

    solution = solve(model, Settings(memory=memory))

    assert solution.objective == pytest.approx(least, rel=1e-9)
    assert "from any earlier basis" in said.text
    assert FROM_BLOCKS not in said.text


def side_by_side(cases):
    rows, cost = [], []
    for model, _ in cases:
        starts = model.rows.starts
        for at, limits in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
            part = slice(starts[at], starts[at + 1])
            columns = (model.rows.columns[part] + len(cost)).tolist()
            terms = dict(zip(columns, model.rows.values[part].tolist(), strict=True))
            rows.append((limits[0], terms, limits[1]))
        cost += model.cost.tolist()
    return build(cost, rows)


def test_small_models_in_awkward_units_against_their_corners(monkeypatch, said):
    monkeypatch.setattr(choice, "MANY_RUNNING_TOTALS", 0)
    monkeypatch.setattr(uncoupled, "_FEWEST_BLOCKS", 2)
    monkeypatch.setattr(uncoupled, "_COUPLING", 3)  # a block's full rows are then left out too
    monkeypatch.setattr(uncoupled, "_MOST_EXCESS", 1e9)
    random = np.random.default_rng(5)
    cases = [linear_case(random) for _ in range(500)]
    solvable = [case for case in cases if math.isfinite(case[1])]
    others = [case for case in cases if not math.isfinite(case[1])]
    for at in range(0, len(solvable) - 3, 3):
        chosen = solvable[at : at + 3] + others[at : at + (at % 4 == 0)]
        best = sum(best for _, best in chosen)
        model, best, *_ = in_other_units(random, side_by_side(chosen), best, 3)

        solution = solve(model, Settings())

        if math.isfinite(best):
            assert solution.status == "optimal"
            assert solution.objective == pytest.approx(best, rel=1e-7, abs=1e-9)
        else:
            assert solution.status == ("infeasible" if best > 0 else "unbounded")
    assert said.text.count(FROM_BLOCKS) >= 5
