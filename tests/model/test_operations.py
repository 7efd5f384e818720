import math

import numpy as np
import pytest

from sheetopt.model.facts import Formula
from sheetopt.model.operations import OPERATIONS, calculate, interval, is_smooth
from sheetopt.model.tape import Tape
from sheetopt.workbook.formula.functions import find_function
from tests.solver.models import affine, build

NAN = math.nan
FUNCTIONS = [name for name, each in OPERATIONS.items() if isinstance(each, Formula) and each.plain]
BY_MATH = [
    "sqrt",
    "exp",
    "log",
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
]
ORDINARY = [
    ("atan2", [-1, 1], 0.75 * math.pi),
    ("expm1", [math.log(3)], 2),
    ("log_ratio", [0], 1),
    ("log_ratio", [2], math.log(3) / 2),
    ("log_beta", [2, 3], -math.log(12)),
    ("log_sum_exp", [math.log(2), math.log(5)], math.log(7)),
    ("weighted_log", [2, 3], math.log(8)),
    ("log_or_least", [1, -4], -4),
    ("positive", [2], 2),
    ("not_negative", [2], 2),
    ("checked", [2, 3, 4], 2),
    ("pivot", [4, 5, 6], 0.25),
    ("irr", [0.1, 0, 1, 2, -100, 50, 150], 0.5),
    ("rate", [0.1, 2, -100, 50, 150], 0.5),
    ("gamma_density", [2, 3], 2 / math.e**2),
    ("beta_density", [0.25, 2, 3], 12 * 0.25 * 0.75**2),
    ("weibull_density", [0.5, 2], math.exp(-0.25)),
    ("log_normal_cdf", [0], math.log(0.5)),
    *[
        case
        for name, x, shapes, chance in (
            ("gamma_cdf", 2, [2], 1 - 3 / math.e**2),
            ("gamma_tail", 2, [2], 3 / math.e**2),
            ("beta_cdf", 0.5, [2, 3], 11 / 16),
            ("student_cdf", 1, [1], 0.75),
        )
        for case in (
            (name, [x, *shapes], chance),
            (f"log_{name}", [x, *shapes], math.log(chance)),
            (f"{name}_inverse", [chance, *shapes], x),
        )
    ],
    *[(name, [0.3], getattr(math, name)(0.3)) for name in BY_MATH],
    ("linear", [2.5], 2.5),
    ("multiply", [3, -4], -12),
    ("divide", [3, -4], -0.75),
    ("power", [4, 1.5], 8),
    ("normal_cdf", [1.959963984540054], 0.975),
    ("normal_quantile", [0.025], -1.959963984540054),
    ("annuity", [0.1, 3], 3.31),
    ("annuity", [0, 12], 12),
    ("annuity", [1e-12, 12], 12 + 66e-12),
    ("annuity", [5e-6, 3], 3.000015000025),
    ("abs", [-2], 2),
    ("max", [1, 5, 3], 5),
    ("min", [4, 5, 3], 3),
    ("floor", [-1.5], -2),
    ("at_most", [1, 2], 1),
    ("at_most", [2, 1], 0),
    ("equal", [1, 2], 0),
    ("if", [1, 7, 8], 7),
    ("select", [2.9, 7, 8, 9], 8),
    ("bracket", [15, 0, 10, 20], 2),
]
EDGES = [
    ("failed", [0, NAN], 1),
    ("failed", [0, 3], 0),
    ("positive", [0], NAN),
    ("checked", [2, NAN], NAN),
    ("log_or_least", [0, NAN], -1e100),
    ("log_or_least", [1, NAN], NAN),
    ("pivot", [0, 0, 6], 0),
    ("pivot", [0, 5, 6], NAN),
    ("irr", [0.1, 0, 1, 100, 50], NAN),
    ("divide", [1, 0], NAN),
    ("multiply", [1e200, 1e200], NAN),
    ("multiply", [0, NAN], NAN),
    ("exp", [1000], NAN),
    ("log", [0], NAN),
    ("sqrt", [-1], NAN),
    ("asin", [1.5], NAN),
    ("power", [0, 0], NAN),
    ("power", [0, -1], NAN),
    ("power", [0, 2], 0),
    ("power", [-2, 3], -8),
    ("power", [-8, 1 / 3], -2),
    ("power", [-8, -1 / 3], -0.5),
    ("power", [-16, 0.25], NAN),
    ("power", [-8, 2 / 3], NAN),
    ("power", [1, NAN], NAN),
    ("power", [NAN, 0], NAN),
    ("normal_quantile", [1], NAN),
    ("annuity", [-3, 2], -1),
    ("annuity", [0, NAN], NAN),
    ("max", [1, NAN], NAN),
    ("small", [2, 7, -1, 9, 3], 3),
    ("small", [3, 4, 9, 4, 4], 4),
    ("small", [1, 4, NAN], NAN),
    ("floor", [0.29 * 100], 29),
    ("floor", [28.9999999999999], 28),
    ("at_most", [0.1 + 0.2, 0.3], 1),
    ("at_most", [NAN, 1], NAN),
    ("equal", [0.1 + 0.2, 0.3], 1),
    ("equal", [1.00000000000001, 1], 0),
    ("if", [0, NAN, 8], 8),
    ("if", [1, NAN, 8], NAN),
    ("if", [NAN, 7, 8], NAN),
    ("select", [1, 7, NAN], 7),
    ("select", [0.9, 7, 8], NAN),
    ("select", [3, 7, 8], NAN),
    ("table", [2, 1, 3, 1, 2, 3, 4, 5, NAN], 4),
    ("table", [1, 4, 3, 1, 2, 3, 4, 5, 6], NAN),
    ("table", [3, 1, 3, 1, 2, 3, 4, 5, 6], NAN),
    ("match", [5, NAN, 4, 5, 5], 3),
    ("match", [0.1 + 0.2, 1, 0.3], 2),
    ("match", [6, 4, 5], NAN),
    ("bracket", [10, 0, NAN, 10, NAN, 20], 3),
    ("bracket", [-1, 0, 10], NAN),
]


