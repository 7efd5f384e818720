"""scipy's gradient methods on a `Subproblem`. Each returns the point where it ended."""

import numpy as np

from sheetopt.model.clock import library
from sheetopt.model.model import Flags, Floats
from sheetopt.solver.heuristics.subproblem import Subproblem, finite

_WALL = 1e10  # the score where the sheet has an error, which makes a line search back off
_PENALTY_ROUNDS = 25


def sequential_quadratic(sub: Subproblem) -> Floats:
    scipy = library("scipy.optimize")

    def score(z: Floats) -> float:
        outputs = sub.outputs(z)
        return float(outputs[0]) if np.isfinite(outputs).all() else _WALL

    def gradient(z: Floats) -> Floats:
        sub.land.effort += 1e-9 * len(z) ** 2 * (2 * len(z) + len(sub.row_lower))
        return np.array(sub.jacobian(z)[0])

    found: Floats = scipy.minimize(
        score,
        sub.start,
        jac=gradient,
        method="SLSQP",
        bounds=scipy.Bounds(sub.lower, sub.upper),
        constraints=_constraints(sub),
        options={"maxiter": 100 + 3 * len(sub.start), "ftol": 1e-13},
    ).x
    return found


def _constraints(sub: Subproblem) -> list[dict[str, object]]:
    """Without the rows that SLSQP gives up on: repeated equalities and those it cannot mend."""
    slopes = sub.jacobian(sub.start)[1:]
    usable = slopes.any(axis=1) | (sub.misses(sub.start) == 0)
    equal = sub.row_lower == sub.row_upper

    def constraint(kind: str, chosen: Flags, sign: float, limits: Floats) -> dict[str, object]:
        return {
            "type": kind,
            "fun": lambda z: sign * finite(sub.outputs(z)[1:] - limits)[chosen],
            "jac": lambda z: sign * sub.jacobian(z)[1:][chosen],
        }

    kinds = (
        ("eq", _independent(slopes, equal), 1.0, sub.row_lower),
        ("ineq", usable & ~equal & np.isfinite(sub.row_lower), 1.0, sub.row_lower),
        ("ineq", usable & ~equal & np.isfinite(sub.row_upper), -1.0, sub.row_upper),
    )
    return [constraint(*kind) for kind in kinds if kind[1].any()]


def _independent(slopes: Floats, among: Flags) -> Flags:
    kept = np.zeros(len(among), bool)
    if among.any():
        triangle, order = library("scipy.linalg").qr(slopes[among].T, mode="r", pivoting=True)
        rank = np.count_nonzero(np.abs(np.diag(triangle)) > 1e-10)
        kept[np.flatnonzero(among)[order[:rank]]] = True
    return kept


def augmented_lagrangian(sub: Subproblem) -> Floats:
    """L-BFGS-B with the rows priced into the score, for a large model that Newton's method cannot
    take. A step costs one gradient, at any size.
    """
    z, prices, penalty, before = sub.start, np.zeros(len(sub.row_lower)), 10.0, np.inf
    for count in range(_PENALTY_ROUNDS):
        accuracy = max(1e-3 * 0.1**count, 1e-9) if len(prices) else 1e-10
        z = _priced_minimum(sub, z, prices, penalty, accuracy)
        updated = penalty * _shifted_misses(sub, z, prices / penalty)
        miss = np.abs(updated - prices).max(initial=0.0) / penalty
        if (miss < 1e-8 and accuracy < 1e-6) or penalty > 1e9 or not np.isfinite(miss):
            break
        penalty *= 5 if miss > max(before / 4, 1e-8) else 1
        prices, before = updated, miss
    return z


def _shifted_misses(sub: Subproblem, z: Floats, shifts: Floats) -> Floats:
    shifted = sub.outputs(z)[1:] + shifts
    return shifted - np.clip(shifted, sub.row_lower, sub.row_upper)


def _priced_minimum(
    sub: Subproblem, start: Floats, prices: Floats, penalty: float, accuracy: float
) -> Floats:
    scipy = library("scipy.optimize")

    last = 0.0

    def priced(z: Floats) -> tuple[float, Floats]:
        nonlocal last
        misses = _shifted_misses(sub, z, prices / penalty)
        value = float(sub.outputs(z)[0] + penalty / 2 * misses @ misses)
        if not np.isfinite(value):  # a high wall would shrink the step to nothing
            return last + 1 + abs(last), np.zeros(len(z))
        last = value
        return value, sub.gradient(z, np.append(1.0, penalty * misses))

    options = {"maxiter": 500 if len(prices) else 5000, "ftol": 1e-15, "gtol": accuracy}
    bounds = scipy.Bounds(sub.lower, sub.upper)
    found: Floats = scipy.minimize(
        priced, start, jac=True, method="L-BFGS-B", bounds=bounds, options=options
    ).x
    return found


def least_violation(sub: Subproblem) -> Floats:
    equal = sub.row_lower == sub.row_upper

    def slopes(z: Floats) -> object:
        counted = (equal | (sub.misses(z) != 0))[:, np.newaxis]
        return (sub.sparse_jacobian(z) if sub.large else sub.jacobian(z))[1:] * counted

    try:
        found: Floats = (
            library("scipy.optimize")
            .least_squares(
                sub.misses,
                sub.start,
                slopes,
                (sub.lower, sub.upper),
                x_scale="jac",
                ftol=1e-12,
                xtol=1e-14,
                gtol=1e-15,
                max_nfev=100,
            )
            .x
        )
    except (ValueError, np.linalg.LinAlgError):  # it steps off a bound, maybe into an error
        return sub.latest
    return found
