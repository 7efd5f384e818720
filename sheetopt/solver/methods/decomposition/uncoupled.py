"""A start for the simplex method from each block's own optimum, with the coupling rows left out.

It is for a plan of many products over many periods. There a step costs more the larger the
problem is, so the blocks take a third of the time that they take together.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from sheetopt.messages import say
from sheetopt.model.model import Flags
from sheetopt.solver.core.control import SolveControl, Task
from sheetopt.solver.core.problem import Outcome, Problem
from sheetopt.solver.core.warm_start import DEVEX, WarmStart
from sheetopt.solver.engines import highs
from sheetopt.solver.engines.engine import Attempt
from sheetopt.solver.engines.highs_program import Program
from sheetopt.solver.methods.decomposition import graph
from sheetopt.solver.methods.decomposition.start import Start
from sheetopt.solver.methods.decomposition.structure import Structure, part, separable

_COUPLING = 200  # entries, beyond which a row is taken to tie blocks together
_AT_ONCE = 2000  # columns
_FEWEST_BLOCKS = 8
# Of what the coupling rows hold. Beyond it, mending the start takes longer than starting afresh.
_MOST_EXCESS = 0.05


def attempt() -> Attempt:
    return Attempt(_solve, "HiGHS, from each block's own optimum,", "simplex (HiGHS)")


class _Start(Start):
    def __init__(self, problem: Problem, memory: WarmStart | None) -> None:
        super().__init__(problem)
        self._memory = memory

    def after(self, highs: Any, problem: Problem) -> None:
        super().after(highs, problem)
        if self._memory:
            self._memory.after(highs, problem)


def _solve(problem: Problem, control: SolveControl) -> Outcome | None:
    memory = control.settings.memory
    if (memory and memory.has_basis(problem)) or not (structure := _blocks(problem)):
        return None
    start = _Start(problem, memory)
    if not _Blocks(problem, structure, start, control).solve():
        return Outcome("stopped") if control.should_stop() else None
    if not _is_near(problem, structure.rows < 0, start):
        say("Its blocks, each on its own, are far from meeting the constraints that they share.")
        return None
    return highs.solve(problem, control, dict([DEVEX]), start, tuned=True)


def _blocks(problem: Problem) -> Structure | None:
    coupling = np.diff(problem.rows.starts) > _COUPLING
    found = separable(problem.keep_rows(~coupling))
    if found.count < _FEWEST_BLOCKS or _FEWEST_BLOCKS * found.widths().max() > problem.width:
        return None
    rows = np.full(len(coupling), -1, np.int32)
    rows[~coupling] = found.rows
    structure = replace(found, shape="block-angular", rows=rows)
    return structure.at_most(max(problem.width // _AT_ONCE, _FEWEST_BLOCKS))


class _Blocks:
    """Solves them into the start, on two threads that each take the next that is waiting."""

    def __init__(
        self, problem: Problem, structure: Structure, start: Start, control: SolveControl
    ) -> None:
        members = (graph.groups(x, structure.count) for x in (structure.rows, structure.columns))
        self._waiting = zip(*members, strict=True)
        self._problem, self._start, self._control = problem, start, control
        self._has_failed = False

    def solve(self) -> bool:
        """Whether each has an optimum."""
        return self._control.run_engine(self._share, lambda: None) and not self._has_failed

    def _share(self) -> None:
        helper = Task(self._take_turns)
        is_helped = not self._control.inline and helper.started()
        self._take_turns()
        if is_helped:
            helper.done.wait()
            helper.result()

    def _take_turns(self) -> None:
        highs.release_threads()  # any that an earlier run left, as these runs ask for none
        try:
            for rows, columns in self._waiting:
                program = Program(part(self._problem, rows, columns))
                program.without_presolve()
                program.without_threads()
                program.use_devex()
                is_over = self._has_failed or self._control.should_stop()
                if is_over or not program.solve(self._control.seconds_left()):
                    self._has_failed = True
                    return
                self._start.take(program, rows, columns)
        finally:
            highs.release_threads()


def _is_near(problem: Problem, coupling: Flags, start: Start) -> bool:
    shared = problem.keep_rows(coupling)
    held = shared.rows.times(start.values[: problem.width])
    excess = np.abs(held - np.clip(held, shared.row_lower, shared.row_upper))
    return bool(excess.sum() <= _MOST_EXCESS * np.abs(held).sum())
