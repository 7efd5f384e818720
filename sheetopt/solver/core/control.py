"""Everything that can end a search early: the clock, Ctrl-C, the gap and engine options."""

import copy
import math
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Generic, TypeVar

from sheetopt.messages import is_out_of_memory
from sheetopt.model import clock
from sheetopt.model.model import Model
from sheetopt.solver.core.solution import (
    INTERRUPTED,
    OUT_OF_MEMORY,
    OUT_OF_TIME,
    Progress,
    Reason,
    Settings,
)

T = TypeVar("T")

PATIENCE = 10.0  # seconds before `Settings.patient_gap` applies
ALLOWANCE = 8.0  # seconds for a small nonlinear model when no time limit is given
_SMALL = 1000  # variables, rows and fifths of formulas; a larger model gets proportionally longer
LONGEST_ALLOWANCE = 300.0
_POLL = 0.05  # Windows delivers Ctrl-C only between waits
_GRACE = 1.0  # how long an engine may take to notice that it should stop


class Task(threading.Thread, Generic[T]):
    """Work on another thread. A daemon, so that an engine left running cannot delay the exit."""

    def __init__(self, work: Callable[[], T]) -> None:
        super().__init__(name="sheetopt-solver", daemon=True)
        self.done = threading.Event()
        self._work = work
        self._error: BaseException | None = None

    def run(self) -> None:
        try:
            self._result = self._work()
        except BaseException as error:
            self._error = error
        finally:
            self.done.set()

    def started(self) -> bool:
        try:
            self.start()
        except RuntimeError:  # as in a browser
            return False
        return True

    def result(self) -> T:
        if self._error is not None:
            raise self._error
        return self._result


def is_engine_left_running() -> bool:
    return any(isinstance(task, Task) and not task.done.is_set() for task in threading.enumerate())


def default_seconds(model: Model) -> float:
    """For a model that may never be proven, so that its search ends even with no time limit."""
    size = model.variable_count + model.rows.height + len(model.definitions) / 5
    return min(ALLOWANCE * max(size / _SMALL, 1.0), LONGEST_ALLOWANCE)


