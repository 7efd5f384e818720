"""What runs on a worker, wherever it is."""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

_own = threading.local()  # a cluster's worker may run tasks on several threads


class Work(NamedTuple):
    """`prepare` gives the function that does a task. Each worker calls it once for a run."""

    run: str
    prepare: Callable[[], Callable[[Any], Any]]


class Lost(NamedTuple):
    """In place of the result of a task that no worker finished."""

    message: str


DIED = Lost(
    "The process that was solving this stopped, and so did a second try. It may have run out of "
    "memory: use fewer --workers, or solve this one alone."
)


def perform(work: Work, task: object) -> object:
    if getattr(_own, "run", None) != work.run:
        _own.run = _own.function = None  # free the last run's model before reading the next
        _own.function, _own.run = work.prepare(), work.run
    return _own.function(task)
