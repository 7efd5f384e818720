"""The Levenberg-Marquardt method, in Moré's form: a trust region in scaled variables.

scipy has it too, but takes longer to import than most fits take to solve.
"""

from collections.abc import Callable

import numpy as np

from sheetopt.model.model import Floats
from sheetopt.solver.heuristics.subproblem import finite

_SETTLED = 1e-13  # a share of the sum of squares, and of the variables
_MOST_TRIALS = 2000
_ACCEPTED, _POOR, _GOOD = 1e-4, 0.25, 0.75  # shares of the gain that the slopes promised
_RANK = 1e-15


def least_squares(
    misses_at: Callable[[Floats], Floats], slopes_at: Callable[[Floats], Floats], z: Floats
) -> Floats:
    """It asks for slopes only at the points that it moves to."""
    misses, steepest, radius, has_moved = misses_at(z), np.zeros(len(z)), 0.0, True
    for trials in range(_MOST_TRIALS):
        if has_moved:
            slopes, total = slopes_at(z), float(misses @ misses)
            steepest = np.maximum(steepest, np.linalg.norm(slopes, axis=0))
            scales = np.where(steepest > 0, steepest, 1.0)
            sizes, along, axes = _principal(slopes / scales, misses)
            if not along.any():
                break
        radius = radius or _length(scales * z) or 1.0
        step, is_damped = _step(sizes, along, radius)
        radius = radius if trials else min(radius, _length(step))
        found = misses_at(trial := z - step @ axes / scales)
        fall = sizes * step / total
        gain, promised = 1 - found @ found / total, (2 * along - sizes * step) @ fall
        if not gain > _POOR * promised:  # shrink to where a parabola has its least
            descent = along @ fall
            share = 0.5 if gain >= 0 else float(np.fmax(descent / (2 * descent - gain), 0.1))
            radius = share * min(radius, 10 * _length(step))
        elif gain >= _GOOD * promised or not is_damped:
            radius = 2 * _length(step)
        if has_moved := bool(gain > _ACCEPTED * promised):
            z, misses = trial, found
        if max(abs(gain), promised) <= _SETTLED or not radius > _SETTLED * _length(scales * z):
            break
    return z


def _principal(slopes: Floats, misses: Floats) -> tuple[Floats, Floats, Floats]:
    """The singular values, the part of the misses that each can mend, and their directions."""
    triangle = finite(np.asarray(np.linalg.qr(np.column_stack([slopes, misses]), mode="r")))
    left, sizes, axes = np.linalg.svd(triangle[:, :-1], full_matrices=False)
    kept = sizes > _RANK * sizes[0]
    return sizes[kept], (triangle[:, -1] @ left)[kept], axes[kept]


def _step(sizes: Floats, along: Floats, radius: float) -> tuple[Floats, bool]:
    """The best that is not much longer than the radius, and whether it had to be damped."""
    damping = 0.0
    for _ in range(30):
        step = sizes * along / (sizes**2 + damping)
        if not (length := _length(step)) > 1.1 * radius:
            break
        damping += (length / radius - 1) / ((step / length) ** 2 / (sizes**2 + damping)).sum()
    return step, damping > 0


def _length(vector: Floats) -> float:
    return float(np.linalg.norm(vector))