class SolveControl:
    def __init__(self, model: Model, settings: Settings) -> None:
        self.interrupted = False
        self.out_of_memory = False  # which interrupts, so that the best answer so far is kept
        self.model = model
        self.settings = settings
        self._stopwatch = clock.stopwatch(settings.time_limit)
        self._time_limit = math.inf if settings.time_limit is None else settings.time_limit
        self._aside_until: float | None = None
        self._finishing = False
        self._best = math.inf
        self._bound = -math.inf
        self.engines: list[str] = []  # those that have searched the model, run by run
        self.missing: list[str] = []  # those that were wanted, and are not installed
        self.inline = False  # with no threads to be had, engines must ask `should_stop` themselves
        self._next_report = clock.FIRST_REPORT
        self._failure: BaseException | None = None  # of the user's own progress function

    @property
    def seconds(self) -> float:
        return self._stopwatch()

    def objective(self, score: float) -> float:
        return float(self.model.offset + self.model.sign * score) + 0.0

    def gap(self, best: float, bound: float) -> float:
        """How far a score may be from the optimum, as a share of the objective cell's value."""
        if not math.isfinite(best - bound):
            return math.inf
        if bound >= best:
            return 0.0
        return (best - bound) / (abs(self.objective(best)) or best - bound)

    def close_enough(self, best: float, bound: float) -> bool:
        allowed = self.settings.gap
        if self.seconds >= PATIENCE:
            allowed = max(allowed, self.settings.patient_gap)
        return allowed > 0 and self.gap(best, bound) <= allowed

    def limit_by_default(self, seconds: float) -> None:
        if self.settings.time_limit is None:
            self._time_limit = seconds

    def reason_to_stop(self) -> Reason | None:
        if self.interrupted:
            return OUT_OF_MEMORY if self.out_of_memory else INTERRUPTED
        return OUT_OF_TIME if self.seconds >= self._time_limit else None

    def should_stop(self) -> bool:
        if self.inline:
            self._report()
        if self._aside_until is not None and self.seconds >= self._aside_until:
            return True
        return not self._finishing and bool(self.reason_to_stop())

    def seconds_left(self) -> float:
        end = math.inf if self._finishing else self._time_limit
        if self._aside_until is not None:
            end = min(end, self._aside_until)
        return max(end - self.seconds, 0.0)

    def note(self, best: float, bound: float) -> None:
        """Record an engine's scores for the next progress report."""
        self._best, self._bound = best, bound

    @property
    def noted_best(self) -> float:
        return self._best

    @property
    def noted_bound(self) -> float:
        return self._bound

    def fork(self) -> "SolveControl":
        """For a method that runs beside others. It hears of Stop when this one `follow`s it."""
        return copy.copy(self)

    def follow(self, forks: Sequence["SolveControl"], best: float) -> None:
        """Pass Stop down to the forks, and gather their progress."""
        self.out_of_memory |= any(fork.out_of_memory for fork in forks)
        if self.interrupted or self.out_of_memory:
            for each in (self, *forks):
                each.interrupted = True
        if forks:
            best = min(best, *(fork._best for fork in forks))
            self.note(best, max(fork._bound for fork in forks))

    def end(self) -> None:
        """As if its time were up."""
        self._time_limit = 0.0

    def missed_engine(self) -> Reason | None:
        if not self.missing:
            return None
        return Reason("missing engine", f"a proof needs {self.missing[0]}, which is not installed")

    @contextmanager
    def allowing(self, seconds: float, *, finishing: bool = False) -> Iterator[None]:
        """Limit a side job. One that is `finishing` an answer outlasts Ctrl-C and the clock."""
        before = self._aside_until, self._finishing
        until = self.seconds + seconds
        if self._aside_until is not None and not finishing:
            until = min(until, self._aside_until)
        self._aside_until, self._finishing = until, finishing
        try:
            yield
        finally:
            self._aside_until, self._finishing = before

    def supervise(self, work: Callable[[], T]) -> T:
        """Do `work` on another thread, so that Ctrl-C lands here and never in the midst of it."""
        task = Task(work)
        try:
            if not task.started():
                self._run_inline(task)
            while not task.done.is_set():
                try:
                    if not task.done.wait(_POLL):
                        self._report()
                except KeyboardInterrupt:
                    self.interrupted = True
        except BaseException:
            self.interrupted = True  # or the search would run on with nobody waiting for it
            raise
        if self._failure:
            raise self._failure
        return task.result()

    def _run_inline(self, task: Task[T]) -> None:
        def interrupt(*_: object) -> None:
            self.interrupted = True

        self.inline, before = True, None
        with suppress(ValueError):  # only the main thread gets signals
            if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                before = signal.signal(signal.SIGINT, interrupt)
        task.run()
        if before:
            signal.signal(signal.SIGINT, before)

    def run_engine(
        self,
        work: Callable[[], object],
        stop: Callable[[], object],
        enough: Callable[[], bool] = lambda: False,
    ) -> bool:
        """Run `work`, calling `stop` once it should end, or the caller has had `enough`.

        False if there is no result to read.
        """
        try:
            return self._wait_for(work, stop, enough)
        except Exception as error:
            if not is_out_of_memory(error):
                raise
            self.interrupted = self.out_of_memory = True
            return False

    def _wait_for(
        self, work: Callable[[], object], stop: Callable[[], object], enough: Callable[[], bool]
    ) -> bool:
        """False if it had to be left running.

        An engine can be deaf for minutes, as HiGHS is in an integer problem's first relaxation.
        """
        task = Task(work)
        if self.inline or not task.started():
            work()
            return True
        give_up = math.inf
        while not task.done.wait(_POLL):
            if self.should_stop():
                stop()
                give_up = min(give_up, self.seconds + _GRACE)
            elif enough():
                stop()
            if self.seconds >= give_up:
                return False
        task.result()
        return True

    def _report(self) -> None:
        """It raises nothing, as it may be called from inside an engine."""
        if self.settings.on_progress is None or self.seconds < self._next_report or self._failure:
            return
        self._next_report = self.seconds + clock.BETWEEN_REPORTS
        best, bound = (
            self.objective(score) if math.isfinite(score) else None
            for score in (self._best, self._bound)
        )
        try:
            self.settings.on_progress(Progress(self.seconds, best, bound))
        except KeyboardInterrupt:
            self.interrupted = True
        except BaseException as error:
            self.interrupted, self._failure = True, error


class SideControl(SolveControl):
    """For the solve of another model, as one step of the `outer` solve."""

    def __init__(
        self, model: Model, outer: SolveControl, seconds: float, keeps_gap: bool = False
    ) -> None:
        settings = replace(outer.settings, good_enough=None, on_progress=None, memory=None)
        self._outer, self._most = outer, min(seconds, outer.seconds_left())
        super().__init__(model, settings if keeps_gap else replace(settings, gap=0, patient_gap=0))
        self.engines, self.missing, self.inline = outer.engines, outer.missing, outer.inline
        self._time_limit = self._most

    @property
    def interrupted(self) -> bool:
        return self._outer.interrupted

    @interrupted.setter
    def interrupted(self, value: bool) -> None:
        if value:
            self._outer.interrupted = True

    def limit_by_default(self, seconds: float) -> None:
        super().limit_by_default(min(seconds, self._most))

    def _report(self) -> None:
        if self.inline:
            self._outer._report()
