"""Value Of, with a target that cannot be reached. The closest values are worked out by hand."""

import pytest

import sheetopt
from sheetopt.model import clock
from sheetopt.solver.heuristics.landscape import Landscape
from tests.books import answer, solver_model
from tests.report.models import findings

# The least-squares line through (1, 1), (2, 3) and (3, 2) is 1 + x/2, and misses by 1.5.
LINE = "(A1+A2-1)^2+(A1+2*A2-3)^2+(A1+3*A2-2)^2"
BOX = (("A1", "<=", 4), ("A2", "<=", 3))


@pytest.fixture(autouse=True)
def still_clock(monkeypatch):
    monkeypatch.setattr(clock, "source", lambda: 0.0)


def aim(book, formula, target, *constraints, variables="A1:A2"):
    model = solver_model(variables, *constraints, maximize="B1", typ=3, val=target)
    return sheetopt.solve(book({"A1": 0, "A2": 0, "B1": formula}, solver=model))


def closest(result):
    found = [each for each in result.to_dict()["findings"] if each["kind"] == "closest"]
    return [each["value"] for each in found]


@pytest.mark.parametrize(
    ("formula", "target", "constraints", "values", "advice", "status"),
    [
        ("=2*A1+A2", 20, BOX, [11, 4, 3], "maximise", "infeasible"),
        ("=2*A1+A2+5", 0, BOX, [5, 0, 0], "minimise", "infeasible"),
        ("=ABS(A1-2)+ABS(A1-3)*2+ABS(A2-1)", 0, (), [1, 3, 1], "minimise", "infeasible"),
        (f"={LINE}", 0, (), [1.5, 1, 0.5], "minimise", "infeasible"),
        ("=A1+4/A1+A2+1/A2", 0, (), [6, 2, 1], "minimise", "infeasible"),  # an error at the start
        ("=9-(A1-1)^2-(A2-2)^2", 10, (), [9, 1, 2], "maximise", "infeasible"),
        (f"={LINE}+LEN(A1)*0", 0, (), [1.5, 1, 0.5], "minimise", "no_solution"),
    ],
)
def test_the_closest_point_is_reported(book, formula, target, constraints, values, advice, status):
    result = aim(book, formula, target, *constraints)

    assert (result.status, result.output, result.objective) == (status, None, None)
    assert closest(result) == pytest.approx(values, abs=1e-3)
    assert f"closest value found is {values[0]}" in result.message
    assert "with A1 = " in result.message
    assert f"{advice} it" in result.message
    assert ("probably meant" in result.message) == (target == 0)


@pytest.mark.parametrize("formula", ["=5*A1", "=5*INT(A1)+LEN(A1)*0"])
def test_a_target_between_two_values_names_both(book, formula):
    result = aim(book, formula, 23, ("A1", "int"), ("A1", "<=", 9), variables="A1")

    assert closest(result) == [25, 5]
    assert "On the other side of the target it is 20." in result.message
    assert findings(result, "change") == ["Raise the target from 23 to 25."]


def test_an_objective_that_nothing_moves_is_called_so(book):
    result = aim(book, "=3+4", 0)

    assert (result.status, closest(result)[0]) == ("infeasible", 7)
    assert "depends on no variable cell" in result.message


@pytest.mark.parametrize("formula", ["=A1+A2", "=ABS(A1-A2)"])
def test_constraints_that_conflict_anyway_keep_their_explanation(book, formula):
    result = aim(book, formula, 0, ("A1", ">=", 5), ("A1", "<=", 4))

    assert (result.status, closest(result)) == ("infeasible", [])
    assert "A1 must be at most 4." in findings(result, "conflict")


def test_a_black_box_takes_about_twice_the_work_of_minimising(book, monkeypatch):
    points, real = [], Landscape.charge
    monkeypatch.setattr(Landscape, "charge", lambda land, n: points.append(n) or real(land, n))
    path = book({"B1": f"={LINE}+LEN(A1)*0"}, solver=solver_model("A1:A2", minimize="B1"))
    sheetopt.solve(path)
    minimising = sum(points)

    sheetopt.solve(path, target=0)

    assert sum(points) - minimising < 2.5 * minimising


@pytest.mark.parametrize(
    ("formula", "target", "root"), [("=(A1-3)^2+LEN(A1)*0", 0, 3), ("=A1^3+LEN(A1)*0", 8, 2)]
)
def test_a_target_that_the_first_glance_misses_is_still_reached(
    book, monkeypatch, formula, target, root
):
    monkeypatch.setattr("sheetopt.solver.methods.targets._GLANCE", 1e-12)

    result = aim(book, formula, target, variables="A1")

    assert (result.status, result.findings) == ("optimal", [])
    assert answer(result)["A1"] == pytest.approx(root, abs=2e-3)


def test_a_target_beyond_a_lower_peak_is_reached(book):
    result = aim(book, "=A1^3-20*A1^2+50*A1+LEN(A1)*0", 1500, variables="A1")

    assert result.objective == pytest.approx(1500)
