"""HiGHS, for linear, integer linear and convex quadratic problems."""

import math
import sys
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Protocol

import highspy
import numpy as np

from sheetopt.model.model import Floats, Model
from sheetopt.solver.core.control import SolveControl
from sheetopt.solver.core.options import EngineOption
from sheetopt.solver.core.problem import Outcome, Problem
from sheetopt.solver.core.warm_start import DEVEX
from sheetopt.solver.engines import active_set
from sheetopt.solver.engines.engine import Attempt, Engine, Objection

if TYPE_CHECKING:
    from sheetopt.solver.reformulate.formulation import Formulation

TIGHT: Mapping[str, EngineOption] = {
    "primal_feasibility_tolerance": 1e-10,
    "dual_feasibility_tolerance": 1e-10,
    "mip_feasibility_tolerance": 1e-9,
}

_ALWAYS: Mapping[str, EngineOption] = {
    "output_flag": False,
    "mip_rel_gap": 0.0,  # the control applies the gap: only it knows the objective's constant
    "mip_abs_gap": 0.0,
    "small_matrix_value": 1e-12,
}

# Its quadratic method frees one variable a step, and each step costs their number squared.
_MANY_CURVED_COLUMNS = 1000
_LARGE, _FEW_SUBSTITUTIONS = 20_000, 1_000  # columns
MANY_RUNNING_TOTALS = 5_000
_LONGEST = 1e9  # seconds; with no limit at all, presolve would never look at the clock

_Status = highspy.HighsModelStatus
_Event = highspy.cb.HighsCallbackType

_LIMITS = {
    _Status.kTimeLimit: ["time_limit"],
    _Status.kIterationLimit: [f"{way}_iteration_limit" for way in ("simplex", "ipm", "qp", "pdlp")],
    _Status.kSolutionLimit: [
        f"mip_max_{what}" for what in ("nodes", "stall_nodes", "leaves", "improving_sols")
    ],
}


class Highs(Engine):
    name, title, library = "highs", "HiGHS", "highspy"
    forms = (Problem,)

    def accepts(self, model: Model, rewrite: "Formulation | None") -> Literal[True] | Objection:
        from sheetopt.solver.reformulate.linear_model import is_linear

        if rewrite is None or is_linear(rewrite):
            return True
        if rewrite.curves:
            cause = "is curved, and not just as part of a convex quadratic objective"
            return Objection(rewrite.curved_sources[0], cause)
        widths = np.subtract(rewrite.upper, rewrite.lower)[: model.variable_count]
        cause = (
            "needs a lower and an upper limit before the formulas that use it can be made linear"
        )
        return Objection(int(widths.argmax()), cause)

    def solve(self, problem: Problem, control: SolveControl, **how: Any) -> Outcome:
        return solve(problem, control, tuned=True, **how)

    def method(self, problem: Problem, control: SolveControl) -> str:
        if problem.hessian is not None:
            return "quadratic programming (HiGHS)"
        return "branch and bound (HiGHS)" if problem.integer.any() else "simplex (HiGHS)"

    def attempts(self, problem: Problem, control: SolveControl) -> Sequence[Attempt]:
        def way(how: str = "", scaled: bool = True, **options: EngineOption) -> Attempt:
            run, method = partial(self.solve, options=options), self.method(problem, control)
            tolerance = float(options.get("mip_feasibility_tolerance", 1e-6))
            return Attempt(run, f"HiGHS{how}", method, scaled, tolerance=tolerance)

        if problem.hessian is not None:
            ways = [way(qp_regularization_value=0.0), way(" with no presolve", presolve="off")]
            ways = list(map(active_set.refined, ways))
            many = np.count_nonzero(np.diff(problem.hessian.starts)) > _MANY_CURVED_COLUMNS
            # Where its guesses settle, it solves smaller equations than an interior point does.
            return [*ways, active_set.DIRECT._replace(leads=bool(many))]
        strict = partial(way, ", strict and with no presolve,", True, presolve="off", **TIGHT)
        unscaled = way(", strict and unscaled,", False, **TIGHT)
        if problem.integer.any():
            return [way(), strict(), unscaled]
        ways = [way()._replace(solve=self._solve_first), strict(infinite_bound=np.inf), unscaled]
        ways += [way(" by interior point", True, solver="ipm", **TIGHT)]
        ways += [way(", unscaled and with no presolve,", False, presolve="off")]
        if warm := control.settings.memory:  # which can lead astray, so the usual ways still follow
            run = partial(self._solve_first, warm=warm)
            ways.insert(0, way(" from any earlier basis")._replace(solve=run))
        return ways

    def _solve_first(self, problem: Problem, control: SolveControl, **how: Any) -> Outcome:
        return self.solve(problem, control, options=_for_size(problem, control.model), **how)

    def owns(self, option: str) -> bool:
        return "/" not in option

    def option_names(self) -> Iterable[str]:
        return dir(_quiet().getOptions())

    def option_default(self, option: str) -> EngineOption | None:
        status, value = _quiet().getOptionValue(option)
        return value if status == highspy.HighsStatus.kOk else None

    def allows(self, option: str, value: EngineOption) -> bool:
        return bool(_quiet().setOptionValue(option, value) != highspy.HighsStatus.kError)


