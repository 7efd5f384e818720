"""The gamma, beta, Student and Weibull laws on arrays, from which the other distributions follow.

Each function takes the point first and then the shapes, and gives NaN outside its domain.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from sheetopt.model.clock import library

Numbers = Any  # arrays of one shape, as scipy returns them
_Function = Callable[..., Numbers]

_UNDERFLOWING = 1e-280
_TERMS = 24  # pairs in a continued fraction, which settles within a few so far out in a tail
_STENCIL = ((-2, 1 / 12), (-1, -8 / 12), (1, 8 / 12), (2, -1 / 12))


def special() -> Any:
    return library("scipy.special")


def _only(valid: Numbers, values: Numbers) -> Numbers:
    return np.where(valid, values, np.nan)


def _times_exp(factor: Numbers, power: Numbers) -> Numbers:
    return np.where(factor == 0, 0.0, factor * np.exp(power))


def _log_gamma_density(x: Numbers, a: Numbers, lowered: int = 0) -> Numbers:
    log = special().xlogy(a - 1 - lowered, x) - x - special().gammaln(a)
    return _only((x >= 0) & (a > 0), log)


def gamma_density(arguments: Numbers) -> Numbers:
    return np.exp(_log_gamma_density(*arguments))


def gamma_density_partials(arguments: Numbers, y: Numbers) -> Sequence[Numbers]:
    x, a = arguments
    by_x = _times_exp(a - 1, _log_gamma_density(x, a, 1)) - y
    return by_x, special().xlogy(y, x) - y * special().digamma(a)


def _log_beta_density(x: Numbers, a: Numbers, b: Numbers, left: int = 0, right: int = 0) -> Numbers:
    """`left` and `right` lower the powers of x and 1 - x."""
    log = special().xlogy(a - 1 - left, x) + special().xlog1py(b - 1 - right, -x)
    return _only((x >= 0) & (x <= 1) & (a > 0) & (b > 0), log - special().betaln(a, b))


def beta_density(arguments: Numbers) -> Numbers:
    return np.exp(_log_beta_density(*arguments))


def beta_density_partials(arguments: Numbers, y: Numbers) -> Sequence[Numbers]:
    (x, a, b), digamma = arguments, special().digamma
    rise = _times_exp(a - 1, _log_beta_density(x, a, b, left=1))
    fall = _times_exp(b - 1, _log_beta_density(x, a, b, right=1))
    by_a = special().xlogy(y, x) + y * (digamma(a + b) - digamma(a))
    return rise - fall, by_a, special().xlog1py(y, -x) + y * (digamma(a + b) - digamma(b))


def weibull_density(arguments: Numbers) -> Numbers:
    """Excel gives 0 at 0, whatever the shape."""
    x, k = arguments
    return _only((x >= 0) & (k > 0), np.where(x == 0, 0.0, k * np.exp((k - 1) * np.log(x) - x**k)))


def weibull_density_partials(arguments: Numbers, y: Numbers) -> Sequence[Numbers]:
    x, k = arguments
    by_x = np.where(x == 0, _times_exp(k * (k - 1), special().xlogy(k - 2, x)), 0.0)
    by_x = np.where(y == 0, by_x, y * (k - 1 - k * x**k) / x)
    return by_x, np.where(y == 0, 0.0, y * (1 / k + np.log(x) * (1 - x**k)))


def _log_student_density(x: Numbers, n: Numbers) -> Numbers:
    return -(n + 1) / 2 * np.log1p(x * x / n) - special().betaln(0.5, n / 2) - np.log(n) / 2


def _log_fraction(pair: Callable[[int], tuple[Numbers, Numbers]]) -> Numbers:
    """The logarithm of 1/(1 + d1/(1 + d2/...)), where `pair(m)` gives d(2m + 1) and d(2m + 2)."""
    rest = 1.0
    for m in reversed(range(_TERMS)):
        odd, even = pair(m)
        rest = 1 + odd / (1 + even / rest)
    return -np.log(rest)


def _far_below_gamma(x: Numbers, a: Numbers) -> Numbers:
    def pair(m: int) -> tuple[Numbers, Numbers]:
        step = x / (a + 2 * m + 1)
        return -step * (a + m) / (a + 2 * m), step * (m + 1) / (a + 2 * m + 2)

    return _log_gamma_density(x, a + 1) + _log_fraction(pair)


def _far_above_gamma(x: Numbers, a: Numbers) -> Numbers:
    return _log_gamma_density(x, a) + _log_fraction(lambda m: ((m + 1 - a) / x, (m + 1) / x))


def _far_below_beta(x: Numbers, a: Numbers, b: Numbers) -> Numbers:
    def pair(m: int) -> tuple[Numbers, Numbers]:
        step = x / (a + 2 * m + 1)
        odd = -step * (a + m) * (a + b + m) / (a + 2 * m)
        return odd, step * (m + 1) * (b - m - 1) / (a + 2 * m + 2)

    return _log_beta_density(x, a, b, -1, -1) - np.log(a) + _log_fraction(pair)


def _below_beta(x: Numbers, a: Numbers, b: Numbers) -> Numbers:
    """A shape of 0 is all that is left of a binomial law once every trial is counted."""
    sure = _only((x >= 0) & (x <= 1) & (a + b > 0), a == 0)
    return np.where(a * b == 0, sure, special().betainc(a, b, x))


class Tail(NamedTuple):
    """The chance of lying below a point, or with a `sign` of -1 above it."""

    chance: _Function
    rest: _Function  # 1 less the chance, with its own digits
    far: _Function  # the chance's logarithm, for where it would underflow
    log_density: _Function
    inverse: _Function
    sign: int = 1

    def value(self, arguments: Numbers) -> Numbers:
        return self.chance(*arguments)

    def partials(self, arguments: Numbers, y: Numbers) -> Sequence[Numbers]:
        by_shapes = [np.where(y > 0, y * slope, 0.0) for slope in self._by_shapes(arguments)]
        return self.sign * np.exp(self.log_density(*arguments)), *by_shapes

    def log(self, arguments: Numbers) -> Numbers:
        chance = self.chance(*arguments)
        log = np.log(chance)
        if (likely := chance > 0.5).any():
            log[likely] = np.log1p(-self.rest(*arguments[:, likely]))
        if (remote := chance < _UNDERFLOWING).any():
            log[remote] = self.far(*arguments[:, remote])
        return log

    def log_partials(self, arguments: Numbers, y: Numbers) -> Sequence[Numbers]:
        return self.sign * np.exp(self.log_density(*arguments) - y), *self._by_shapes(arguments)

    def quantile(self, arguments: Numbers) -> Numbers:
        return self.inverse(*arguments)

    def quantile_partials(self, arguments: Numbers, x: Numbers) -> Sequence[Numbers]:
        share, point = arguments[0], np.array([x, *arguments[1:]])
        by_share = self.sign * np.exp(-self.log_density(*point))
        return by_share, *(-by_share * share * slope for slope in self._by_shapes(point))

    def _by_shapes(self, arguments: Numbers) -> list[Numbers]:
        """The logarithm's slopes have no closed form. Fourth-order differences give ten digits."""
        slopes = []
        for at in range(1, len(arguments)):
            step = 1e-3 * np.minimum(arguments[at], np.sqrt(arguments[at]))
            moved = np.repeat(arguments[:, np.newaxis], len(_STENCIL), axis=1)
            moved[at] += [count * step for count, _ in _STENCIL]
            logs = zip(_STENCIL, self.log(moved), strict=True)
            slopes.append(sum(weight * log for (_, weight), log in logs) / step)
        return slopes


