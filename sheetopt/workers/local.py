"""Tasks on this computer's cores.

Each worker is a pool of its own, because one death breaks a whole pool and every task in it.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from typing import Any

import loky

from sheetopt.log import say
from sheetopt.workers.tasks import DIED, Work, perform

_POLL = 0.25
# The cores are already shared out between the workers.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

# loky renews a worker that has grown, and warns of it. No task is lost, so it is no news.
warnings.filterwarnings("ignore", category=UserWarning, module=r"loky\.process_executor")


def run_locally(
    work: Work, tasks: Sequence[object], workers: int | None
) -> Generator[dict[int, Any], None, None]:
    """Yields the results that have come, by task number, every moment or so."""
    waiting, retried = deque(range(len(tasks))), set[int]()
    pools = [_pool() for _ in range(min(workers or loky.cpu_count(), len(tasks)))]
    idle, running = list(range(len(pools))), dict[Future[Any], tuple[int, int]]()
    say(f"Solving in {len(pools)} processes.")
    try:
        while waiting or running:
            while waiting and idle:
                slot, number = idle.pop(), waiting.popleft()
                running[_submit(pools[slot], work, tasks[number])] = slot, number
            results = {}
            for future in wait(running, _POLL, FIRST_COMPLETED).done:
                slot, number = running.pop(future)
                idle.append(slot)
                if not isinstance(future.exception(), loky.BrokenProcessPool):
                    results[number] = future.result()
                    continue
                say(f"A process stopped during number {number + 1}.")
                pools[slot] = _pool()
                if number in retried:
                    results[number] = DIED
                else:
                    retried.add(number)
                    waiting.append(number)
            yield results
    finally:
        for pool in pools:
            pool.shutdown(kill_workers=True)


def _pool() -> Any:
    return loky.ProcessPoolExecutor(
        1, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD
    )


def _submit(pool: Any, work: Work, task: object) -> Future[Any]:
    future: Future[Any] = Future()
    try:
        with _deaf_children():
            future = pool.submit(_perform, work, task)
    except loky.BrokenProcessPool as error:  # it died between two tasks
        future.set_exception(error)
    return future


def _start_worker(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which ends them
    threading.Thread(target=_end_with_parent, args=(parent,), daemon=True).start()


def _end_with_parent(parent: int) -> None:
    """A parent that is killed cannot end its workers, and a search may last for days."""
    if sys.platform == "win32" and (process := multiprocessing.parent_process()):
        process.join()
    else:
        while os.getppid() == parent:
            time.sleep(_POLL)
    os._exit(1)


def _perform(work: Work, task: object) -> object:
    result = perform(work, task)
    if not gc.get_freeze_count():
        gc.freeze()  # the model stays for every task, and need not be searched for garbage
    return result


@contextmanager
def _deaf_children() -> Iterator[None]:
    """A worker that started now would print a traceback on Ctrl-C until it was ready."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
