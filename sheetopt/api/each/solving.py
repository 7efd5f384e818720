"""Solves every line: those with one variable all at once, and then the rest one at a time."""

import os
from collections.abc import Collection
from dataclasses import replace
from functools import partial

import numpy as np

from sheetopt.api.each.singly import LineSolver, Turn, read_lines
from sheetopt.api.executors.executor import Lost
from sheetopt.api.job import Job
from sheetopt.api.searching import with_opinion
from sheetopt.messages import counted, say
from sheetopt.model import clock
from sheetopt.model.clock import Deadline
from sheetopt.model.tape import Tape
from sheetopt.report.explain import each_line
from sheetopt.report.explain.each_line import LineAnswer
from sheetopt.report.result import Result
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.sheet_model.translate.verify import RELATIVE_TOLERANCE, Referee, Verdict
from sheetopt.solver.core.control import SolveControl
from sheetopt.solver.core.solution import Settings
from sheetopt.solver.methods.independent.scanning import scan

_LEAST_SECONDS = 1.0  # of a time limit, for one line
_SECOND_LOOK = 2.0  # seconds, for a line in which the scan found nothing
_TRIALS = {True: 4, False: 20}  # by whether the scan found an answer: lines for the full solver
_WORTH_PROVING = 100  # lines
_WORKERS_START = 2.0  # seconds


def solve_each(
    job: Job,
    declaration: Declaration,
    settings: Settings,
    reports: Collection[str],
    deadline: Deadline,
) -> Result:
    run = _ListSolve(job, declaration, settings, deadline)
    with job.stage("solve"):
        try:
            run.solve()
        except KeyboardInterrupt:
            job.interrupted = True
    with job.stage("check"):
        verdict = job.finish(run.check)
    with job.stage("report"):
        case = replace(job.case(run.whole, run.split.translation), before=run.before)
        case = with_opinion(case, deadline)
        arguments = case, run.split, run.answers, verdict, reports, job.interrupted
        result = job.finish(partial(each_line.combined_result, *arguments))
    result.timings = job.timings
    return result


