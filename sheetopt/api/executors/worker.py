"""A worker process, from both sides: how it is started, spoken to, stopped and ended.

It is a fresh Python on every system, and never imports the user's script.
"""

import _thread
import gc
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from multiprocessing import Pipe, resource_tracker
from multiprocessing.connection import wait
from queue import Empty, SimpleQueue
from typing import Any

import cloudpickle
from loky.backend import get_context
from loky.backend import resource_tracker as loky_tracker

from sheetopt.messages import SheetoptError

_TIDYING_SECONDS = 1.0
_STOP = b""  # which no pickle is


class Ended(SheetoptError):
    def __init__(self) -> None:
        super().__init__(
            "The work ended unexpectedly, perhaps for lack of memory. Your workbook and your "
            "changes are unharmed. Try again."
        )


class Worker:
    """A message to an idle one is a function to call, and the arguments that follow the `Line`."""

    def __init__(
        self, warm_up: Callable[[], None] | None = None, env: Mapping[str, str] | None = None
    ) -> None:
        self._pipe, other_end = Pipe()
        self._process = get_context("loky").Process(
            target=_main, args=[other_end, warm_up], daemon=True, env=env
        )
        self._ending, self._sending, self._greeted = threading.Lock(), threading.Lock(), False
        with other_end, _deaf_to_ctrl_c():
            self._process.start()

    @property
    def is_alive(self) -> bool:
        return bool(self._process.is_alive())

    def wait_until_started(self) -> None:
        if not self._greeted:
            self.receive()
            self._greeted = True

    def send(self, *message: Any) -> None:
        self.wait_until_started()
        data = cloudpickle.dumps(message)  # the options may hold a function of the user's script
        with self._talking(), self._sending:
            self._pipe.send_bytes(data)

    def receive(self) -> Any:
        """An exception that the worker sends is raised."""
        Worker.heard_from([self])
        with self._talking():
            if not self._pipe.poll():
                raise EOFError
            message = self._pipe.recv()
        if isinstance(message, Exception):
            raise message
        return message

    @staticmethod
    def heard_from(workers: list["Worker"], seconds: float | None = None) -> list["Worker"]:
        """Those that have something to say or have died, as soon as there is one."""
        signs = {sign: each for each in workers for sign in (each._pipe, each._process.sentinel)}
        return [signs[sign] for sign in wait(list(signs), seconds)]

    def stop(self) -> None:
        """Ask it to finish early, with what it has. That lasts until the next message."""
        with suppress(Ended), self._talking(), self._sending:
            self._pipe.send_bytes(_STOP)

    def end(self) -> None:
        with self._ending:
            if sys.platform == "win32" and self.is_alive:
                _end_with_children(self._process.pid)
            self._process.terminate()
            self._process.join(_TIDYING_SECONDS)
            if sys.platform != "win32" and self.is_alive:  # there, it was ended outright
                with suppress(ProcessLookupError):
                    os.kill(self._process.pid, signal.SIGKILL)
            self._process.join()

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except (EOFError, OSError):
            self.end()
            raise Ended from None
        except KeyboardInterrupt:  # after half a message, nothing more could be understood
            self.end()
            raise


