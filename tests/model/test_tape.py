import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from sheetopt.model.tape import Tape
from tests.solver.models import INF, affine, at_most, build, product, square

PLAIN = {
    "linear": (1, lambda a: a),
    "multiply": (2, lambda a, b: a * b),
    "divide": (2, lambda a, b: a / b),
    "sqrt": (1, math.sqrt),
    "sin": (1, math.sin),
    "atan": (1, math.atan),
    "abs": (1, abs),
    "max": (3, max),
    "select": (4, lambda p, *options: options[int(p) - 1] if 1 <= p < 4 else math.nan),
}
DEFINED_EVERYWHERE = ["linear", "multiply", "sin", "atan"]


def random_model(random, names, rows):
    def form(width):
        columns = random.choice(width, random.integers(0, 4), replace=False)
        if random.random() < 0.3:
            return affine(dict.fromkeys(columns[:1], 1))
        return affine({c: random.uniform(-1, 1) for c in columns}, random.uniform(0, 2))

    defined = [
        (name, *[form(width) for _ in range(PLAIN[name][0])])
        for width, name in enumerate(random.choice(names, 30).tolist(), 4)
    ]
    limits = [at_most(form(34).terms, 1) for _ in range(rows)]
    return build(random.uniform(-1, 1, 34), limits, defined=defined)


def interpreted(model, values):
    columns = values.tolist()
    for _, name, forms in model.definitions:
        arguments = [sum(w * columns[c] for c, w in terms.items()) + k for terms, k in forms]
        spoiled = name != "select" and any(map(math.isnan, arguments))
        try:
            columns.append(math.nan if spoiled else PLAIN[name][1](*arguments))
        except (ValueError, ZeroDivisionError):
            columns.append(math.nan)
    return columns


@pytest.mark.parametrize("seed", range(20))
def test_agrees_with_a_plain_interpreter(seed):
    random = np.random.default_rng(seed)
    model, points = random_model(random, list(PLAIN), 0), random.uniform(-2, 3, (6, 4))
    tape, expected = Tape(model), [interpreted(model, point) for point in points]
    np.testing.assert_allclose(tape.batch(points), expected, rtol=1e-9)
    np.testing.assert_allclose([tape.columns(point) for point in points], expected, rtol=1e-9)


@pytest.mark.parametrize("rows", [2, 9])  # fewer and more than the variables
@pytest.mark.parametrize("seed", range(5))
def test_derivatives_match_differences(seed, rows):
    random = np.random.default_rng(seed)
    model, point = random_model(random, DEFINED_EVERYWHERE, rows), random.uniform(-1, 1, 4)
    tape, steps = Tape(model), 1e-6 * np.eye(4)
    changes = (tape.batch(point + steps) - tape.batch(point - steps)) / 2e-6
    by_rows = np.array([model.rows.times(change) for change in changes]).T
    slopes = tape.slopes(point)
    np.testing.assert_allclose(slopes.gradient(model.cost), changes @ model.cost, atol=1e-6)
    for found in (slopes.dense(model.rows), slopes.sparse(model.rows).toarray()):
        np.testing.assert_allclose(found, by_rows, atol=1e-6)


def test_a_deep_chain():
    periods = 3000
    defined = [product({0: 1}, {column: 1}) for column in range(periods - 1)]
    model = build([0] * (periods - 1) + [1], [at_most({periods - 1: 1}, 1)], defined=defined)
    tape, point = Tape(model), np.array([1.001])
    slope = pytest.approx(periods * 1.001 ** (periods - 1))
    assert tape.columns(point)[-1] == pytest.approx(1.001**periods)
    assert tape.slopes(point).gradient(model.cost)[0] == slope
    assert tape.slopes(point).sparse(model.rows)[0, 0] == slope


def test_a_batch_too_large_for_one_pass():
    tape = Tape(build([0] * 2001, defined=[square({0: 1}, k) for k in range(2000)]))
    points = np.arange(300.0)[:, np.newaxis]
    assert np.array_equal(tape.batch(points)[:, 1:], (points + np.arange(2000)) ** 2)


def test_an_error_in_a_branch_not_taken_leaves_the_derivative_alone():
    defined = [("log", affine({0: 1})), ("if", affine({}), affine({1: 1}), affine({0: 3}))]
    model = build([0, 0, 1], defined=defined)
    assert Tape(model).slopes(np.zeros(1)).gradient(model.cost).tolist() == [3]


def test_opaque_columns_are_differenced_within_bounds():
    def black_box(values):
        assert values[0] >= 2
        return np.array([values[0] ** 2, values[0] * values[1]])

    defined = [("opaque",), square({2: 1}), ("opaque",)]
    model = replace(build([0, 0, 0, 1, 1], defined=defined, lower=[2, -INF]), black_box=black_box)
    tape, point = Tape(model), np.array([2.0, 5.0])
    assert tape.columns(point).tolist() == [2, 5, 4, 16, 10]
    assert tape.slopes(point).gradient(model.cost) == pytest.approx([32 + 5, 2], rel=1e-5)


def test_importing_does_not_load_scipy():
    code = "import sys, sheetopt.model.tape; sys.exit('scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
