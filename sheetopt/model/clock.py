"""The time that a solve has, and the checkpoints at which its work can be ended.

Nothing here needs a thread or a signal: long work calls `checkpoint`, which may raise.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from importlib import import_module
from typing import Any

source: Callable[[], float] = time.monotonic  # replace it to run on another clock

FIRST_REPORT = 1.0
BETWEEN_REPORTS = 0.5
LEAST_SECONDS = 1.0  # however short the limit, so that a small model is always read
_AMPLE = 10.0  # seconds

_check: ContextVar[Callable[[], None] | None] = ContextVar("check", default=None)
_uncounted = 0.0
_imports = 0  # under way, on any thread
_held: float | None = None  # the time at which the clock stands until they have all ended
_lock = threading.RLock()


def now() -> float:
    """Seconds on a clock that leaves out the time spent `importing`."""
    with _lock:
        return source() - _uncounted if _held is None else _held


@contextmanager
def importing() -> Iterator[None]:
    """Around a slow import, which only the first solve of a process would otherwise pay for.

    The clock stands still. Were it set back afterwards, other threads would see time run out, and
    then run backwards.
    """
    global _uncounted, _imports, _held
    with _lock:
        _held = began = source() - _uncounted if _held is None else _held
        _imports += 1
    try:
        yield
    finally:
        with _lock:
            _imports -= 1
            if not _imports:
                _uncounted, _held = source() - began, None


@cache
def library(name: str) -> Any:
    """A module that is slow to import, for code that may never need it."""
    with importing():
        return import_module(name)


def stopwatch(limit: float | None) -> Callable[[], float]:
    """Gives the seconds since now. An ample limit pays for imports, which could overrun it."""
    is_ample = limit is not None and limit >= _AMPLE

    def read() -> float:
        return source() if is_ample else now()

    began = read()
    return lambda: read() - began


def checkpoint() -> None:
    if check := _check.get():
        check()


@contextmanager
def checking(check: Callable[[], None]) -> Iterator[None]:
    """Call `check` at every checkpoint within."""
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


class OutOfTime(BaseException):
    """Like `KeyboardInterrupt`, it is no fault of the work that it ends, so none may catch it."""


class Deadline:
    """One for a solve, shared by all its stages."""

    def __init__(self, limit: float | None, report: Callable[[], None] | None = None) -> None:
        """`report` is called now and then, and raises `KeyboardInterrupt` to stop."""
        self.limit = limit
        self._report, self._stopwatch, self._next_report = report, stopwatch(limit), FIRST_REPORT

    @property
    def seconds(self) -> float:
        return self._stopwatch()

    @property
    def left(self) -> float:
        return math.inf if self.limit is None else max(self.limit - self.seconds, 0.0)

    def share(self, share: float = 1.0) -> float | None:
        """A time limit for a stage that may take this share of what is left."""
        return None if self.limit is None else share * self.left

    def listen(self) -> None:
        """Give the user a chance to stop."""
        if self._report and (seconds := self.seconds) >= self._next_report:
            self._next_report = seconds + BETWEEN_REPORTS
            self._report()

    def enforce(self) -> None:
        self.listen()
        if not self.left and self.seconds >= LEAST_SECONDS:
            raise OutOfTime
