from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from sheetopt.model.model import Definition
from sheetopt.solver import Settings, solve
from sheetopt.solver.analysis import sensitivity
from tests.solver.analysis.reference import random_model
from tests.solver.models import INF, affine, at_least, at_most, build, equal, product, square

FAR = 50.0


def analysed(model, values, bounds=()):
    flags = np.isin(np.arange(model.rows.height), bounds)
    return sensitivity(model, np.array(values, float), flags)


def assert_slope_holds(dense, field, index, slope, decrease, increase, exact):
    """The objective follows `slope` to each end of the range and, if `exact`, no further."""
    base = dense.solved().objective
    for sign, room in ((-1, decrease), (1, increase)):
        step = sign * min(room, FAR) * (1 - 1e-9)
        found = dense.moved(field, index, step).solved().objective
        assert found == approx(base + slope * step, abs=1e-7)
        if exact and room < FAR:
            step += sign * 0.05
            found = dense.moved(field, index, step).solved().objective
            assert found != approx(base + slope * step, abs=1e-8, rel=0)


@pytest.mark.parametrize("whole", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_prices_and_ranges_hold_when_the_data_move(seed, whole):
    dense = random_model(seed, whole=whole)
    best = dense.solved()
    bounds = range(4, 11) if seed % 3 else ()
    found = analysed(dense.model(helpers=seed % 4 > 1), best.x, bounds)
    assert (found.kind, found.has_ranges) == ("linear", True)
    assert whole or not (found.degenerate or found.other_optima)
    for row, price in enumerate(found.shadow_price):
        room = found.limit_decrease[row], found.limit_increase[row]
        assert_slope_holds(dense, "limits", row, price, *room, exact=not whole)
    for column, value in enumerate(best.x):
        room = found.cost_decrease[column], found.cost_increase[column]
        assert_slope_holds(dense, "cost", column, value, *room, exact=not whole)
    general = found.shadow_price * ~np.isin(np.arange(11), bounds)
    assert found.coefficient == approx(dense.cost)
    assert found.reduced_cost == approx(dense.cost - general @ dense.matrix, abs=1e-9)
    assert found.shadow_price @ dense.limits == approx(best.objective)


@pytest.mark.parametrize("seed", range(20))
def test_units_do_not_matter(seed):
    dense, random = random_model(seed), np.random.default_rng(seed)
    rows, columns = 10 ** random.uniform(-6, 6, 11), 10 ** random.uniform(-6, 6, 5)
    objective, values = 10 ** random.uniform(-6, 6), dense.solved().x
    plain = analysed(dense.model(), values, range(4, 11))
    model = dense.in_units(rows, columns, objective).model(helpers=seed % 4 > 1)
    found = analysed(model, values / columns, range(4, 11))
    assert found.shadow_price * rows / objective == approx(plain.shadow_price)
    assert found.limit_increase / rows == approx(plain.limit_increase)
    assert found.limit_decrease / rows == approx(plain.limit_decrease)
    for field in ("reduced_cost", "cost_increase", "cost_decrease"):
        assert getattr(found, field) / columns / objective == approx(getattr(plain, field))


def test_slack_row():
    found = analysed(
        build([2, 5], [at_most([1, 1], 4), at_most([1, 3], 20)], maximize=True), [0, 4]
    )
    assert found.shadow_price.tolist() == [5, 0]
    assert found.limit_increase == approx([8 / 3, INF])
    assert found.limit_decrease == approx([4, 8])
    assert found.reduced_cost.tolist() == [-3, 0]
    assert (found.cost_increase.tolist(), found.cost_decrease.tolist()) == ([3, INF], [INF, 3])


def test_only_bounds_with_a_duplicate_and_a_repeat_of_the_implied_one():
    rows = [at_most([1, 0], 4), at_most([1, 0], 4), at_least([0, 1], 0), at_most([0, 1], 9)]
    found = analysed(build([2, -5], rows, maximize=True), [4, 0], range(4))
    assert found.reduced_cost.tolist() == [2, -5]
    assert found.shadow_price.tolist() == [2, 0, -5, 0]
    assert found.limit_increase.tolist() == [0, INF, 9, INF]
    assert found.limit_decrease.tolist() == [4, 0, 0, 9]
    assert found.degenerate_rows.tolist() == [True, False, True, False]
    assert (found.cost_increase.tolist(), found.cost_decrease.tolist()) == ([INF, 5], [2, INF])


def test_variable_fixed_by_a_bound_row():
    rows = [equal([1, 0], 3), at_most([1, 1], 10)]
    found = analysed(build([1, 4], rows, maximize=True), [3, 7], [0])
    assert (found.shadow_price.tolist(), found.reduced_cost.tolist()) == ([-3, 4], [-3, 0])
    assert (found.limit_increase[0], found.limit_decrease[0]) == (7, 3)


@pytest.mark.parametrize(
    ("values", "increase", "decrease"),
    [([4, 0], [INF, 0], [0, INF]), ([0, 4], [0, INF], [INF, 0]), ([1, 3], [0, 0], [0, 0])],
)
def test_ranges_belong_to_the_optimum_that_was_given(values, increase, decrease):
    found = analysed(build([1, 1], [at_most([1, 1], 4)], maximize=True), values)
    assert found.other_optima
    assert found.shadow_price.tolist() == [1]
    assert (found.cost_increase.tolist(), found.cost_decrease.tolist()) == (increase, decrease)


def test_degenerate_corner_is_flagged_but_is_the_only_optimum():
    rows = [at_most([1, 0], 1), at_most([0, 1], 1), at_most([1, 1], 2), at_most([1, 2], 9)]
    found = analysed(build([1, 1], rows, maximize=True), [1, 1])
    assert (found.degenerate, found.other_optima) == (True, False)
    assert found.degenerate_rows.tolist() == [True, True, True, False]


def test_integers_are_held():
    rows = [at_most([1, 0, -10], 0), at_least([1, 1, 0], 14), at_most([0, 0, 1], 1)]
    found = analysed(build([2, 5, 7], rows, integer=[False, False, True]), [10, 4, 1], [2])
    assert (found.kind, found.held.tolist()) == ("integers held", [False, False, True])
    assert found.shadow_price.tolist() == [-3, 5, 0]
    assert found.reduced_cost.tolist() == [0, 0, -23]
    assert (found.limit_increase[0], found.limit_decrease[0], found.degenerate) == (4, 10, False)


def test_all_integer_model_has_no_prices():
    found = analysed(build([3, 2], [at_most([2, 2], 5)], integer=True, maximize=True), [2, 0])
    assert (found.shadow_price.tolist(), found.reduced_cost.tolist()) == ([0], [3, 2])
    assert (found.limit_increase.tolist(), found.limit_decrease.tolist()) == ([INF], [1])


def test_optimum_at_the_kink_of_a_max():
    larger = ("max", affine([1, 0]), affine([0, 2]))
    found = analysed(build([0, 0, 1], [at_least([1, 1], 6)], defined=[larger]), [4, 2])
    assert found.kind == "integers held"
    assert found.shadow_price == approx([2 / 3])


def test_range_ends_where_an_if_changes_branch():
    test = ("at_most", affine([1]), affine([], 10))
    cost = ("if", affine([0, 1]), affine([3]), affine([2]))
    found = analysed(build([0, 0, 1], [at_least([1], 4)], defined=[test, cost]), [4])
    assert (found.shadow_price.tolist(), found.coefficient.tolist()) == ([3], [3])
    assert (found.limit_increase.tolist(), found.limit_decrease.tolist()) == ([6], [4])


@pytest.mark.parametrize(
    ("step", "increase", "decrease"),
    [
        (("floor", affine([0.25])), 3, 1),
        (("bracket", affine([1]), affine([], 0), affine([], 3), affine([], 9)), 4, 2),
        (("select", affine([0.25]), affine([], 7), affine([], 8)), 3, 1),
        (("abs", affine([1], -7)), 2, 5),
        (("min", affine([1]), affine([], 2)), INF, 3),
    ],
)
def test_range_ends_with_the_piece(step, increase, decrease):
    found = analysed(build([2, 1], [at_least([1], 5)], defined=[step]), [5])
    assert found.shadow_price.tolist() == [1 if step[0] == "abs" else 2]
    assert (found.limit_increase[0], found.limit_decrease[0]) == (increase, decrease)


def test_quadratic_multipliers():
    def best(total):  # of x² + 2y² + 20z with x + y + z = total
        return 2 * total**2 / 3

    defined = [square([1, 0, 0]), square([0, 1, 0])]
    model = build([0, 0, 20, 1, 2], [equal([1, 1, 1], 3)], defined=defined)
    found = analysed(model, [2 + 1e-7, 1 - 1e-7, 0])
    assert (found.kind, found.has_ranges) == ("multipliers", False)
    assert found.shadow_price == approx([(best(3.001) - best(2.999)) / 0.002])
    assert found.reduced_cost == approx([0, 0, 16])
    assert analysed(model, [1, 2, 0]) is None


def with_squares(dense, weights):
    model, count = dense.model(), len(weights)
    factors = [affine({c: 1, (c + 1) % count: 0.5}, -1) for c in range(count)]
    return replace(
        model,
        lower=np.append(model.lower, [-INF] * count),
        upper=np.append(model.upper, [INF] * count),
        integer=np.zeros(2 * count, bool),
        cost=np.append(model.cost, -weights if dense.maximize else weights),
        definitions=[Definition(count + c, "multiply", (f, f)) for c, f in enumerate(factors)],
    )


@pytest.mark.parametrize("seed", range(6))
def test_quadratic_multipliers_match_finite_differences(seed):
    dense, weights = random_model(seed), np.random.default_rng(seed).uniform(0.1, 3, 5)

    def best(row, step):
        return solve(with_squares(dense.moved("limits", row, step), weights), Settings())

    found = analysed(with_squares(dense, weights), best(0, 0).values, range(4, 11))
    slopes = [(best(row, 1e-5).objective - best(row, -1e-5).objective) / 2e-5 for row in range(11)]
    assert found.shadow_price == approx(slopes, abs=1e-5)
    net = found.coefficient - found.shadow_price[:4] @ dense.matrix[:4]
    assert found.reduced_cost == approx(net, abs=1e-6)


def test_smooth_multipliers_with_a_curved_row_and_a_bound_row():
    def best(area, most):  # of log x - y with x·y >= area and x <= most
        return np.log(most) - area / most

    rows = [at_least({3: 1}, 6), at_most([1, 0], 2)]
    defined = [("log", affine([1])), product([1, 0], [0, 1])]
    found = analysed(build([0, -1, 1, 0], rows, defined=defined, maximize=True), [2, 3], [1])
    slopes = np.array([best(6 + 1e-7, 2), best(6, 2 + 1e-7)]) - best(6, 2)
    assert found.shadow_price == approx(slopes / 1e-7)
    assert found.reduced_cost == approx([2, 0])


def test_unconstrained_minimum_has_no_reduced_gradient():
    found = analysed(build([0, 1], defined=[square([1], -3)]), [3 + 1e-8])
    assert found.reduced_cost.tolist() == [0]


def test_nothing_to_say():
    model = build([1, 1], [at_least([1, 1], 1)])
    assert analysed(model, [1, 1]) is None
    assert analysed(replace(model, cost=np.zeros(2)), [1, 1]) is None
    assert analysed(build([0, 1], defined=[("opaque",)]), [1]) is None


def test_range_ends_at_the_next_bracket_beyond_a_blank_key():
    keys = [affine({}, key) for key in (0, np.nan, 10)]
    defined = [("bracket", affine([1]), *keys)]
    found = analysed(build([1, -10], [at_most([1], 5)], defined=defined, maximize=True), [5])
    assert (found.limit_decrease.tolist(), found.limit_increase.tolist()) == ([5], [5])
