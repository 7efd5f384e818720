"""Tasks that must not overlap, in many spellings, against trying every order."""

import math
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest

from sheetopt.solver.engines.cpsat import CpSat
from tests.solver.engines.cpsat.runs import (
    Sheet,
    assert_proves,
    claims,
    every_point,
    least,
    minus,
    plus,
    times,
    written,
)
from tests.solver.models import INF, at_least, at_most, build, equal


def is_not(test):
    return minus(1, test)


def overlap(f, a, b):
    return f("max", 0, minus(f("min", a[1], b[1]), f("max", a[0], b[0])))


def before(f, a, b):
    return f("at_most", a[1], b[0])


def earlier(f, a, b):
    return is_not(f("at_most", b[0], a[0]))


def apart(f, a, b):
    half_lengths = times(0.5, plus(minus(a[1], a[0]), minus(b[1], b[0])))
    return minus(half_lengths, f("abs", times(0.5, minus(plus(*a), plus(*b)))))


def by_distance(f, a, b):
    needed = f("if", earlier(f, a, b), minus(a[1], a[0]), minus(b[1], b[0]))
    return minus(needed, f("abs", minus(a[0], b[0])))


def is_busy_at(f, task, time):
    return f("multiply", f("at_most", task[0], time), is_not(f("at_most", task[1], time)))


# From the start and end of two tasks, what must be at most 0.
CLASHES = {
    "OR": lambda f, a, b: is_not(f("max", before(f, a, b), before(f, b, a))),
    "AND": lambda f, a, b: f("min", is_not(before(f, a, b)), is_not(before(f, b, a))),
    "product": lambda f, a, b: f("multiply", is_not(before(f, a, b)), is_not(before(f, b, a))),
    "sum of tests": lambda f, a, b: is_not(plus(before(f, a, b), before(f, b, a))),
    "overlap": overlap,
    "overlap is 0": lambda f, a, b: is_not(f("equal", overlap(f, a, b), 0)),
    "flag": lambda f, a, b: f("if", is_not(f("at_most", overlap(f, a, b), 0)), 1, 0),
    "IF": lambda f, a, b: is_not(f("if", earlier(f, a, b), before(f, a, b), before(f, b, a))),
    "IF of gaps": lambda f, a, b: f("if", earlier(f, a, b), minus(a[1], b[0]), minus(b[1], a[0])),
    "MAX of gaps": lambda f, a, b: times(-1, f("max", minus(b[0], a[1]), minus(a[0], b[1]))),
    "middles": apart,
    "distance": by_distance,
    "busy at a start": lambda f, a, b: plus(is_busy_at(f, a, b[0]), is_busy_at(f, b, a[0])),
}
NEVER_NEGATIVE = ["OR", "AND", "product", "overlap", "flag", "IF"]


def as_row(form):
    form = plus(form)
    return at_most(form.terms, -form.constant)


class Shop:
    """Three jobs, each on one machine and then on the other."""

    def __init__(self, seed, unit):
        draw = np.random.default_rng(seed)
        self.times = (draw.integers(1, 40, 6) * unit).tolist()
        self.releases = (draw.integers(0, 9, 6) * unit).tolist()
        self.weights = draw.integers(1, 5, 3).tolist()
        firsts = [2 * job + int(draw.random() < 0.4) for job in range(3)]
        self.machines = [firsts, [task ^ 1 for task in firsts]]

    def model(self, clash, together=False, makespan=True, integer=False, ends=False, last=INF):
        f, shifts = Sheet(6), np.multiply(self.times, ends)
        starts = [plus({i: 1}, -shifts[i]) for i in range(6)]
        tasks = [(start, plus(start, time)) for start, time in zip(starts, self.times, strict=True)]
        pairs = [pair for machine in self.machines for pair in combinations(machine, 2)]
        clashes = [clash(f, tasks[i], tasks[j]) for i, j in pairs]
        rows = list(map(as_row, [plus(*clashes)] if together else clashes))
        rows += [as_row(minus(tasks[i][1], tasks[i + 1][0])) for i in (0, 2, 4)]
        finishes = [tasks[i][1] for i in (1, 3, 5)]
        goals = [f("max", *finishes)]
        rows += [at_most(goals[0], last)]
        if not makespan:
            late = [f("max", 0, minus(each, 3 * self.times[0])) for each in finishes]
            goals = list(map(times, self.weights, late))
        lower = np.add(self.releases, shifts)
        return build(f.cost(*goals), rows, defined=f.defined, lower=lower, integer=integer)

    def optimum(self, makespan=True, whole=False):
        best = INF
        for orders in product(*map(permutations, self.machines)):
            arcs = [(0, 1), (2, 3), (4, 5), *(o[i : i + 2] for o in orders for i in (0, 1))]
            rounded = math.ceil if whole else float
            starts = list(map(rounded, self.releases))
            for _ in range(7):
                old = starts[:]
                for i, j in arcs:
                    starts[j] = max(starts[j], rounded(starts[i] + self.times[i]))
            ends = np.add(starts, self.times)[1::2]
            late = np.maximum(ends - 3 * self.times[0], 0) @ self.weights
            best = min(best, INF if old != starts else ends.max() if makespan else late)
        return best


