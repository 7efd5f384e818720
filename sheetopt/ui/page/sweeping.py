"""The solves of a what-if table, in a process of their own."""

import math
import pickle
import threading
from functools import partial
from typing import Any, NamedTuple

from sheetopt import SheetoptError
from sheetopt.api.executors.worker import Line, WarmWorkers
from sheetopt.api.view.solves import Answers, SolvedModel
from sheetopt.api.view.trials import Steps
from sheetopt.messages import message_for
from sheetopt.report.document import is_unreached
from sheetopt.report.sweep import Tally
from sheetopt.ui.page.changes import Changes, Order, Replica, Typed, Upload
from sheetopt.ui.page.errand import POLL_SECONDS, Errand, reporter
from sheetopt.workbook.address import Cell


class Asked(NamedTuple):
    inputs: list[tuple[str, Steps | str]]  # each cell and its values, as they were typed
    watch: str
    form: dict[str, Any]  # for the page to show again


class Trials(NamedTuple):
    values: dict[str, list[Any]]  # by the address of each input
    watch: str | None
    cells: frozenset[Cell]  # the inputs

    @property
    def size(self) -> int:
        return math.prod(map(len, self.values.values()))


class Table(NamedTuple):
    order: Order
    trials: Trials
    results: bytes  # the scenarios and their notes, pickled because the server only passes them on

    def matches(self, changes: Changes, others: Answers) -> bool:
        """What its own inputs now hold makes no difference to it."""

        def besides(changes: Changes) -> list[object]:
            own = self.trials.cells
            return [c for c in changes if not (isinstance(c, Typed) and c.entries.keys() <= own)]

        return (besides(changes), others) == (besides(self.order.changes), self.order.others)


def _sweep(line: Line, upload: Upload, order: Order, trials: Trials) -> None:
    """Sends any number of `Tally`, and then the `Table`."""
    try:
        model = Replica(upload, SolvedModel).after(order.changes)
        model.build_on(order.sheet, order.others)
        saved = model.as_saved(order.sheet)
        plan = saved.plan(trials.values, None, trials.watch)
        scenarios, notes = saved.sweep(plan, reporter(line), order.options)
        if all(map(is_unreached, scenarios)):  # an empty table must not replace an earlier one
            raise SheetoptError("The run ended before any scenario was solved.")
        line.send(Table(order, trials, pickle.dumps((scenarios, notes))))
    except Exception as error:
        line.send(SheetoptError(message_for(error)))


class Sweeping(Errand):
    def __init__(self, workers: WarmWorkers, upload: Upload, order: Order, trials: Trials) -> None:
        self.table: Table | None = None
        self._tally = Tally(0, trials.size, 0.0)
        self._start = partial(workers.start, _sweep, upload, order, trials)
        super().__init__()

    def _work(self) -> None:
        self.engage(worker := self._start())
        try:
            while isinstance(message := worker.receive(), Tally):
                self._tally = message
            self.table = message
        finally:
            worker.end()

    def progress(self) -> dict[str, Any]:
        return super().progress() | {"solved": self._tally.done, "total": self._tally.total}


class WhatIfs:
    """A workbook's last table, and the one that is being run. The sheet may change meanwhile."""

    def __init__(self, workers: WarmWorkers, upload: Upload) -> None:
        self.table: Table | None = None
        self.made = 0  # how many tables there have been
        self.running: Sweeping | None = None
        self.form: dict[str, Any] | None = None
        self._start, self._lock = partial(Sweeping, workers, upload), threading.Lock()

    def start(self, order: Order, trials: Trials, form: dict[str, Any]) -> None:
        with self._lock:
            if self.running:
                raise SheetoptError("A table is being run. Wait for it, or press Stop.")
            self.running, self.form = self._start(order, trials), form

    def progress(self) -> dict[str, Any]:
        if (run := self.running) is None:
            return {"done": True}
        if not run.ended.wait(POLL_SECONDS):
            return run.progress() | {"done": False}
        with self._lock:
            if self.running is run:
                self.running = None
                if run.table:
                    self.table, self.made = run.table, self.made + 1
        return {"done": True, "error": run.error and str(run.error)}

    def stop(self, now: bool) -> None:
        if run := self.running:
            run.abandon() if now else run.stop()

    def last(self) -> Table:
        if self.table is None:
            raise SheetoptError("There is no what-if table. Run one first.")
        return self.table
