"""Every stage of a solve is under one deadline, and under Stop. The clock is the tests' own."""

import pytest

import sheetopt
from sheetopt import solver
from sheetopt.api import job
from sheetopt.model import clock
from sheetopt.model.flatten import Flattener
from sheetopt.sheet_model.translate import allowance
from sheetopt.sheet_model.translate.verify import Referee
from sheetopt.solver import analysis
from sheetopt.workbook.formula.evaluator import Evaluator
from tests.books import answer, notes, solver_model, stored

BY_TRIAL = "searches by trial instead"
SQUARES_AT_60 = sum((60 - r) ** 2 for r in range(1, 100))


def total(book, formula, *constraints, cells=None, rows=200):
    """Minimise the sum of a column that holds the formula, with {r} for its row."""
    column = {f"B{r}": formula.format(r=r) for r in range(1, rows + 1)}
    model = solver_model("A1", ("A1", ">=", 1), ("A1", "<=", 300), *constraints, minimize="C1")
    return book({"A1": 0, "C1": f"=SUM(B1:B{rows})"} | column | (cells or {}), solver=model)


def stop(_progress):
    raise KeyboardInterrupt


def test_the_limit_ends_the_reading_and_nothing_is_written(book, fake, tmp_path):
    path = total(book, "=A1*{r}")
    fake.slow_algebra(1.0)

    result = sheetopt.solve(path, time_limit=20)

    assert (result.status, result.output) == ("no_solution", None)
    assert "time limit was reached while the formulas" in result.message
    assert fake.calls < 40
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("limit", [None, 2500])
def test_a_linear_model_is_never_degraded_for_being_slow(book, fake, limit):
    path = total(book, "=A1*{r}")
    fake.slow_algebra(10.0)

    result = sheetopt.solve(path, time_limit=limit)

    assert (result.status, result.problem_class, result.objective) == ("optimal", "linear", 20100)


def test_constraint_cells_do_not_count_as_nonlinear(book, monkeypatch):
    monkeypatch.setattr(allowance, "MOST_SIZE", 10)
    cells = {f"B{r}": f"=AND($A$1>={r},$A$1<=99)" for r in range(1, 41)}
    path = book(cells | {"C1": "=2*A1"}, names={"SOL": "A1", "CONSTRAINTS": "B1:B40", "OBJ": "C1"})

    result = sheetopt.solve(path)

    assert (result.status, result.objective, result.warnings) == ("optimal", 80, [])


def test_the_search_gets_only_what_the_reading_has_left(book, fake, monkeypatch):
    limits, real = [], solver.solve
    monkeypatch.setattr(solver, "solve", lambda m, s: limits.append(s.time_limit) or real(m, s))
    fake.slow(job, "translate", 7.0)

    sheetopt.solve(total(book, "=A1*{r}"), time_limit=10)

    assert limits == [pytest.approx(3)]


@pytest.mark.parametrize("limit", [100, None])
def test_slow_algebra_gives_way_to_a_search(book, fake, limit):
    path = total(book, "=(A1-{r})^2", ("A1", ">=", 51), rows=99)
    fake.slow_algebra(1.0)

    result = sheetopt.solve(path, time_limit=limit, target=SQUARES_AT_60)

    assert result.problem_class == "black box"
    assert stored(result.output)["A1"] == pytest.approx(60)
    assert BY_TRIAL in notes(result)
    assert fake.calls < 75


def test_slow_flattening_gives_way_to_a_search(book, fake):
    path = total(book, "=(A1-{r})^2", ("A1", ">=", 51), rows=99)
    fake.slow(Flattener, "_operation", 1.0)

    result = sheetopt.solve(path, time_limit=80, target=SQUARES_AT_60)

    assert answer(result)["A1"] == pytest.approx(60)
    assert BY_TRIAL in notes(result)
    assert fake.calls < 50


def test_a_tour_too_large_for_memory_is_searched_by_trial(book, fake, monkeypatch):
    monkeypatch.setattr(allowance, "MOST_SIZE", 6)
    places = [0, 7, 2, 9, 4]  # along one road, so the shortest tour goes out and back
    cells = {
        f"{c}{r}": abs(a - b)
        for r, a in enumerate(places, 1)
        for c, b in zip("EFGHI", places, strict=True)
    }
    cells |= {f"B{r}": f"=INDEX(E1:I5,A{r},A{r % 5 + 1})" for r in range(1, 6)}
    model = solver_model("A1:A5", ("A1:A5", "alldiff"), minimize="C1")

    result = sheetopt.solve(book(cells | {"C1": "=SUM(B1:B5)"}, solver=model), target=18)

    assert (result.problem_class, result.objective) == ("black box", 18)
    assert "too much memory" in notes(result)


def test_an_engine_that_cannot_search_keeps_the_algebra(book, fake):
    path = total(book, "=(A1-{r})^2", rows=99)
    fake.slow_algebra(1.0)

    result = sheetopt.solve(path, time_limit=150, engine="highs")

    assert (result.status, answer(result)) == ("optimal", {"A1": pytest.approx(50)})