@pytest.mark.parametrize("clash", CLASHES.values(), ids=CLASHES)
def test_every_spelling_is_two_machines_and_is_proven(clash):
    for seed, unit in enumerate([1, 0.1, 0.25, 1 / 1440]):
        shop, makespan = Shop(seed, unit), seed % 4 != 2
        model = shop.model(clash, makespan=makespan, ends=seed % 4 == 1)
        assert CpSat().strength(model) == "first"
        assert written(model).cliques.machines == 2
        assert_proves(model, shop.optimum(makespan))


@pytest.mark.parametrize("far", [1e12, 1e20])
def test_a_huge_limit_is_as_good_as_none(far):
    model = (shop := Shop(3, 0.01)).model(overlap, last=far)
    upper = np.where(np.arange(len(model.cost)) < 6, far, INF)
    assert_proves(replace(model, upper=upper), shop.optimum())


def test_a_huge_limit_that_binds_gives_no_false_bound():
    model = build([-1, 1], [at_least([1, 1], 3)], upper=[1e12, 5], integer=True)
    assert claims(model, None)[1] <= -1e12


@pytest.mark.parametrize("name", NEVER_NEGATIVE)
def test_a_total_of_clashes_that_must_be_0_is_the_same(name):
    model = (shop := Shop(5, 0.5)).model(CLASHES[name], together=True)
    assert written(model).cliques.machines == 2
    assert_proves(model, shop.optimum())


@pytest.mark.parametrize("seed", range(3))
def test_whole_starts_with_times_that_are_not(seed):
    shop = Shop(seed, 0.25)
    assert_proves(shop.model(overlap, integer=True), shop.optimum(whole=True))


@pytest.mark.parametrize("seed", range(3))
def test_a_deadline_just_too_early_is_infeasible(seed):
    best = (shop := Shop(seed, 1)).optimum()
    assert_proves(shop.model(overlap, last=best - 0.001), INF)
    assert_proves(shop.model(overlap, last=best), best)


def test_strict_tests_are_met_by_a_hair():
    def clash(f, a, b):
        return f("min", f("at_most", b[0], a[1]), f("at_most", a[0], b[1]))

    assert_proves((shop := Shop(1, 1)).model(clash), shop.optimum(), within=1e-6)


def test_times_with_no_common_step_get_answers_and_no_bound():
    shop = Shop(2, 1)
    shop.times = np.sqrt(shop.times).tolist()
    points, bound = claims(model := shop.model(CLASHES["OR"]))
    assert bound == -INF
    assert least(model, points) == pytest.approx(shop.optimum(), rel=1e-4)


def one_machine(count, lengths, clash):
    f = Sheet(count)
    tasks = [({i: 1}, plus({i: 1}, length)) for i, length in enumerate(lengths)]
    return f, tasks, [clash(f, a, b) for a, b in combinations(tasks, 2)]


def test_a_count_of_overlapping_tasks_that_includes_the_task_itself():
    f, tasks, _ = one_machine(3, [2, 3.5, 4], overlap)
    counts = [plus(*(CLASHES["product"](f, a, b) for b in tasks)) for a in tasks]
    rows = [equal(each.terms, 1) for each in counts]
    model = build(f.cost(*(start for start, _ in tasks)), rows, defined=f.defined)
    assert written(model).cliques.machines == 1
    assert_proves(model, 0 + 2 + 5.5)