HIGHS = Highs()


def _for_size(problem: Problem, model: Model) -> dict[str, Any]:
    """For the first attempt at a large linear problem. Each takes off about a third of the time."""
    if problem.width < _LARGE:
        return {}
    options: dict[str, Any] = {}
    # After our own presolve, that of HiGHS pays only where it can substitute columns away.
    pairs = (np.diff(problem.rows.starts) <= 2) & (problem.row_lower == problem.row_upper)
    free = np.isinf(problem.lower) & np.isinf(problem.upper)
    if np.count_nonzero(pairs) + np.count_nonzero(free) < _FEW_SUBSTITUTIONS:
        options["presolve"] = "off"
    # On running totals Devex takes no more steps than steepest edge. On networks it does.
    if len(model.definitions) >= MANY_RUNNING_TOTALS:
        options.update([DEVEX])
    return options


def _quiet() -> Any:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


class BasisHook(Protocol):
    """Sees HiGHS with the problem loaded, before it runs and after it has ended."""

    def before(self, highs: Any, problem: Problem) -> None: ...

    def after(self, highs: Any, problem: Problem) -> None: ...


def solve(
    problem: Problem,
    control: SolveControl,
    options: Mapping[str, EngineOption] | None = None,
    warm: BasisHook | None = None,
    tuned: bool = False,
) -> Outcome:
    """Only a search of the model itself is `tuned` by the user's options. Checks never are."""
    tuning = HIGHS.begin(control) if tuned else None
    chosen = tuning.values(control.seconds_left(), problem.unit) if tuning else {}
    highs = highspy.Highs()
    # Its quadratic method can cycle for ever.
    steps = 1000 + 20 * (problem.width + problem.rows.height)
    seconds = min(control.seconds_left(), _LONGEST)
    limits = {"time_limit": seconds, "qp_iteration_limit": min(steps, 2**31 - 1)}
    for name, value in {**_ALWAYS, **limits, **(options or {})}.items():
        highs.setOptionValue(name, value)
    if not load(highs, problem):
        return Outcome("stopped")
    if warm:
        warm.before(highs, problem)
    listener = _Listener(problem, control)
    listener.attach(highs)
    _tune(highs, chosen)
    if control.inline:  # its own threads cannot be had either
        release_threads()
        highs.setOptionValue("threads", 1)

    def run() -> None:
        highs.run()
        if not control.inline:
            release_threads()
        if highs.getModelStatus() == _Status.kMemoryLimit:
            raise MemoryError

    def stop() -> None:
        if listener.stopping:  # it has not heard: presolve calls nobody back, but reads the limit
            highs.setOptionValue("time_limit", 0.0)
        listener.stopping = True

    if not control.run_engine(run, stop):
        return Outcome("stopped", listener.best, listener.bound)
    if warm:
        warm.after(highs, problem)
    outcome = _outcome(highs, problem)
    return tuning.judge(outcome, _limits_reached(highs, problem, control)) if tuning else outcome


def release_threads() -> None:
    """After HiGHS has run on a thread, or Windows may hang as that thread ends."""
    highspy.Highs.resetGlobalScheduler(False)


def quick_answer(problem: Problem, limits: Mapping[str, EngineOption]) -> Floats | None:
    """Any point that a run within these limits finds. It is too short to need watching."""
    highs = highspy.Highs()
    for name, value in {**_ALWAYS, **limits}.items():
        highs.setOptionValue(name, value)
    if not load(highs, problem):
        return None
    highs.run()
    release_threads()
    found = highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
    return np.array(highs.getSolution().col_value) if found else None


def _tune(highs: Any, chosen: Mapping[str, EngineOption]) -> None:
    """Its console is standard output, so the log goes by way of the listener."""
    if not chosen:
        return
    logs = chosen.get("output_flag", chosen.get("log_to_console", False))
    highs.setOptionValue("log_to_console", False)
    for name, value in chosen.items():
        if name not in ("output_flag", "log_to_console"):
            highs.setOptionValue(name, value)
    if logs and chosen.get("log_to_console", True):
        highs.setOptionValue("output_flag", True)
        highs.startCallback(_Event.kCallbackLogging)