class _ListSolve:
    def __init__(
        self, job: Job, declaration: Declaration, settings: Settings, deadline: Deadline
    ) -> None:
        self._job, self._deadline, self._cells = job, deadline, declaration.variables
        self._settings = replace(settings, on_progress=None, memory=None)
        self.before, self._fixed = job.evaluator, job.inputs
        self.split = read_lines(job, declaration, deadline)
        self.whole, self._reading = self.split.layout.whole(), deadline.seconds
        self.answers: dict[int, LineAnswer] = {}
        self._verdict: Verdict | None = None  # on the answers as they stand
        self._solver = LineSolver(job, self.split, self._settings)

    def solve(self) -> None:
        self._scan()
        fresh = [line for line in self.split.order if line not in self.answers]
        doubtful = [line for line, own in self.answers.items() if own.result.status != "optimal"]
        groups = [
            [line for line in doubtful if self.answers[line].result.solved == has_answer]
            for has_answer in (False, True)
        ]
        self._in_turn(fresh, later=len(doubtful))
        for has_answer, lines in enumerate(groups):
            sample = lines[:: max(-(-len(lines) // _TRIALS[bool(has_answer)]), 1)]
            before = [self.answers[line] for line in sample]
            self._in_turn(sample, later=len(lines) - len(sample))
            gains = map(
                partial(_gains, len(lines) <= _WORTH_PROVING), before, map(self.answers.get, sample)
            )
            if any(gains):
                self._in_turn(sorted(set(lines) - set(sample)))

    def _scan(self) -> None:
        split, settings, deadline = self.split, self._settings, self._deadline
        is_plain = not (split.translation.rests_on_limits or split.translation.doubt)
        if not is_plain or settings.engine != "auto" or settings.engine_options:
            return
        lone, wanted = split.lone_parts(), np.zeros(split.parts.count, bool)
        wanted[list(lone.values())] = True
        watched = replace(settings, time_limit=deadline.share(), on_progress=self._listen)
        control = SolveControl(split.model, watched)
        found = control.supervise(lambda: scan(split.parts, wanted, control.should_stop))
        self._job.interrupted = control.interrupted
        self.answers = each_line.scanned_answers(lone, found)
        for line in self._refuted(with_objectives=True):
            del self.answers[line]
        say(f"A scan has dealt with {len(self.answers):,} of {split.layout.count:,}.")

    def _listen(self, *_: object) -> None:
        self._deadline.listen()

    def _is_over(self) -> bool:
        return self._job.interrupted or not self._deadline.left

    def _turn(self, line: int, sharing: float) -> Turn:
        left, known = self._deadline.left, self.answers.get(line)
        seconds = None if left == np.inf else max(left / sharing, min(left, _LEAST_SECONDS))
        if known and not known.values:
            seconds = min(seconds or _SECOND_LOOK, _SECOND_LOOK)
        return Turn(line, seconds, known and known.values)

    def _in_turn(self, lines: list[int], later: int = 0) -> None:
        """`later` lines are to have their shares of the time as well."""
        began = clock.now()
        for done, line in enumerate(lines):
            self._listen()
            if self._is_over():
                return
            if done == 1:
                began = clock.now()  # the first has also loaded the engines
            if done > 2 and self._workers_pay(
                (clock.now() - began) / (done - 1), len(lines) - done
            ):
                self._on_workers(lines[done:], later)
                return
            if line in self.split.needs:
                self._settle()
            self._keep(
                line, self._solver(self._turn(line, len(lines) - done + later), self._listen)
            )

    def _keep(self, line: int, answer: LineAnswer | Lost) -> None:
        if isinstance(answer, Lost):
            answer = each_line.failure(answer.message)
        known = self.answers.get(line)
        if answer.values or not (known and known.values) or answer.result.status == "unbounded":
            if answer.values or (known and known.values):
                self._verdict = None
            self.answers[line] = answer

    def _worker_count(self) -> int:
        return (self._job.workers or os.cpu_count() or 1) if self._job.reopen else 1

    def _workers_pay(self, each: float, count: int) -> bool:
        saved = each * count * (1 - 1 / min(self._worker_count(), count))
        return not self.split.needs and saved > 2 * (_WORKERS_START + self._reading)

    def _on_workers(self, lines: list[int], later: int) -> None:
        from sheetopt.api.executors.dispatch import Workers

        def watch(_: object) -> None:
            self._listen()
            if not self._deadline.left:
                raise KeyboardInterrupt  # which ends the workers, with what they have

        assert self._job.reopen
        say(f"Sharing out {counted(len(lines), self.split.layout.noun)}.")
        sharing, done = (len(lines) + later) / self._worker_count(), list[int]()

        def keep(at: int, answer: LineAnswer | Lost) -> None:
            self._keep(lines[at], answer)
            done.append(at)

        prepare = partial(LineSolver.afresh, self._job.reopen, self._settings)
        Workers(self._job.workers).run(
            prepare, [self._turn(x, sharing) for x in lines], keep, watch
        )
        self._job.interrupted = len(done) < len(lines) and bool(self._deadline.left)

    def _settle(self) -> np.ndarray:
        """Put the answers so far into the job's workbook. Returns every variable's value."""
        values, columns, found = self.split.model.start.copy(), list[int](), list[float]()
        for line, answer in self.answers.items():
            if answer.values:
                columns += self.split.layout.columns[line]
                found += answer.values
        values[columns] = found
        self._job.settle(
            self._fixed | dict(zip(map(self._cells.__getitem__, columns), found, strict=True))
        )
        return values

    def _refuted(self, with_objectives: bool = False) -> list[int]:
        """The lines whose answers the sheet does not bear out, with all the answers in it."""
        job, split, values = self._job, self.split, self._settle()
        answered = [line for line, answer in self.answers.items() if answer.values]
        if not answered:
            return []
        referee = Referee(job.evaluator.program, self.whole, split.translation, {})
        verdict = referee.judge(values, lambda _: job.evaluator)
        if verdict.fault and not verdict.sides.cells:
            return answered
        broken = set(verdict.broken_rows)
        if split.goals and split.layout.declaration.target is None:
            ours = sheets = np.array(verdict.sides.lefts, np.float64)
            if with_objectives:
                model = split.translation.model
                ours = model.rows.times(Tape(model).columns(values)) - model.row_lower
            agrees = np.isclose(ours, sheets, RELATIVE_TOLERANCE, 1e-9)
            broken = broken - set(split.goals) | {row for row in split.goals if not agrees[row]}
        lines = [x for x in answered if broken.intersection(split.rows[x] + split.goals[x : x + 1])]
        self._verdict = None if lines else verdict
        return lines

    def check(self) -> Verdict | None:
        """A line that fails goes back to its old values, which may fail those that use them."""
        while not self._verdict and (lines := self._refuted()):
            self.answers |= dict.fromkeys(lines, each_line.failure(each_line.REFUTED))
        return self._verdict


def _gains(by_proof: bool, scanned: LineAnswer, solved: LineAnswer | None) -> bool:
    """Whether the full solver has done better than the scan."""
    assert solved
    if by_proof and solved.result.status in ("optimal", "infeasible", "unbounded"):
        return True
    if not (scanned.values and solved.values):
        return bool(scanned.values) != bool(solved.values)
    return not np.allclose(scanned.values, solved.values, 1e-4, 0)
