"""An object that lives in a worker, and is built again if its process has gone."""

import gc
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, Protocol

from sheetopt import SheetoptError
from sheetopt.api.executors.worker import Ended, Line, WarmWorkers, Worker
from sheetopt.api.view.interruptions import GaveWay, giving_way
from sheetopt.messages import message_for
from sheetopt.ui.page.changes import Replica, Scene, Upload
from sheetopt.ui.page.errand import reporter

_IDLE_SECONDS = 0.7  # after which the user is probably reading
_MOST_UNTIDY = 10  # scenes, each of which leaves a calculation of the workbook as garbage
_ENDING_SECONDS = 0.2  # for an engine's thread that has finished its work


class Closed(SheetoptError):
    def __init__(self) -> None:
        super().__init__("This workbook is no longer open here. Open it again.")


class Kind(Protocol):
    MODEL: Any  # the class of the workbook in its `Replica`

    def __call__(self, replica: Replica[Any], scene: Scene) -> object: ...


class Follower(Protocol):
    def engage(self, worker: Worker) -> None:
        """It has been given the question."""

    def hear(self, progress: Any) -> None: ...


class _Reply(NamedTuple):
    value: Any
    error: BaseException | None
    is_spent: bool  # whether the process is unfit for more


class Resident:
    def __init__(self, workers: WarmWorkers, kind: Kind, upload: Upload) -> None:
        self._start = partial(workers.start, _serve, kind, upload)
        self._worker: Worker | None = None
        self._told = Scene()
        self._question = ""  # that is under way
        self._lock = threading.Lock()
        self._closed = self._reserved = False

    def ask(
        self,
        scene: Callable[[], Scene],
        question: str,
        *arguments: Any,
        follower: Follower | None = None,
    ) -> Any:
        """Call a method. The scene is asked for last, as it may change while we wait our turn.

        With a `follower`, it is the question that `reserve` was for, and the method's last argument
        is a function for its progress. Any other raises `GaveWay` until that has been answered.
        """
        with self._lock:
            try:
                if self._reserved and not follower:
                    raise GaveWay
                self._question = question
                reply = self._exchange(self._ready(), scene(), question, arguments, follower)
            except Ended:
                if self._reserved and not follower:  # the solve was abandoned as it waited
                    raise GaveWay from None
                raise
            finally:
                self._reserved &= not follower
                self._question = ""
            if reply.is_spent:
                self.end()
        if reply.error:
            raise reply.error
        return reply.value

    def _ready(self) -> Worker:
        if not self._closed and not (self._worker and self._worker.is_alive):
            self._worker, self._told = self._start(), Scene()
        if self._closed or self._worker is None:
            self.close()
            raise Closed
        return self._worker

    def _exchange(
        self, worker: Worker, scene: Scene, question: str, arguments: Any, follower: Follower | None
    ) -> _Reply:
        parts = zip(Scene._fields, scene, self._told, strict=True)
        news, self._told = {name: new for name, new, old in parts if new is not old}, scene
        worker.send(news, question, arguments, bool(follower))
        if follower:
            follower.engage(worker)
        elif self._reserved:  # just now
            worker.stop()
        while not isinstance(message := worker.receive(), _Reply):
            assert follower
            follower.hear(message)
        return message

    def reserve(self) -> None:
        """For a question that must not wait for others."""
        self._reserved = True
        if self._worker:
            self._worker.stop()

    def interrupt(self, *questions: str) -> None:
        """Have it give way, if it is working on one of these."""
        if self._question in questions and self._worker:
            self._worker.stop()

    def end(self) -> None:
        """Takes no lock, which a long question may hold. The next question starts a new process."""
        if self._worker:
            self._worker.end()

    def close(self) -> None:
        self._closed = True
        self.end()


def _serve(line: Line, kind: Kind, upload: Upload) -> None:
    gc.disable()  # a large model makes millions of objects, and collecting doubles the time
    replica, scene, resident = Replica(upload, kind.MODEL), Scene(), None
    threads, untidy = set(threading.enumerate()), 0
    while True:
        news, question, arguments, is_followed = line.receive()
        if news:
            scene, resident, untidy = scene._replace(**news), None, untidy + 1
        value, is_spent = None, False
        error: BaseException | None = None
        try:
            with giving_way(lambda: line.stopping and not is_followed):  # noqa: B023
                resident = resident or kind(replica, scene)
                value = getattr(resident, question)(*arguments, *[reporter(line)] * is_followed)
        except GaveWay:
            error = GaveWay()
        except Exception as fault:
            error, is_spent = (
                SheetoptError(message_for(fault)),
                not isinstance(fault, SheetoptError),
            )
        line.send(_Reply(value, error, is_spent or _runs_on(threads)))
        if untidy >= _MOST_UNTIDY or not line.has_order(_IDLE_SECONDS):
            with suppress(GaveWay, SheetoptError), giving_way(partial(line.has_order, 0)):
                replica.expect_changes()
            if untidy:
                gc.collect()
            untidy = 0


def _runs_on(own: set[threading.Thread]) -> bool:
    """Whether an engine that was told to stop has not."""
    others = set(threading.enumerate()) - own
    for thread in others:
        with suppress(AssertionError, RuntimeError):  # one that Python did not start
            thread.join(_ENDING_SECONDS)
    return any(thread.is_alive() for thread in others)
