"""The workbooks that are open, of which there may be only a few."""

import threading

from sheetopt.api.executors.worker import WarmWorkers
from sheetopt.ui.page.changes import Upload
from sheetopt.ui.page.resident import Closed
from sheetopt.ui.page.session import Session

MOST_OPEN = 4
RELOAD_SECONDS = 30.0  # a page that is left may only be reloading
_LARGE_BYTES, _BUSY_SECONDS = 100_000, 30.0  # a workbook that keeps every core busy at first
_PRELOADED = ("sheetopt.ui.page.session", "sheetopt.solver.engines.highs")


class Shelf:
    def __init__(self, lets_solves_finish: bool = False) -> None:
        self._lets_solves_finish = lets_solves_finish
        self._workers = WarmWorkers(2, _PRELOADED)  # which a workbook needs from the start
        self._lock = threading.Lock()
        self._opening = threading.Lock()
        self._sessions: dict[str, Session] = {}  # the longest unused comes first
        self._timers: dict[str, threading.Timer] = {}

    def open(self, upload: Upload) -> Session:
        """A file that cannot be opened costs no other workbook its place."""
        with self._opening:
            if len(upload.data) > _LARGE_BYTES:
                self._workers.rest(_BUSY_SECONDS)
            session = Session(self._workers, upload)
            try:
                session.state()
            except BaseException:
                session.close()
                raise
            with self._lock:
                self._sessions[session.key] = session
                surplus = list(self._sessions)[:-MOST_OPEN]
            for key in surplus:
                self.discard(key)
        return session

    def get(self, key: str) -> Session:
        with self._lock:
            self._reprieve(key)
            if key not in self._sessions:
                raise Closed
            self._sessions[key] = self._sessions.pop(key)
            return self._sessions[key]

    def discard(self, key: str, after_a_while: bool = False) -> None:
        with self._lock:
            self._reprieve(key)
            if key not in self._sessions:
                return
            if after_a_while:
                timer = self._timers[key] = threading.Timer(RELOAD_SECONDS, self._expire, [key])
                timer.daemon = True
                timer.start()
                return
            session = self._sessions.pop(key)
        session.close()
        if not self._sessions:
            self._workers.rest(0)

    def _expire(self, key: str) -> None:
        session = self._sessions.get(key)
        self.discard(key, bool(self._lets_solves_finish and session and session.is_solving))

    def is_solving(self) -> bool:
        with self._lock:
            return any(session.is_solving for session in self._sessions.values())

    def _reprieve(self, key: str) -> None:
        if timer := self._timers.pop(key, None):
            timer.cancel()

    def close(self) -> None:
        self._workers.close()
