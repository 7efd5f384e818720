"""The runs of CP-SAT that make up one solve.

The relaxed program comes first, as it alone gives bounds, and it is nearly always exact. If one of
its points turns out to be no answer, the strict program looks for answers before it goes on.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from sheetopt.messages import counted, say
from sheetopt.model.clock import OutOfTime
from sheetopt.model.model import Floats
from sheetopt.model.tape import Tape
from sheetopt.solver.core.checking import Checker, Point
from sheetopt.solver.core.control import SolveControl
from sheetopt.solver.core.problem import Contradiction, Outcome
from sheetopt.solver.engines.cpsat import fit, tactics
from sheetopt.solver.engines.cpsat.grid import Grid, find_grid
from sheetopt.solver.engines.cpsat.library import Run
from sheetopt.solver.engines.cpsat.outline import Outline
from sheetopt.solver.engines.cpsat.writer import Writer
from sheetopt.solver.engines.engine import ModelProblem
from sheetopt.solver.reformulate.formulation import NoRewrite

_MOST_TERMS = {True: 3_000_000, False: 300_000}  # when it was asked for by name, and when not
_STRETCHES = (1e-12, 1e-9, 1e-7)
_FOR_POINTS = 0.6  # of the time, if a proof may follow
_ON_TRIAL = 0.2  # of the time, if nothing has turned up that suits CP-SAT
_LONGEST_TRIAL = 3.0
_SHORTEST_RUN = 1.0  # seconds
_WORTH_A_RESTART = 0.2  # the share of the gap that another method's answer closes


class Search:
    def __init__(self, problem: ModelProblem, control: SolveControl) -> None:
        self._problem, self._control, self._model = problem, control, problem.model
        self._checker = Checker.on_tape(self._model, Tape(self._model))
        self._best: Point | None = None  # that CP-SAT has found or been told of
        self._rival: tuple[Floats | None, Point | None] = None, None
        self._bound, self._workers = -math.inf, problem.workers
        self._settled = self._misled = self._has_run = False
        self._until = math.inf  # when it leaves the model to the next engine
        self._began, self._asked = control.seconds, control.settings.engine != "auto"

    def run(self) -> Outcome:
        try:
            with suppress(OutOfTime):
                self._outline = Outline(self._model, self._check_time)
                self._run_all()
        except Contradiction:
            self._claim(math.inf, self._best)
        return Outcome("infeasible" if self._bound == math.inf else "stopped", bound=self._bound)

    def _run_all(self) -> None:
        grid = find_grid(self._outline, self._cutoff())
        if grid.loses_nothing:
            self._run(grid, relaxed=True, wary=True)
            if not self._misled:
                return
        share = _FOR_POINTS if grid.exact_steps else 1.0
        with self._control.allowing(share * self._control.seconds_left()), suppress(OutOfTime):
            self._run(grid, relaxed=False)
        if grid.exact_steps and not grid.exact_horizon:
            grid = find_grid(self._outline, self._cutoff())
        if grid.loses_nothing:
            self._run(grid, relaxed=True)

    def _run(self, grid: Grid, relaxed: bool, wary: bool = False) -> None:
        """CP-SAT takes no news while it runs, so it starts again when there is enough of it."""
        writer = None
        while not self._settled and not (wary and self._misled):
            self._check_time()
            cutoff = self._cutoff()
            if writer is None or cutoff < writer.sharper_below:
                writer = self._written(grid, relaxed, cutoff)
            with self._control.allowing(self._until - self._control.seconds):
                if self._run_once(writer, relaxed, wary):
                    return

    def _written(self, grid: Grid, relaxed: bool, cutoff: float) -> Writer:
        outline, control = self._outline, self._control
        writer = Writer(outline, grid, relaxed, _MOST_TERMS[self._asked], cutoff)
        if not grid.exact_steps and not (writer.cliques.machines or writer.cliques.different):
            raise NoRewrite("need not be a whole number", outline.continuous[0])
        if relaxed and writer.is_schedule:  # on which no other search is of much use
            self._workers = max(self._workers, self._problem.take_cores())
        found = tactics.structure(writer)
        say(f"CP-SAT has {', '.join([counted(len(writer.program.low) - 1, 'variable'), *found])}.")
        trial = not (found or self._asked) and fit.is_on_trial(self._model)
        until = control.seconds + min(_ON_TRIAL * control.seconds_left(), _LONGEST_TRIAL)
        self._until = min(self._until, until) if trial else math.inf
        return writer

    def _run_once(self, writer: Writer, relaxed: bool, wary: bool) -> bool:
        """True unless it was cut short for a fresh start."""
        control, began, again = self._control, self._control.seconds, False
        # Each run lasts at least as long as all before it, so at most half of the work is lost.
        least = max(_SHORTEST_RUN, began - self._began)
        cutoff, start = self._cutoff(), self._best
        # The first run has one thread, so that a quick solve gives the same answer each time.
        wanted = 1 if control.inline else self._workers
        workers, self._has_run = wanted if self._has_run else 1, True

        def on_point(solution: Sequence[int]) -> bool:
            with np.errstate(all="ignore"):
                tidy = [writer.cliques.without_idling(solution)] if writer.cliques.machines else []
                promise = writer.promise(solution)
                is_answer = any(self._take(writer.read(x), promise) for x in (*tidy, solution))
            self._misled |= not is_answer
            return self._settled or (wary and self._misled)

        def on_bound(objective: float) -> bool:
            if relaxed and math.isfinite(objective):
                self._claim(writer.bound(objective), start)
            return self._settled or (control.inline and control.should_stop())

        def enough() -> bool:
            nonlocal again
            if not again and control.seconds - began >= least:
                again = workers < wanted or self._has_news(writer)
            return again

        # With no thread to watch it, it must come back now and then to hear of Stop.
        seconds = min(control.seconds_left(), least if control.inline else math.inf)
        parameters = f"{tactics.parameters(writer, workers)} max_time_in_seconds:{seconds}"
        parameters += f" random_seed:{self._problem.seed}"
        text = writer.text(start.values if start else None, cutoff)
        ending = Run(on_point, on_bound).solve(text, parameters, control, enough)
        say(f"CP-SAT took {control.seconds - began:.2f} s: {ending.status}.")
        if ending.status != "infeasible":
            on_bound(ending.bound)
        elif relaxed:
            self._claim(math.inf, start)
        return ending.status != "stopped" or not (again or (control.inline and seconds == least))

    def _claim(self, bound: float, start: Point | None) -> None:
        """A run looks only at answers that are as good as the one that it starts from."""
        bound = min(bound, start.score) if start else bound
        if bound > self._bound:
            self._bound = bound
            self._settled |= self._problem.claim(bound)

    def _take(self, values: Floats, promise: float) -> bool:
        """True if the point is an answer, and as good as CP-SAT thinks."""
        for point in map(self._checker.point, self._variants(values)):
            if not point.feasible or not math.isfinite(point.score):
                continue
            if self._best is None or point.score < self._best.score:
                self._best = point
                self._settled |= self._problem.offer(point.values)
            if point.score <= promise + 2e-7 * point.score_size:
                return True
        return False

    def _variants(self, values: Floats) -> Iterator[Floats]:
        """A schedule drawn out by a hair has a gap wherever a task began just as another ended.

        That takes it off the edges of strict tests, and of those that 0.1 + 0.2 > 0.3 would tip.
        """
        outline, count = self._outline, len(values)
        values = np.clip(values, outline.lower[:count], outline.upper[:count])
        yield values
        for stretch in _STRETCHES if (times := outline.continuous) else ():
            stretched = values.copy()
            stretched[times] += stretch * (values[times] - values[times].min())
            yield np.minimum(stretched, outline.upper[:count])

    def _cutoff(self) -> float:
        self._best = self._better_rival() or self._best
        return _cutoff_at(self._best) if self._best else math.inf

    def _better_rival(self) -> Point | None:
        values = self._problem.best()
        if values is not None and values is not self._rival[0]:
            self._rival = values, self._checker.point(values)
        rival = self._rival[1]
        return rival if rival and (not self._best or rival.score < self._best.score) else None

    def _has_news(self, writer: Writer) -> bool:
        rival, best = self._better_rival(), self._best
        if (leader := rival or best) and _cutoff_at(leader) < writer.sharper_below:
            return True
        if not rival or not best:
            return bool(rival)
        gap = best.score - self._bound if self._bound > -math.inf else best.score_size
        return best.score - rival.score >= _WORTH_A_RESTART * gap

    def _check_time(self) -> None:
        if self._control.should_stop():
            raise OutOfTime


def _cutoff_at(point: Point) -> float:
    return point.score + 1e-12 * point.score_size
