"""Long work in another process, as the server sees it."""

import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from sheetopt import SheetoptError
from sheetopt.api.executors.worker import Line, Worker

POLL_SECONDS = 0.4  # for which a request waits, so that the end is heard of at once


def reporter(line: Line) -> Callable[[object], None]:
    """For the worker: passes progress on, and ends the work there if Stop has been pressed."""

    def on_progress(progress: object) -> None:
        line.send(progress)
        if line.stopping:
            raise KeyboardInterrupt

    return on_progress


class Errand(ABC):
    def __init__(self) -> None:
        self.error: SheetoptError | None = None
        self.ended = threading.Event()
        self._stopping = self._abandoned = False
        self._began = time.monotonic()
        self._worker: Worker | None = None
        threading.Thread(target=self._run, daemon=True).start()

    @abstractmethod
    def _work(self) -> None:
        """Give a worker the order, `engage` it, and receive all that it has to send."""

    def _run(self) -> None:
        try:
            self._work()
        except SheetoptError as error:
            stopped = SheetoptError("The solve was abandoned, and no answer was kept.")
            self.error = stopped if self._abandoned else error
        finally:
            self.ended.set()

    def engage(self, worker: Worker) -> None:
        """Passes on what was asked before the worker had its order."""
        self._worker = worker
        if self._abandoned:
            worker.end()
        elif self._stopping:
            worker.stop()

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._began

    def progress(self) -> dict[str, Any]:
        return {"seconds": self.seconds, "stopping": self._stopping}

    def stop(self) -> None:
        """Ask for what has been found so far."""
        self._stopping = True
        if self._worker:
            self._worker.stop()

    def abandon(self) -> None:
        self._abandoned = True
        if self._worker:
            self._worker.end()