def test_tasks_that_may_start_together_but_not_otherwise_overlap_are_no_machine():
    def begins_within(f, a, b):
        return f("multiply", earlier(f, a, b), is_not(before(f, a, b)))

    f, tasks, clashes = one_machine(
        3, [2, 3, 4], lambda f, a, b: plus(begins_within(f, a, b), begins_within(f, b, a))
    )
    model = build(f.cost(*(end for _, end in tasks)), list(map(as_row, clashes)), defined=f.defined)
    assert_proves(model, 0)


def test_a_row_that_is_no_difference_voids_the_proof():
    f, _, clashes = one_machine(3, [1, 1, 1], overlap)
    rows = [*map(as_row, clashes), at_least([1, 1, 1], 4)]  # best at 1/3, 4/3 and 7/3
    model = build(f.cost(f("max", {0: 1}, {1: 1}, {2: 1})), rows, defined=f.defined)
    points, bound = claims(model)
    assert (bound, least(model, points) >= 7 / 3) == (-INF, True)
    assert points


def test_the_span_from_first_start_to_last_end_has_a_floor():
    f, tasks, clashes = one_machine(3, [2, 3.5, 4], overlap)
    span = minus(f("max", *(end for _, end in tasks)), f("min", *(start for start, _ in tasks)))
    model = build(f.cost(span), list(map(as_row, clashes)), defined=f.defined, lower=-INF)
    assert_proves(model, 9.5)


@pytest.mark.parametrize("penalty", [1000, 0.25])
def test_overlaps_may_be_penalised_instead(penalty):
    f, tasks, clashes = one_machine(3, [2, 3, 4], overlap)
    cost = f.cost(f("max", *(end for _, end in tasks)), times(penalty, plus(*clashes)))
    model = build(cost, defined=f.defined)
    assert_proves(model, least(model, list(product(range(8), repeat=3))))


def test_a_big_m_with_a_binary_for_each_pair():
    lengths, f, rows = [2, 3, 4], Sheet(6), []
    for switch, (i, j) in enumerate(combinations(range(3), 2), 3):
        rows.append(at_most({i: 1, j: -1, switch: -100}, -lengths[i]))
        rows.append(at_most({j: 1, i: -1, switch: 100}, 100 - lengths[j]))
    cost = f.cost(f("max", *(plus({i: 1}, length) for i, length in enumerate(lengths))))
    whole, upper = [0] * 3 + [1] * 3, [INF] * 3 + [1] * 3
    model = build(cost, rows, defined=f.defined, integer=whole, upper=upper)
    assert (CpSat().strength(model), written(model).cliques.machines) == ("first", 1)
    assert_proves(model, 9)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("count", [2, 3])
def test_tasks_that_choose_their_machine(seed, count):
    lengths, f = np.random.default_rng(seed).integers(2, 6, (3, count)).tolist(), Sheet(6)
    tasks = [({i: 1}, plus({i: 1}, f("select", {i + 3: 1}, *lengths[i]))) for i in range(3)]
    rows = []
    for i, j in combinations(range(3), 2):
        shared = f("equal", {i + 3: 1}, {j + 3: 1})
        rows.append(equal(f("if", shared, overlap(f, tasks[i], tasks[j]), 0), 0))
    cost = f.cost(f("max", *(end for _, end in tasks)), {3: 0.7, 4: 0.6, 5: 0.9})
    limits = {"lower": [0] * 3 + [1] * 3, "upper": [8] * 3 + [count] * 3}
    model = build(cost, rows, defined=f.defined, integer=True, **limits)
    assert written(model).cliques.machines == count
    assert_proves(model, least(model, every_point(model)))


@pytest.mark.parametrize("seed", range(6))
def test_changeovers_that_depend_on_the_order(seed):
    draw, f = np.random.default_rng(seed), Sheet(4)
    gaps, rows = draw.integers(-1, 4, (4, 4)).tolist(), []
    for i, j in combinations(range(4), 2):
        tests = [f("at_most", plus({a: 1}, gaps[a][b]), {b: 1}) for a, b in ((i, j), (j, i))]
        rows.append(at_least(f("max", *tests), 1))
    cost = f.cost(dict(enumerate(draw.integers(-2, 5, 4).tolist())))
    model = build(cost, rows, defined=f.defined, upper=6, integer=True)
    assert_proves(model, least(model, every_point(model)))
