"""The worker that keeps a workbook's models: whatever came before, it answers as a new one does."""

import io
import itertools
import random
from contextlib import suppress

import openpyxl
import pytest

import sheetopt
from sheetopt.api.view.interruptions import GaveWay, giving_way
from sheetopt.ui.page.changes import Order, Replica, Scene, Typed, Upload, entered
from sheetopt.ui.page.modeller import Modeller
from sheetopt.workbook.address import Area
from tests.ui.page.depots import INPUTS, NAMES, VANS, cells_of

REPORTS = ["answer", "sensitivity"]


class Visit:
    def __init__(self, path):
        self.replica = Replica(Upload(path.name, path.read_bytes()), Modeller.MODEL)
        self.book = self.replica.after(()).book

    def typed(self, address, value):
        cell = self.book.cell(address if "!" in address else f"Sheet1!{address}")
        return Typed({cell: float(value) if type(value) is int else value}, Area.of(cell))

    def at(self, changes, solved=None):
        return Modeller(self.replica, Scene(changes, solved))

    def solve(self, changes, sheet="Sheet1", others=None):
        order = Order(changes, others or {}, sheet, sheetopt.Options(), REPORTS)
        return self.at(changes).solve(order, lambda _: None)


def contents(download):
    book = openpyxl.load_workbook(io.BytesIO(download.data), data_only=True)
    return {sheet.title: list(sheet.values) for sheet in book}


@pytest.fixture
def as_if_large(monkeypatch):
    monkeypatch.setattr("sheetopt.api.view.solves._MOST_LISTED", 0)
    monkeypatch.setattr("sheetopt.model.flatten._FREE_COPIES", 20)  # so levels become columns


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.usefixtures("as_if_large")
def test_after_any_steps_a_solve_is_that_of_a_file_with_the_same_cells(book, seed):
    draw, cells = random.Random(seed), cells_of(seed)
    visit, changes, solves = Visit(book(cells, NAMES, adjust=VANS)), (), []
    for _ in range(14):
        if changes and draw.random() < 0.25:
            changes = changes[: draw.randrange(len(changes))]
        for address in draw.sample(sorted(INPUTS), draw.randint(0, 2)):
            changes += (visit.typed(address, draw.choice(INPUTS[address])),)
        # Other work comes in between, and is dropped at any point.
        due = itertools.chain([False] * draw.randrange(150), itertools.repeat(True))
        with suppress(GaveWay), giving_way(due.__next__):
            if solves and draw.random() < 0.5:
                old = draw.choice(solves)
                visit.at(draw.choice([old.changes, changes]), old).download(False)
            else:
                visit.at(changes).models()
        solves.append(solved := visit.solve(changes))
        typed = {
            visit.book.address(c).removeprefix("Sheet1!"): x for c, x in entered(changes).items()
        }
        fresh = sheetopt.solve(book(cells | typed, NAMES, adjust=VANS), sheet="Sheet1", write=False)
        result = solved.record.result()
        assert (result.status, result.objective) == (fresh.status, pytest.approx(fresh.objective))
        if result.solved and draw.random() < 0.4:
            bought, load = sum(solved.answers["Sheet1"].values()), typed.get("Vans!B1", 4)
            vans = visit.solve(changes, "Vans", solved.answers).record.result()
            assert vans.objective == 100 * -(-round(bought, 6) // load)


def test_what_is_put_off_comes_out_as_if_it_had_not_been(book, monkeypatch):
    path = book(cells_of(0), NAMES, adjust=VANS)
    whole = Visit(path)
    changes = (whole.typed("J2", 45),)
    expected = whole.solve(changes)
    monkeypatch.setattr("sheetopt.api.view.solves._MOST_LISTED", 0)
    visit = Visit(path)
    solved = visit.solve(changes)
    assert (solved.panel["pricing"], solved.record.result().variables) == (True, [])
    assert "price" not in solved.panel["binding"]["rows"][0]

    visit.solve((*changes, visit.typed("B1", 1)))
    for each in (visit, Visit(path)):  # one that has moved on, and one that never solved it
        late, early = each.at(changes, solved), whole.at(changes, expected)
        assert solved.panel | late.prices() == expected.panel
        assert late.reports() == early.reports()
        assert contents(late.download(False)) == contents(early.download(False))


def test_the_download_is_what_the_command_writes(book):
    cells = cells_of(1)
    visit = Visit(book(cells, NAMES, adjust=VANS))
    solved = visit.solve(changes := (visit.typed("J3", "high"),), "SHEET1")
    visit.at(()).models()
    download = visit.at(changes, solved).download(False)
    path = book(cells | {"J3": "high"}, NAMES, adjust=VANS)
    written = sheetopt.solve(path, sheet="Sheet1", report=REPORTS).output
    assert contents(download) == contents(download._replace(data=written.read_bytes()))


def test_an_answer_for_a_typed_1_is_not_current_for_a_typed_true(book):
    visit = Visit(book(cells_of(0), NAMES, adjust=VANS))
    solved = visit.solve((visit.typed("J5", 1),))
    assert Scene((visit.typed("J5", 1),), solved).is_current
    assert not Scene((visit.typed("J5", True),), solved).is_current
