"""Chooses the searches for good points and the searches for a proof, and the order of them."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from sheetopt.messages import counted, say
from sheetopt.model.clock import OutOfTime
from sheetopt.model.model import Floats, Model
from sheetopt.model.operations import is_smooth
from sheetopt.solver.core.control import SolveControl, default_seconds
from sheetopt.solver.core.incumbent import Claim
from sheetopt.solver.core.problem import Contradiction, Problem
from sheetopt.solver.core.solution import BY_LIMITS, OUT_OF_TIME, Reason, Solution
from sheetopt.solver.engines.engine import Engine, GlobalProblem, ModelProblem, Objection
from sheetopt.solver.heuristics.squares import residuals_of
from sheetopt.solver.methods import table
from sheetopt.solver.methods.classes import is_long_fit, is_piecewise_linear
from sheetopt.solver.methods.enumeration import least_score
from sheetopt.solver.methods.nonlinear.incumbent import NonlinearIncumbent
from sheetopt.solver.methods.nonlinear.proofs import Prover
from sheetopt.solver.methods.nonlinear.race import Method, Race, cores
from sheetopt.solver.methods.nonlinear.rays import grows_for_ever
from sheetopt.solver.reformulate.bounds import with_set_bounds
from sheetopt.solver.reformulate.decided import without_decided_tests
from sheetopt.solver.reformulate.formulation import Formulation, NoRewrite
from sheetopt.solver.reformulate.rewriter import rewrite

if TYPE_CHECKING:
    from sheetopt.solver.methods.branching import BranchingControl

_HEAD_START = 1.0  # seconds in which most proofs end, with no search loaded and no race for ties
_QUICKLY_REWRITTEN = 1000  # definitions
_FEW_CHOICES = 40  # whole numbers, for which a good point takes only a moment
_MOMENT = 0.1  # seconds
_SEARCHES = "searches"
_RAY_SHARE = 0.05  # of the time that is left


def solve(
    model: Model, control: SolveControl, name: str, branching: "BranchingControl | None" = None
) -> Solution:
    control.limit_by_default(default_seconds(model))
    with np.errstate(all="ignore"):
        return _Strategy(without_decided_tests(model), control, branching).run(name)


class _Strategy:
    def __init__(
        self, model: Model, control: SolveControl, branching: "BranchingControl | None"
    ) -> None:
        self._model, self._control, self._branching = model, control, branching
        self._asked = table.asked_for(control)
        self._incumbent = NonlinearIncumbent(model, control)
        self._choices = _has_choices(model)
        self._is_long_fit = not self._asked and is_long_fit(model)
        self._race = Race(control, self._incumbent, self._goes_on, self._patience())
        self._methods: list[str] = []  # of the steps that ran, in order
        self._searches: list[str] = []  # the kinds that `_SEARCHES` there stands for
        self._formulations: list[Formulation | None] = []  # once it has been tried
        self._out_of_time = False
        self._proof_tried = False

    def run(self, name: str) -> Solution:
        self._race.run(self._plan())
        joint = ", beside " if self._race.overlapped else ", then "
        searches = " and ".join(dict.fromkeys(self._searches))
        steps = [searches if each == _SEARCHES else each for each in self._methods]
        method = joint.join(dict.fromkeys(steps)) or BY_LIMITS
        solution = self._incumbent.conclude(name, method, self._why_unproven)
        # The range that the objective's formula allows is a bound, but too weak to be worth a gap.
        return solution if self._proof_tried or not solution.gap else replace(solution, gap=None)

    def _patience(self) -> float:
        """A search among choices can find better answers, and its bound moves by fits."""
        if self._control.settings.time_limit is not None:
            return math.inf
        return self._control.seconds_left() / (2 if self._choices else 16)

    def _plan(self) -> list[Method]:
        search, left = Method(self._search, proves=False), self._control.seconds_left()
        strong, weak = self._direct_provers()
        rewrites = table.provers(self._control, Problem, GlobalProblem)
        proofs = [*strong, *[Method(self._prove_rewrite, True)] * bool(rewrites), *weak]
        if not proofs or (self._model.black_box and not self._asked):
            return [search, *self._more_searches()]
        if strong or self._is_piecewise():
            after = math.inf if self._asked else min(_HEAD_START, left / 4)
            leaders = [proofs[0], search._replace(after=after)]
        else:
            leaders = [search, proofs[0]._replace(after=self._wait_for_point(left))]
        return [*leaders, *proofs[1:], *self._more_searches()]

    def _wait_for_point(self, left: float) -> float:
        """A good point gives the global search its scales. Local solves settle quickly."""
        if not self._choices or self._is_long_fit:
            return 0.4 * left
        count = self._model.variable_count
        few = count <= _FEW_CHOICES and self._model.integer[:count].all()
        return min(0.06 * left, _MOMENT if few else _HEAD_START)

    def _direct_provers(self) -> tuple[list[Method], list[Method]]:
        """Those that need no rewrite: to run before it, and after. None takes branching advice."""
        places: dict[str, list[Method]] = {"first": [], "second": [], "none": []}
        for engine in table.provers(self._control, ModelProblem):
            if self._asked or not self._branching:
                place = "first" if self._asked else engine.strength(self._model)
                places[place].append(Method(partial(self._run_if_able, engine), True))
        return places["first"], places["second"]

    def _is_piecewise(self) -> bool:
        """A small model is rewritten at once, which may spare any search."""
        if len(self._model.definitions) > _QUICKLY_REWRITTEN or self._model.permutations:
            return is_piecewise_linear(self._model)
        formulation = self._rewritten(self._control)
        return formulation is not None and not formulation.curves

    def _rewritten(self, control: SolveControl) -> Formulation | None:
        self._formulations = self._formulations or [self._rewrite(control)]
        return self._formulations[0]

    def _more_searches(self) -> list[Method]:
        """For the cores that no proof can use, while the first search goes on."""

        def wanted() -> bool:
            return self._race.is_searching and self._search_engine().leaves_python(self._model)

        seeds = range(2, cores() + 1) if not self._model.black_box else ()
        return [Method(partial(self._search, seed=s), False, _HEAD_START, wanted) for s in seeds]

    def _first(self, engines: list[Engine], rewrite: Formulation | None = None) -> Engine | None:
        """The first that takes the model. The objection of one that was asked for is an error."""
        for engine in engines:
            verdict = engine.accepts(self._model, rewrite)
            if isinstance(verdict, Objection) and engine is self._asked:
                raise table.refusal(self._model, engine, verdict)
            if verdict and table.is_usable(engine, self._control):
                return engine
        return None

    def _prove_rewrite(self, control: SolveControl) -> None:
        if self._race.is_searching:
            self._look_for_ray(control)
        if self._is_long_fit:
            if self._may_be_extreme_case():
                self._rewritten(control)
            say("With so many curves for each variable, a proof is not attempted.")
            return
        if (formulation := self._rewritten(control)) is not None and self._goes_on():
            self._search_rewrite(formulation, control)
        self._try_every_answer(control)
        self._look_for_ray(control)

    def _search_rewrite(self, formulation: Formulation, control: SolveControl) -> None:
        incumbent = self._incumbent
        engine = self._first(table.provers(control, Problem, GlobalProblem), formulation)
        if engine is None:
            return
        self._proof_tried = True
        prover = Prover(formulation, incumbent, control, engine, self._branching)
        if prover.may_be_misled():
            self._try_every_answer(control)
        brief = formulation.curves and not any(formulation.integer)
        with control.allowing((brief and control.settings.proof_seconds) or math.inf):
            prover.run()
            self._out_of_time |= control.seconds_left() < 0.05
        kind = "an integer" if any(formulation.integer) else "a linear"
        how = "global search" if formulation.curves else f"exact rewrite as {kind} model"
        if formulation.curves and (incumbent.is_optimal() or incumbent.infeasible_claims()):
            how = "global proof"
        self._methods += [f"{how} ({engine.title})"] * prover.searched

    def _try_every_answer(self, control: SolveControl) -> None:
        """Where that is quick, it needs no rewrite, and settles what an engine could not."""
        model, incumbent = self._model, self._incumbent
        if not self._goes_on():
            return
        with suppress(Contradiction):
            box = self._rewritten(control) or with_set_bounds(model)
            lower, upper = np.array(box.lower), np.array(box.upper)
            if (least := least_score(model, lower, upper, incumbent.accept, control)) is not None:
                incumbent.claim(Claim(least, safe=True))
                self._methods.append("trying every answer")

    def _may_be_extreme_case(self) -> bool:
        """No answer, or a perfect fit: the ranges of the formulas may show either."""
        best = self._incumbent.best()
        return best is None or abs(self._control.objective(best.score)) < 1e-6

    def _rewrite(self, control: SolveControl) -> Formulation | None:
        def check_time() -> None:
            if control.should_stop():
                raise OutOfTime

        try:
            with control.allowing(control.seconds_left() / 2):
                formulation = rewrite(self._model, check_time)
        except NoRewrite as error:
            self._refuse_if_asked(error)
            say(f"There is no exact rewrite, since a formula {error.cause}.")
            return None
        except Contradiction:
            self._incumbent.claim(Claim(math.inf))
            return None
        except OutOfTime:
            self._out_of_time = True
            return None
        say(
            f"The exact rewrite has {counted(formulation.width, 'column')}, "
            f"{sum(formulation.integer):,} of them whole, and "
            f"{counted(len(formulation.curves), 'curve')}."
        )
        if self._asked:  # an objection counts even if the answer is already known
            self._first([self._asked], formulation)
        ranges = np.subtract(formulation.upper, formulation.lower)
        self._incumbent.ranges = ranges[: self._model.variable_count]
        self._incumbent.claim(Claim(formulation.score.low))
        return formulation

    def _goes_on(self) -> bool:
        if self._control.should_stop() or self._incumbent.is_settled():
            return False
        if not self._is_good_enough(self._incumbent.lead_score):
            return True
        best = self._incumbent.best()
        return best is None or not self._is_good_enough(best.score)

    def _is_good_enough(self, score: float) -> bool:
        enough, sign = self._control.settings.good_enough, self._model.sign
        return enough is not None and sign * (self._control.objective(score) - enough) <= 0

    def _search_engine(self) -> Engine:
        searches = [each for each in table.ENGINES.values() if not each.proves]
        engine = self._first([self._asked] if self._asked in searches else searches)
        assert engine
        return engine

    def _search(self, control: SolveControl, seed: int = 1) -> None:
        if (engine := self._search_engine()) and self._goes_on():
            self._run(engine, control, seed)

    def _run_if_able(self, engine: Engine, control: SolveControl) -> None:
        if not self._first([engine]) or not self._goes_on():
            return
        try:
            self._run(engine, control)
        except NoRewrite as error:
            self._refuse_if_asked(error)
            self._methods.remove(engine.method(None, control))
            say(f"{engine.title} cannot take the model, since a cell {error.cause}.")
        else:
            self._proof_tried = True

    def _refuse_if_asked(self, error: NoRewrite) -> None:
        if self._asked:
            objection = Objection(error.column or 0, error.cause)
            raise table.refusal(self._model, self._asked, objection) from None

    def _run(self, engine: Engine, control: SolveControl, seed: int = 1) -> None:
        """Give an engine the model as it is."""
        incumbent = self._incumbent

        def is_done() -> bool:
            score, bound = incumbent.lead_score, incumbent.highest_bound
            control.note(score, bound)
            near = score - bound <= 1e-6 * abs(score) < math.inf or bound == math.inf
            if not (near or control.close_enough(score, bound) or self._is_good_enough(score)):
                return False
            with incumbent.lock:
                return incumbent.closed or not self._goes_on()

        def offer(values: Floats) -> bool:
            incumbent.offer(values)
            return is_done()

        def claim(bound: float) -> bool:
            incumbent.claim(Claim(bound))
            return is_done()

        def announce(name: str) -> None:
            self._searches.append(name)
            self._methods.append(_SEARCHES)
            say(f"Starting {name}, for up to {control.seconds_left():.1f} s.")

        starts = [] if (best := incumbent.lead_values()) is None else [best]
        workers = cores() if self._asked else max(cores() - 1, 1)
        take_cores = partial(self._race.take_cores, control)
        problem = ModelProblem(
            self._model, starts, offer, incumbent.lead_values, claim, seed, workers, take_cores
        )._replace(announce=announce)
        if engine.proves:
            self._methods.append(name := engine.method(problem, control))
            say(f"Starting {name}, for up to {control.seconds_left():.1f} s.")
        outcome = engine.solve(problem, control)
        if outcome.values is not None:
            incumbent.offer(outcome.values)
        incumbent.claim(Claim(math.inf if outcome.status == "infeasible" else outcome.bound))
        incumbent.cause = incumbent.cause or outcome.cause
        self._look_for_ray(control)

    def _look_for_ray(self, control: SolveControl) -> None:
        incumbent = self._incumbent
        if self._model.ordered_sets or residuals_of(self._model):  # squares have a floor
            return
        with incumbent.lock:
            if incumbent.closed or not self._goes_on():
                return
            if (best := incumbent.best()) is None:
                return
        columns, count = incumbent.columns(best.values), len(best.values)
        with control.allowing(_RAY_SHARE * control.seconds_left()):
            if grows_for_ever(incumbent.problem, columns, count, control.should_stop):
                incumbent.unbounded = True

    def _why_unproven(self) -> Reason:
        if self._incumbent.is_extreme():
            return Reason(
                "numbers",
                "its numbers are so extreme that the objective may improve without limit, so look "
                "for a missing constraint",
            )
        if missed := self._control.missed_engine():
            return missed
        text = "it is the best of several searches, and no proof is within reach"
        if self._race.stalled:
            text = (
                "the search has settled and a proof was making no headway; a time limit keeps it "
                "trying, and tighter limits on the variables may help"
            )
        elif self._out_of_time or self._control.reason_to_stop():
            return OUT_OF_TIME
        elif self._proof_tried:
            text = (
                "the global search ended without a proof; tighter limits on the variables may help"
            )
        elif self._incumbent.best() is None:
            text = "the searches found none, but that does not prove that there is none"
        return Reason("no proof", text)


def _has_choices(model: Model) -> bool:
    smooth = all(is_smooth(each.operation) for each in model.definitions)
    return bool(model.integer.any() or model.ordered_sets) or not smooth