def _below_gamma(x: Numbers, a: Numbers) -> Numbers:
    return _only(a > 0, special().gammainc(a, x))


def _above_gamma(x: Numbers, a: Numbers) -> Numbers:
    return _only(a > 0, special().gammaincc(a, x))


TAILS = {
    "gamma_cdf": Tail(
        _below_gamma,
        _above_gamma,
        _far_below_gamma,
        _log_gamma_density,
        lambda share, a: _only(a > 0, special().gammaincinv(a, share)),
    ),
    "gamma_tail": Tail(
        _above_gamma,
        _below_gamma,
        _far_above_gamma,
        _log_gamma_density,
        lambda share, a: _only(a > 0, special().gammainccinv(a, share)),
        sign=-1,
    ),
    "beta_cdf": Tail(
        _below_beta,
        lambda x, a, b: _below_beta(1 - x, b, a),
        _far_below_beta,
        lambda x, a, b: np.where(a * b == 0, -np.inf, _log_beta_density(x, a, b)),
        lambda share, a, b: _only((a > 0) & (b > 0), special().betaincinv(a, b, share)),
    ),
    "student_cdf": Tail(
        lambda x, n: special().stdtr(n, x),
        lambda x, n: special().stdtr(n, -x),
        lambda x, n: _far_below_beta(n / (n + x * x), n / 2, 0.5) - math.log(2),
        _log_student_density,
        lambda share, n: _only((share > 0) & (share < 1), special().stdtrit(n, share)),
    ),
}
