"""A large linear model gets other settings of HiGHS, and the same promise."""

from itertools import accumulate
from random import Random

import pytest

from sheetopt.solver import solve
from sheetopt.solver.core.solution import Settings
from tests.solver.models import at_least, build, linear

WEEKS = 10_000


@pytest.mark.parametrize("limited", [True, False], ids=["stock is limited", "stock is free"])
def test_stock_over_many_weeks(limited):
    """With no cost of holding, each week's demand is bought in the cheapest week so far."""
    random = Random(1)
    prices = [random.uniform(1, 2) + 50 / (week + 1) for week in range(WEEKS)]
    demands = [random.uniform(0, 9) for _ in range(WEEKS)]
    stocks = [
        linear({week: 1} | ({WEEKS + week - 1: 1} if week else {}), -demand)
        for week, demand in enumerate(demands)
    ]
    watched = range(WEEKS) if limited else [WEEKS - 1]
    model = build(
        prices + [0] * WEEKS,
        [at_least({WEEKS + week: 1}, 0) for week in watched],
        defined=stocks,
    )

    solution = solve(model, Settings())

    paid = accumulate(prices, min) if limited else [min(prices)] * WEEKS
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(sum(map(float.__mul__, paid, demands)), rel=1e-9)
