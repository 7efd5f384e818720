"""POUNCE, a port of Ipopt: an interior-point method for the local optimum of a smooth program."""

import os
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from sheetopt.model.clock import importing
from sheetopt.model.model import Floats
from sheetopt.solver.core.options import EngineOption
from sheetopt.solver.engines.engine import can_import

if TYPE_CHECKING:
    from sheetopt.model.curvature import Places

_ALWAYS: Mapping[str, EngineOption] = {
    "print_level": 0,
    "sb": "yes",  # no banner
    "tol": 1e-10,
    "constr_viol_tol": 1e-10,
    "acceptable_tol": 1e-8,
    "acceptable_iter": 4,
    "max_iter": 1000,
    "nlp_scaling_method": "none",  # the program comes scaled
    "bound_relax_factor": 0.0,  # beyond a bound, the sheet may have an error
    "mu_strategy": "adaptive",
    "feral_min_par_flops": 1e30,  # one thread: a proof may be using the other core
    # The search has its own ways to try again.
    "mu_strategy_fallback": "no",
    "dual_divergence_retry": "no",
    "feral_increase_quality_retry": "no",
    "feral_infeasibility_scaling_retry": "no",
    "infeasibility_mu_strategy_retry": "no",
    "infeasibility_perturbed_start_retry": "no",
}
_NEARBY: Mapping[str, EngineOption] = {
    "mu_strategy": "monotone",
    "mu_init": 1e-6,
    "bound_push": 1e-6,
    "bound_frac": 1e-6,
    "bound_mult_init_val": 1e-3,
}
_CONVERGED = (0, 1)
_LOG_LEVEL = "RUST_LOG"
_CORE = "pounce._pounce"


class Program(Protocol):
    """Minimise output 0, with the other outputs between their limits. NaN is an error."""

    start: Floats
    bounds: tuple[Floats, Floats]
    limits: tuple[Floats, Floats]
    jacobian_places: "Places"  # of all the outputs
    hessian_places: "Places"  # in the lower triangle

    def outputs(self, z: Floats) -> Floats: ...

    def jacobian(self, z: Floats) -> Floats: ...

    def hessian(self, z: Floats, weights: Floats) -> Floats: ...


def available() -> bool:
    return _core() is not None


@cache
def _core() -> Any:
    """Its log goes to standard error, at a level that it reads once, as it is imported."""
    unset = _LOG_LEVEL not in os.environ
    os.environ.setdefault(_LOG_LEVEL, "off")
    try:
        _load_core_alone()
        return sys.modules[_CORE] if can_import(_CORE) else None
    finally:
        if unset:
            os.environ.pop(_LOG_LEVEL, None)


def _load_core_alone() -> None:
    """The package around it would load all of scipy.optimize, for fronts that we do not use."""
    if _CORE in sys.modules or (package := find_spec("pounce")) is None:
        return
    if (spec := PathFinder.find_spec(_CORE, package.submodule_search_locations)) and spec.loader:
        with suppress(ImportError, OSError), importing():  # the usual way may yet work
            spec.loader.exec_module(core := module_from_spec(spec))
            sys.modules[_CORE] = core


def minimise(program: Program, nearby: bool) -> tuple[Floats, bool]:
    """The last point, and whether it is a local optimum. The program ends a run by raising.

    A run that is to stay `nearby` does not begin by moving well inside the limits.
    """
    callbacks = _Callbacks(program)
    (lower, upper), (low, high) = program.bounds, program.limits
    solver = _core().Problem(len(lower), len(low), callbacks, lb=lower, ub=upper, cl=low, cu=high)
    for name, value in {**_ALWAYS, **(_NEARBY if nearby else {})}.items():
        solver.add_option(name, value)
    z, facts = solver.solve(x0=program.start)
    if callbacks.raised:
        raise callbacks.raised
    return z, facts["status"] in _CONVERGED


class _Callbacks:
    """By the names that the library looks for. It would print an exception and go on."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self.raised: BaseException | None = None
        self._of_rows = program.jacobian_places[0] > 0

    def objective(self, z: Floats) -> float:
        outputs = self._outputs(z)
        return float(outputs[0]) if np.isfinite(outputs).all() else np.nan

    def constraints(self, z: Floats) -> Floats:
        return self._outputs(z)[1:]

    def gradient(self, z: Floats) -> Floats:
        slopes, columns = np.zeros(len(z)), self._program.jacobian_places[1]
        slopes[columns[~self._of_rows]] = self._slopes(z)[~self._of_rows]
        return slopes

    def jacobian(self, z: Floats) -> Floats:
        return self._slopes(z)[self._of_rows]

    def hessian(self, z: Floats, prices: Floats, weight: float) -> Floats:
        count = len(self._program.hessian_places[0])
        return self._safely(self._program.hessian, count, z, np.append(weight, prices))

    def jacobianstructure(self) -> "Places":
        rows, columns = self._program.jacobian_places
        return rows[self._of_rows] - np.int32(1), columns[self._of_rows]

    def hessianstructure(self) -> "Places":
        return self._program.hessian_places

    def intermediate(self, **_: Any) -> bool:
        return self.raised is None

    def _outputs(self, z: Floats) -> Floats:
        return self._safely(self._program.outputs, 1 + len(self._program.limits[0]), z)

    def _slopes(self, z: Floats) -> Floats:
        return self._safely(self._program.jacobian, len(self._of_rows), z)

    def _safely(self, function: Callable[..., Floats], count: int, *arguments: Floats) -> Floats:
        if self.raised is None:
            try:
                return function(*arguments)
            except BaseException as error:
                self.raised = error
        return np.zeros(count)
