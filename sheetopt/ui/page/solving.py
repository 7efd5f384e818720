"""A workbook's modeller as the server sees it: one solve at a time, and questions in between."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from sheetopt import Progress, SheetoptError
from sheetopt.api.executors.worker import WarmWorkers
from sheetopt.api.view.interruptions import GaveWay
from sheetopt.ui.page.changes import Order, Scene, Solved, Upload
from sheetopt.ui.page.errand import POLL_SECONDS, Errand
from sheetopt.ui.page.modeller import Modeller
from sheetopt.ui.page.resident import Resident

_MOST_POINTS = 400
_LONG_SECONDS = 15.0
_HEAD_START = 0.4  # seconds, for a large answer to be drawn, and again for its prices to go first


class Run(Errand):
    def __init__(self, modeller: Resident, scene: Scene, order: Order) -> None:
        self.solved: Solved | None = None
        self.points: tuple[Progress, ...] = ()
        self._modeller, self._scene, self._order = modeller, scene, order
        modeller.reserve()
        super().__init__()

    def _work(self) -> None:
        solved = self._modeller.ask(lambda: self._scene, "solve", self._order, follower=self)
        self.solved = solved._replace(search=self.points)

    def hear(self, progress: Progress) -> None:
        points = self.points if len(self.points) < _MOST_POINTS else self.points[::2]
        self.points = (*points, progress)

    @property
    def is_long(self) -> bool:
        """A search that has figures to report may go on for any time."""
        has_figures = any(point[1:] != (None, None) for point in self.points[-1:])
        return has_figures or self.seconds > _LONG_SECONDS

    def progress(self) -> dict[str, Any]:
        return super().progress() | {"points": self.points}

    def abandon(self) -> None:
        super().abandon()
        self._modeller.end()  # which may still be busy with an earlier question


class Modelling:
    def __init__(self, workers: WarmWorkers, upload: Upload) -> None:
        self._modeller = Resident(workers, Modeller, upload)
        self._stand_in = Resident(workers, Modeller, upload)  # which starts on first use
        self._run: Run | None = None
        self._read_ahead(Scene)

    def follow(self, scene: Callable[[], Scene]) -> None:
        """After a change, drop what it has put out of date, and get ready for the next solve."""
        self._modeller.interrupt("prices", "models")
        now = scene()
        if now.solved and not (now.solved.record.is_listed or now.is_current):  # a large model
            self._read_ahead(scene)

    def _read_ahead(self, scene: Callable[[], Scene]) -> None:
        def read() -> None:
            with suppress(SheetoptError, GaveWay):  # whoever needs the model will hear of a fault
                self._modeller.ask(scene, "read_ahead")

        threading.Thread(target=read, daemon=True).start()

    def solve(self, scene: Scene, order: Order) -> Run:
        self._run = Run(self._modeller, scene, order)
        return self._run

    def ask(self, scene: Callable[[], Scene], question: str, *arguments: Any) -> Any:
        """It waits for a short solve. During a long one, another process answers."""
        while True:
            run = self._run
            if run and not run.ended.is_set():
                while not run.is_long and not run.ended.wait(POLL_SECONDS):
                    pass
                if run.solved and run.solved.panel["pricing"]:
                    time.sleep(_HEAD_START * (1 if question == "prices" else 2))
            is_busy = run and not run.ended.is_set()
            resident = self._stand_in if is_busy else self._modeller
            with suppress(GaveWay):
                return resident.ask(scene, question, *arguments)

    def close(self) -> None:
        self._modeller.close()
        self._stand_in.close()