def _end_with_children(pid: int) -> None:
    """On Windows no signal lets a worker end a conversion that it has started."""
    program = os.path.join(os.environ.get("SYSTEMROOT", "C:\\Windows"), "System32", "taskkill.exe")
    with suppress(OSError, subprocess.TimeoutExpired):
        subprocess.run(
            [program, "/F", "/T", "/PID", str(pid)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=5 * _TIDYING_SECONDS,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )


class WarmWorkers:
    """Keeps some started ahead, so that nobody waits for Python and the engine to load."""

    def __init__(self, count: int, modules: Sequence[str]) -> None:
        """Each imports the `modules` as it waits."""
        self._count, self._warm_up = count, partial(_load, modules)
        self._lock, self._closed = threading.Lock(), False
        self._spares: list[Worker] = []
        self._busy: list[Worker] = []
        self._resting: threading.Timer | None = None
        self._top_up()

    def start(self, task: Callable[..., None], *arguments: Any) -> Worker:
        with self._lock:
            if self._closed:
                raise SheetoptError("sheetopt is closing.")
            self._spares = [each for each in self._spares if each.is_alive]
            worker = self._spares.pop(0) if self._spares else Worker(self._warm_up)
            self._busy = [*(each for each in self._busy if each.is_alive), worker]
        worker.send(task, *arguments)
        self._top_up()
        return worker

    def rest(self, seconds: float) -> None:
        """Replace no spare for so long, as that takes a core from the work. 0 ends a rest."""
        with self._lock:
            if self._resting:
                self._resting.cancel()
            self._resting = threading.Timer(seconds, self.rest, [0]) if seconds else None
            if self._resting:
                self._resting.daemon = True
                self._resting.start()
        self._top_up()

    def _top_up(self) -> None:
        with self._lock:
            while len(self._spares) < self._count and not (self._closed or self._resting):
                self._spares.append(Worker(self._warm_up))

    def close(self) -> None:
        with self._lock:
            self._closed = True
        for worker in (*self._spares, *self._busy):
            worker.end()


def _load(modules: Sequence[str]) -> None:
    for module in modules:
        with suppress(ImportError):  # a solve will say so, if it needs it
            import_module(module)
    gc.freeze()


@contextmanager
def _deaf_to_ctrl_c() -> Iterator[None]:
    """A new process inherits this, and so prints no traceback if Ctrl-C comes as it starts."""
    if sys.platform == "win32":
        yield
        return
    for tracker in (resource_tracker, loky_tracker):
        tracker.ensure_running()  # which would unblock the signal, had it to start later
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class Line:
    """A worker's own end of its pipe."""

    def __init__(self, pipe: Any) -> None:
        self.stopping = self._interruptible = False
        self._pipe, self._inbox, self._next = pipe, SimpleQueue[bytes](), b""
        signal.signal(signal.SIGINT, self._interrupt)
        signal.signal(signal.SIGTERM, _unwind)
        threading.Thread(target=self._read, daemon=True).start()

    def send(self, message: object) -> None:
        self._pipe.send(message)

    def receive(self) -> Any:
        data, self._next = self._next or self._inbox.get(), b""
        return pickle.loads(data)

    def has_order(self, seconds: float) -> bool:
        """Whether there is something to receive, within this time."""
        with suppress(Empty):
            self._next = self._next or self._inbox.get(timeout=seconds)
        return bool(self._next)

    @contextmanager
    def interruptible(self) -> Iterator[None]:
        """Within this, an order to stop acts as Ctrl-C, once. Elsewhere it only sets `stopping`."""
        self._interruptible = True
        try:
            self._interrupt()
            yield
        finally:
            self._interruptible = False

    def _interrupt(self, *_: object) -> None:
        """The terminal's own Ctrl-C is for the parent, which passes it on as an order."""
        if self.stopping and self._interruptible:
            self._interruptible = False
            raise KeyboardInterrupt

    def _read(self) -> None:
        """The pipe closes when the parent ends, even if it is killed outright."""
        try:
            while True:
                if (data := self._pipe.recv_bytes()) == _STOP:
                    self.stopping = True
                    _thread.interrupt_main()
                else:
                    self.stopping = False
                    self._inbox.put(data)
                del data  # which may be a whole workbook
        except (EOFError, OSError):
            os.kill(os.getpid(), signal.SIGTERM)
            time.sleep(_TIDYING_SECONDS)
        finally:
            os._exit(1)


def _unwind(*_: object) -> None:
    """A conversion under way has a program to stop and a temporary folder to delete."""
    raise SystemExit


def _main(pipe: Any, warm_up: Callable[[], None] | None) -> None:
    line = None
    try:
        line = Line(pipe)
        line.send("started")
        if warm_up:
            warm_up()
        while True:
            task, *arguments = line.receive()
            task(line, *arguments)
    except OSError:  # the parent has gone
        pass
    except Exception:
        if line:  # or else threads are refused, and the parent does without this worker
            traceback.print_exc()
    finally:
        os._exit(0)  # an engine that was told to stop may still be running on some thread