def _limits_reached(highs: Any, problem: Problem, control: SolveControl) -> list[str]:
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kOptimal and problem.integer.any():
        is_open = info.objective_function_value - info.mip_dual_bound > 1e-6
        return ["mip_rel_gap", "mip_abs_gap"] if is_open else []
    return [] if control.should_stop() else _LIMITS.get(status, [])


def load(highs: Any, problem: Problem) -> bool:
    rows = problem.rows
    status = highs.passModel(
        problem.width,
        rows.height,
        len(rows.values),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        problem.cost,
        problem.lower,
        problem.upper,
        problem.row_lower,
        problem.row_upper,
        rows.starts,
        rows.columns,
        rows.values,
        problem.integer.astype(np.int32),
    )
    if status != highspy.HighsStatus.kError and (hessian := problem.hessian) is not None:
        half = hessian.keep_entries(hessian.columns >= hessian.row_of_entries())
        triangular = int(highspy.HessianFormat.kTriangular)
        status = highs.passHessian(problem.width, len(half.values), triangular, *half)
    if status == highspy.HighsStatus.kError:
        return False
    if problem.incumbent is not None:
        columns = np.arange(problem.width, dtype=np.int32)
        highs.setSolution(problem.width, columns, problem.incumbent)
    return True


def _outcome(highs: Any, problem: Problem) -> Outcome:
    status = highs.getModelStatus()
    if status == _Status.kInfeasible:
        return Outcome("infeasible")
    if status in (_Status.kUnbounded, _Status.kUnboundedOrInfeasible):
        return Outcome("unbounded")
    solution = highs.getSolution()
    values = np.array(solution.col_value) if solution.value_valid else None
    ended = status == _Status.kOptimal
    if problem.integer.any():
        sound = ended or status in (_Status.kTimeLimit, _Status.kInterrupt, _Status.kSolutionLimit)
        bound = highs.getInfo().mip_dual_bound if sound else -math.inf
        return Outcome("optimal" if ended else "stopped", values, bound)
    prices = np.array(solution.row_dual) if solution.dual_valid else None
    return Outcome("optimal" if ended else "stopped", values, prices=prices)


class _Listener:
    """Follows a run from HiGHS's own thread, and tells it when to stop."""

    def __init__(self, problem: Problem, control: SolveControl) -> None:
        self.best: Floats | None = None
        self.bound = -math.inf
        self._problem = problem
        self._control = control
        self.stopping = False

    def attach(self, highs: Any) -> None:
        highs.setCallback(self._hear, None)
        events = [_Event.kCallbackMipInterrupt, _Event.kCallbackMipImprovingSolution]
        if not self._problem.integer.any():
            events = [
                _Event.kCallbackSimplexInterrupt,
                _Event.kCallbackIpmInterrupt,
                _Event.kHighsCallbackQpInterrupt,
            ]
        elif self._problem.exchange:
            events.append(_Event.kCallbackMipUserSolution)
        for event in events:
            highs.startCallback(event)

    def _hear(self, event: int, message: str, news: Any, reply: Any, _data: None) -> None:
        if event == int(_Event.kCallbackLogging):
            if sys.stderr is not None:  # which it is in a program without a console
                sys.stderr.write(message)
            return
        if event == int(_Event.kCallbackMipImprovingSolution):
            self.best = np.array(news.mip_solution)
            if self._problem.exchange:
                self._problem.exchange.give(self.best)
            return
        if event == int(_Event.kCallbackMipUserSolution):
            self._hand_in(reply)
            return
        if event == int(_Event.kCallbackMipInterrupt):
            self.bound = news.mip_dual_bound
            scores = self._problem.score(news.mip_primal_bound), self._problem.score(self.bound)
            self._control.note(*scores)
            self.stopping |= self._control.close_enough(*scores)
        if self.stopping or (self._control.inline and self._control.should_stop()):
            reply.user_interrupt = True

    def _hand_in(self, reply: Any) -> None:
        values = self._problem.exchange.take() if self._problem.exchange else None
        reply.user_has_solution = False
        if values is not None:
            known = np.flatnonzero(np.isfinite(values)).astype(np.int32)
            reply.setSolution(known, values[known])
            reply.user_has_solution = reply.repairSolution() == highspy.HighsStatus.kOk
