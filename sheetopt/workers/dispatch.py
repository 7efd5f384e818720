"""Running tasks in parallel, with progress, so that Ctrl-C or a failure loses no finished one."""

import os
import time
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from sheetopt.errors import SheetoptError
from sheetopt.options import check_count
from sheetopt.report.sweep import Tally
from sheetopt.workers.tasks import Lost, Work

Task = TypeVar("Task")
Done = TypeVar("Done")


@dataclass(frozen=True)
class Workers:
    count: int | None = None  # None is one for each core
    cluster: str | None = None

    def __post_init__(self) -> None:
        check_count("--workers", self.count)
        if self.cluster is not None and self.count is not None:
            raise SheetoptError("A cluster has its own workers. Leave out --workers.")
        if self.cluster is not None and not self.cluster.strip():
            raise SheetoptError("--cluster is empty. Give the scheduler's address.")

    def run(
        self,
        prepare: Callable[[], Callable[[Task], Done]],
        tasks: Sequence[Task],
        on_result: Callable[[int, Done | Lost], None],
        on_progress: Callable[[Tally], None] | None,
    ) -> None:
        """Results come in any order. After Ctrl-C, the rest do not come."""
        began, done = time.monotonic(), 0
        with suppress(KeyboardInterrupt), closing(self._results(prepare, tasks)) as batches:
            for results in batches:
                for number, result in results.items():
                    on_result(number, result)
                done += len(results)
                if on_progress:
                    on_progress(Tally(done, len(tasks), time.monotonic() - began))

    def _results(
        self, prepare: Callable[[], Callable[[Any], Any]], tasks: Sequence[object]
    ) -> Generator[dict[int, Any], None, None]:
        work = Work(os.urandom(12).hex(), prepare)
        if self.cluster is not None:
            from sheetopt.workers.cluster import run_on_cluster

            return run_on_cluster(work, tasks, self.cluster)
        from sheetopt.workers.local import run_locally

        return run_locally(work, tasks, self.count)
