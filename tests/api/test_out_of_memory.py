"""However a lack of memory shows itself, the user is told of it, and not of a fault or a doubt."""

import json
import subprocess
import sys

import highspy
import pyscipopt
import pytest

import sheetopt
from sheetopt.api.executors.executor import Work
from sheetopt.messages import OUT_OF_MEMORY
from sheetopt.ui.cli import main
from tests.ui.ribbon import models
from tests.ui.ribbon.models import NAMES, hard_model
from tests.waiting import PATIENCE

CELLS = models.CELLS | {"B1": 99}  # or the starting values would be an answer to keep
# The command, with the given megabytes more than it holds once it has started.
CRAMPED = """
import resource, sys, psutil
from sheetopt.ui.cli import main
room = psutil.Process().memory_info().vms + int(sys.argv[1]) * 2**20
resource.setrlimit(resource.RLIMIT_AS, (room, resource.getrlimit(resource.RLIMIT_AS)[1]))
sys.exit(main(sys.argv[2:]))
"""


def fail_as_bindings_do(*_):
    try:
        raise MemoryError
    except MemoryError as error:
        raise TypeError("Unable to convert function return value to a Python type!") from error


def refusal(capsys, *arguments):
    assert main(["solve", *map(str, arguments)]) == 2
    return capsys.readouterr().err.removeprefix("Error: ").strip()


def cramped(megabytes, *arguments):
    if sys.platform != "linux":
        pytest.skip("others do not enforce the limit")
    command = [sys.executable, "-c", CRAMPED, str(megabytes), "solve", *arguments]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)


def test_with_no_room_for_a_thread_a_small_model_is_still_solved(book):
    done = cramped(4, book(CELLS, NAMES), "--json")
    assert (done.returncode, json.loads(done.stdout)["objective"]) == (0, 10.5)


@pytest.mark.parametrize(
    ("megabytes", "cells", "engine"),
    [
        pytest.param(4, {f"F{row}": "x" * 30_000 + str(row) for row in range(1, 400)}, "auto"),
        pytest.param(4, {"B2": "=SUM(ABS(B1-SEQUENCE(200000)))"}, "auto"),
        pytest.param(24, {}, "scip"),
    ],
    ids=["reading", "algebra", "loading an engine"],
)
def test_a_real_lack_of_memory(book, megabytes, cells, engine):
    done = cramped(megabytes, book(CELLS | cells, NAMES), "--engine", engine)
    assert (done.returncode, done.stderr) == (2, f"Error: {OUT_OF_MEMORY}\n")


@pytest.mark.parametrize("step", ["passModel", "run", "getSolution"])
def test_highs_fails_with_another_error(book, capsys, monkeypatch, step):
    monkeypatch.setattr(highspy.Highs, step, fail_as_bindings_do)
    assert refusal(capsys, book(CELLS, NAMES)) == OUT_OF_MEMORY
    with pytest.raises(MemoryError):
        sheetopt.solve(book(CELLS, NAMES))


def test_highs_says_so_in_its_status(book, capsys, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", lambda _: None)
    status = highspy.HighsModelStatus.kMemoryLimit
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: status)
    assert refusal(capsys, book(CELLS, NAMES)) == OUT_OF_MEMORY


def test_scip_is_not_taken_to_be_in_numerical_trouble(book, capsys, monkeypatch):
    class Cramped(pyscipopt.Model):
        def optimizeNogil(self):
            raise MemoryError("SCIP: insufficient memory error!")

    monkeypatch.setattr(pyscipopt, "Model", Cramped)
    assert refusal(capsys, book(CELLS, NAMES), "--engine", "scip") == OUT_OF_MEMORY


def test_the_best_answer_so_far_is_kept(book, monkeypatch):
    run = highspy.Highs.run

    def run_a_little(highs):
        highs.setOptionValue("mip_max_improving_sols", 1)
        monkeypatch.setattr(highspy.Highs, "run", run)
        run(highs)
        raise MemoryError

    monkeypatch.setattr(highspy.Highs, "run", run_a_little)
    result = sheetopt.solve(book(*hard_model()))
    assert result.status == "feasible" and result.output.exists()
    assert "ran out of memory" in result.message and "longer" not in result.message


def test_a_worker_sends_back_an_error_that_needs_no_cause():
    with pytest.raises(MemoryError):
        Work(fail_as_bindings_do).do(None)


def test_the_ribbon_says_so(excel, book, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getSolution", fail_as_bindings_do)
    assert excel.open(book(CELLS, NAMES)).press("solve") == OUT_OF_MEMORY


def test_another_fault_is_still_ours(book, capsys, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "run", None)
    assert "fault of its own (TypeError" in refusal(capsys, book(CELLS, NAMES))
