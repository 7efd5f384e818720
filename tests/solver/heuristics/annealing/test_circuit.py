"""The kernel's values are the Tape's, whether calculated anew or kept up through many moves."""

import copy

import numpy as np
import pytest

from sheetopt.solver.heuristics.annealing.circuit import KINDS
from tests.solver.heuristics.annealing.kernels import lookup, outputs_at, prepared, run, table
from tests.solver.heuristics.writing import model, op, variables
from tests.solver.models import INF

AWKWARD = [
    0,
    0,
    1,
    1,
    2,
    3,
    -1,
    -8,
    0.5,
    -0.5,
    1 / 3,
    0.3,
    0.1 + 0.2,
    3 - 4e-16,
    2.5,
    4,
    800,
    1e200,
]
GRID = table([[1.5, np.nan, 3], [4, -5, 6]])
ARGUMENTS = dict.fromkeys(["multiply", "divide", "power", "at_most", "equal"], lambda *v: v[:2])
ARGUMENTS |= dict.fromkeys(["max", "min", "match", "select"], lambda *v: v)
ARGUMENTS |= {
    "if": lambda a, b, c, d, _: (op("at_most", a, b), c, d),
    "small": lambda *v: (2, *v),
    "bracket": lambda a, *_: (a, -1, 0.3, np.nan, 1, 1, 3),
    "table": lambda a, b, c, d, e: (a, b, 2, c, d, 7, e, np.nan, 9),
}


@pytest.fixture(autouse=True)
def quiet():
    with np.errstate(all="ignore"):
        yield


@pytest.mark.parametrize("name", KINDS)
def test_each_operation(name):
    unknowns = variables(10)
    inputs = [top / bottom for top, bottom in zip(unknowns[:5], unknowns[5:], strict=True)]
    if name == "lookup":
        term = lookup(*inputs[:2], GRID)
    else:
        term = op(name, *ARGUMENTS.get(name, lambda *v: v[:1])(*inputs))
    walk, land = prepared(model(unknowns, term))
    random = np.random.default_rng(1)
    points = np.hstack([random.choice(AWKWARD, (300, 5)), random.random((300, 5)) > 0.05])
    expected = (land.sums @ land.tape.batch(points).T)[0]
    found = [outputs_at(walk, point)[0] for point in points]
    assert np.isnan(expected).any()
    assert len(set(expected[~np.isnan(expected)])) > 1
    assert found == pytest.approx(expected, rel=1e-14, abs=0, nan_ok=True)


def tangle(seed):
    """Two permutations, choices, binaries and amounts, under formulas that are sometimes errors."""
    random = np.random.default_rng(seed)
    unknowns = variables(24)
    terms = list(unknowns)
    costs = table(np.where(random.random((6, 6)) < 0.03, np.nan, random.random((6, 6))))

    def some(count):
        return [terms[at] for at in random.choice(len(terms), count, replace=False)]

    def running_total():
        weights = np.cumsum(random.random(14) * np.array(some(14)))
        return sum(op("abs", each - 9) for each in weights[8:]) / 50

    makers = [
        lambda: op(random.choice(["max", "min"]), *some(random.choice([2, 7]))),
        lambda: op("small", 3, *some(6)),
        lambda: op("if", op("at_most", *some(2)), *some(2)),
        lambda: op("if", op("equal", unknowns[random.integers(15)], 3), 2.5, -1),
        lambda: op("if", op("at_most", *some(2)), 0.7, 3),
        lambda: lookup(*random.choice(unknowns[:15], 2), costs),
        lambda: lookup(unknowns[random.integers(15)], 2, costs),
        lambda: op("match", int(random.integers(1, 7)), *unknowns[:6]),
        lambda: op("select", unknowns[random.integers(15)], *some(6)),
        lambda: some(1)[0] * unknowns[random.integers(15, 24)],
        running_total,
    ]
    for maker in random.choice(makers, 40):
        terms.append(maker())
    rows = [(-INF, sum(random.normal(size=9) * np.array(some(9))), 3) for _ in range(4)]
    rows += [(2, sum(unknowns[15:20]), 2), (-INF, unknowns[20] + unknowns[21], 1)]
    lower, upper = [1] * 15 + [0] * 9, [6] * 6 + [4] * 4 + [5] * 5 + [1] * 5 + [2.5] * 3 + [2000]
    lower[2] = upper[2] = 4
    return model(
        unknowns,
        sum(random.normal(size=40) * np.array(terms[24:])),
        rows,
        lower=lower,
        upper=upper,
        integer=[True] * 20 + [False] * 3 + [True],
        permutations=[tuple(range(6)), tuple(range(6, 10))],
    )


@pytest.mark.parametrize("seed", range(12))
def test_values_stay_right_through_moves_taken_and_undone(seed):
    walk, land = prepared(tangle(seed), seed)
    walk.temperature, seen = 3.0, set()
    for _ in range(15):
        run(walk, 100_000)
        values = walk.value[: walk.variables].copy()
        seen.add(values.tobytes())
        expected = land.sums @ land.tape.columns(values)
        assert land.domain.allows(values)
        found = np.delete(walk.value[walk.first_row :], 1)
        assert found == pytest.approx(expected, abs=1e-6, nan_ok=True)
        broken = (expected[1:] < land.row_lower - 1e-9) | (expected[1:] > land.row_upper + 1e-9)
        assert walk.broken == broken.sum()
    assert len(seen) > 10


@pytest.mark.parametrize("seed", range(4))
def test_machine_code_takes_the_steps_that_python_does(seed):
    """Python also checks every index on the way, as machine code does not."""
    compiled, _ = prepared(tangle(seed), seed)
    compiled.temperature, compiled.allowance = 3.0, 150_000
    plain = copy.deepcopy(compiled)
    plain.run()
    run(compiled, plain.allowance)
    assert (plain.moves, plain.work, plain.seed) == (compiled.moves, compiled.work, compiled.seed)
    assert plain.moves > 100
    assert np.array_equal(plain.value, compiled.value, equal_nan=True)
    assert np.array_equal(plain.row_weight, compiled.row_weight)


def test_a_sum_by_group_costs_no_more_with_more_groups():
    def work_of_a_change(groups):
        chosen = variables(10)
        loads = [sum(op("equal", each, at) for each in chosen) for at in range(1, groups + 1)]
        rows = [(-INF, load, 2) for load in loads]
        walk, _ = prepared(model(chosen, 0, rows, lower=1, upper=groups, integer=True))
        outputs_at(walk, np.ones(10))
        before = walk.work
        walk.assign(0, 2.0)
        walk.settle()
        assert walk.value[walk.first_row + 2 :][:3].tolist() == [9, 1, 0]
        return walk.work - before

    assert work_of_a_change(60) == work_of_a_change(6)