def gradient_of(tape, point):
    """Of the one defined column."""
    return tape.slopes(point).gradient(np.append(np.zeros(len(point)), 1.0))


def tape_of(name, count):
    definition = (name, *[affine({column: 1}) for column in range(count)])
    return Tape(build([0] * count + [1], defined=[definition]))


def test_every_operation_has_a_case():
    assert {case[0] for case in ORDINARY + EDGES} | {*FUNCTIONS, "lookup"} == set(OPERATIONS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_facts_of_a_function_agree_with_its_plain_value(name):
    facts, random = OPERATIONS[name], np.random.default_rng(0)
    (least, most), (under, over) = facts.domain, facts.overflow
    points = sorted([-800.0, -1.0, 0.0, 1.0, 800.0, *random.normal(0, 2, 40).tolist()])
    defined = {}
    for x in points:
        inside = least < x < most or (x in facts.domain and not facts.open_domain)
        try:
            defined[x] = facts.plain(x)
        except (ValueError, OverflowError):
            assert facts.has_gaps or not (inside and under < x < over)
            assert not math.isfinite(calculate(name, x))
        else:
            assert inside and under < x < over
            assert calculate(name, x) == pytest.approx(defined[x], rel=1e-14)
    for low, high in np.sort(random.choice(points, (60, 2))).tolist():
        floor, ceiling = interval(name, [(low, high)])
        values = [y for x, y in defined.items() if low <= x <= high]
        assert all(floor - 1e-14 * abs(y) <= y <= ceiling + 1e-14 * abs(y) for y in values)
    for x in (x for x in defined if least + 0.01 < x < most - 0.01 and 0 < abs(x) < 9):
        difference = (facts.plain(x + 1e-6) - facts.plain(x - 1e-6)) / 2e-6
        (slope,) = facts.partials(np.array([x]), np.float64(defined[x]))
        assert slope == pytest.approx(difference, rel=1e-6, abs=1e-8)


def test_no_family_hides_a_function_of_the_table():
    find_function("NO SUCH FUNCTION")  # which imports them all
    names = [each for name in FUNCTIONS for each in OPERATIONS[name].excel.split()]
    assert [name for name in names if find_function(name).signature != "x"] == []


@pytest.mark.parametrize(("name", "arguments", "expected"), ORDINARY + EDGES)
def test_value(name, arguments, expected):
    value = tape_of(name, len(arguments)).columns(np.array(arguments, float))[-1]
    assert value == pytest.approx(expected, rel=1e-14, abs=0, nan_ok=True)


@pytest.mark.parametrize(("name", "arguments", "_"), ORDINARY)
def test_partials_match_differences(name, arguments, _):
    tape, point = tape_of(name, len(arguments)), np.array(arguments, float)
    steps = 1e-6 * np.eye(len(point))
    differences = (tape.batch(point + steps) - tape.batch(point - steps))[:, -1] / 2e-6
    assert gradient_of(tape, point) == pytest.approx(differences, rel=1e-7, abs=1e-8)


def test_a_tie_has_one_active_branch():
    assert gradient_of(tape_of("max", 3), np.array([1.0, 4, 4])).tolist() == [0, 1, 0]


def test_each_of_tied_values_has_one_rank():
    listed = [affine({column: 1}) for column in range(3)]
    ranks = [("small", affine({}, k), *listed) for k in (1, 2, 3)]
    tapes = [Tape(build([0, 0, 0, 1], defined=[each])) for each in ranks]
    slopes = [gradient_of(tape, np.array([4.0, 1, 4])).tolist() for tape in tapes]
    assert slopes == [[0, 1, 0], [1, 0, 0], [0, 0, 1]]


def test_smoothness():
    rough = {"failed", "abs", "max", "min", "small", "floor", "at_most", "equal", "opaque"}
    rough |= {"if", "select", "table", "match", "bracket", "lookup"}
    assert {name for name in [*OPERATIONS, "opaque"] if not is_smooth(name)} == rough