def test_stop_is_heard_while_the_formulas_are_read(book, fake):
    path = total(book, "=A1*{r}")
    fake.slow_algebra(1.0)

    result = sheetopt.solve(path, on_progress=stop)

    assert (result.status, result.output) == ("no_solution", None)
    assert "stopped before there was an answer" in result.message
    assert fake.calls < 20


def test_a_loaded_model_can_be_solved_after_running_out_of_time(book, fake):
    model = sheetopt.load(total(book, "=A1*{r}"))
    fake.slow_algebra(1.0)

    assert model.solve(time_limit=20).status == "no_solution"
    assert model.solve().objective == 20100


def test_stop_is_heard_during_an_explanation(book, fake):
    path = total(book, "=A1*{r}", ("C1", "<=", 5))
    fake.slow(analysis, "conflict", 2.0)

    result = sheetopt.solve(path, on_progress=stop)

    assert (result.status, result.findings) == ("infeasible", [])
    assert "stopped before" in notes(result)


def test_explanations_share_the_time_limit(book, fake, monkeypatch):
    given = []
    monkeypatch.setattr(analysis, "conflict", lambda _, seconds: given.append(seconds))
    fake.slow(job, "translate", 16.0)

    sheetopt.solve(total(book, "=A1*{r}", ("C1", "<=", 5)), time_limit=20)

    assert 0 < given[0] <= 4


def test_an_answer_is_checked_and_written_after_the_limit(book, fake):
    fake.slow(Referee, "review", 1000.0)

    result = sheetopt.solve(total(book, "=A1*{r}"), time_limit=5)

    assert stored(result.output)["C1"] == 20100


@pytest.mark.parametrize(("owner", "name"), [(Referee, "review"), (job.Job, "changes")])
def test_an_answer_outlasts_one_ctrl_c(book, monkeypatch, owner, name):
    real, presses = getattr(owner, name), [KeyboardInterrupt]

    def press(*args):
        if presses:
            raise presses.pop()
        return real(*args)

    monkeypatch.setattr(owner, name, press)

    assert stored(sheetopt.solve(total(book, "=A1*{r}")).output)["C1"] == 20100


@pytest.mark.parametrize(("limit", "left"), [(9, 5), (20, 13)])
def test_imports_count_only_against_an_ample_limit(fake, limit, left):
    deadline = clock.Deadline(limit)
    with clock.importing():
        fake.seconds += 3
    fake.seconds += 4

    assert deadline.left == pytest.approx(left)


def test_imports_that_overlap_on_two_threads_never_move_the_clock(fake):
    first, second, times = clock.importing(), clock.importing(), []
    began = clock.now()
    for step in (first.__enter__, second.__enter__):
        step()
        fake.seconds += 5
        times.append(clock.now())
    for each in (first, second):
        fake.seconds += 5
        each.__exit__(None, None, None)
        times.append(clock.now())

    assert times == pytest.approx([began] * 4)


def test_a_slow_black_box_is_not_asked_again_once_time_is_up(book, fake):
    cells = {f"A{r}": r for r in range(1, 41)} | {"C1": "=SUMSQ(A1:A40)+LEN(A1)*0"}
    path = book(cells, solver=solver_model("A1:A40", minimize="C1"))
    fake.slow(Evaluator, "change", 1.0)

    result = sheetopt.solve(path, time_limit=20)

    assert (result.status, result.problem_class) == ("feasible", "black box")
    assert fake.calls < 30  # one set of slopes alone takes 80


@pytest.mark.parametrize("formula", ["=A1*{r}", "=ABS(A1-{r})", "=EXP(A1/{r})", "=LEN(A1*{r})"])
def test_a_constraint_on_constants_is_reported_without_a_search(book, monkeypatch, formula):
    monkeypatch.setattr(solver, "solve", None)
    monkeypatch.setattr(analysis, "conflict", None)

    result = sheetopt.solve(total(book, formula, ("D1", "<=", 5), cells={"D1": "=2*3"}))

    assert (result.status, result.conflict) == ("infeasible", ["Sheet1!D1"])
    assert "depends on no variable cell and does not hold" in result.message


@pytest.mark.parametrize("heavy_constraints", [[], [("C1", "<=", 1e9)]])
def test_a_constraint_on_constants_comes_before_heavy_algebra(
    book, fake, monkeypatch, heavy_constraints
):
    monkeypatch.setattr(allowance, "HEAVY_SIZE", 20)
    path = total(book, "=(A1-{r})^2", *heavy_constraints, ("D1", "<=", 5), cells={"D1": "=2*3"})
    fake.slow_algebra(0.0)

    result = sheetopt.solve(path)

    assert (result.status, result.conflict) == ("infeasible", ["Sheet1!D1"])
    assert BY_TRIAL not in notes(result)
    assert fake.calls < 30


def test_constants_that_differ_by_rounding_hold(book):
    path = total(book, "=A1*{r}", ("D1", "=", 0.3), cells={"D1": "=0.1+0.2+1E-12"})

    assert sheetopt.solve(path).status == "optimal"
