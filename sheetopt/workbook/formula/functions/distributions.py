"""Probability distributions, composed of the normal, gamma, beta, Student and Weibull laws."""

import math
from bisect import bisect_left

from sheetopt.model.expression import Number, add, divide, multiply, power, subtract
from sheetopt.workbook.formula.faults import require
from sheetopt.workbook.formula.functions.maths import exp, ln, normal_cdf, normal_quantile, sqrt
from sheetopt.workbook.formula.functions.primitives import (
    apply,
    complement,
    expm1,
    log1p,
    negative,
    not_negative,
    positive,
    provided,
    square,
    strictly,
    whole,
)
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.scalars import to_plain_number
from sheetopt.workbook.values import Error

_MOST_TRIALS = 2.0**31
_MOST_DEGREES = 1e10


@function("STANDARDIZE", "xxx")
def standardize(x: Number, mean: Number, deviation: Number) -> Number:
    return divide(subtract(x, mean), positive(deviation))


@function("NORM.DIST NORMDIST", "xxxb")
def normal(x: Number, mean: Number, deviation: Number, cumulative: bool) -> Number:
    z = divide(subtract(x, mean), deviation := positive(deviation))
    if cumulative:
        return normal_cdf(z)
    return divide(exp(multiply(square(z), -0.5)), multiply(deviation, math.sqrt(math.tau)))


function("NORM.S.DIST", "xb")(lambda z, cumulative: normal(z, 0.0, 1.0, cumulative))
function("PHI", "x")(lambda z: normal(z, 0.0, 1.0, False))


@function("NORM.INV NORMINV", "xxx")
def normal_inverse(share: Number, mean: Number, deviation: Number) -> Number:
    check = positive(deviation)
    return provided(add(mean, multiply(normal_quantile(share), deviation)), check)


@function("LOGNORMDIST", "xxx")
@function("LOGNORM.DIST", "xxxb")
def lognormal(x: Number, mean: Number, deviation: Number, cumulative: bool = True) -> Number:
    value = normal(ln(x), mean, deviation, cumulative)
    return value if cumulative else divide(value, positive(x))


@function("LOGNORM.INV LOGINV", "xxx")
def lognormal_inverse(share: Number, mean: Number, deviation: Number) -> Number:
    return exp(add(mean, multiply(normal_quantile(share), positive(deviation))))


def _count(x: Number) -> Number:
    return whole(not_negative(x))


def _inside(share: Number) -> tuple[Number, Number]:
    """The checks that it lies strictly between 0 and 1."""
    return positive(share), positive(complement(share))


@function("BINOM.DIST BINOMDIST", "xxxb")
def binomial(wins: Number, trials: Number, chance: Number, cumulative: bool) -> Number:
    require(not isinstance(trials, float) or trials < _MOST_TRIALS)
    wins, trials = _count(wins), whole(trials)
    losses = not_negative(subtract(trials, wins))
    if cumulative:
        return apply("beta_cdf", complement(chance), losses, add(wins, 1.0))
    return divide(apply("beta_density", chance, add(wins, 1.0), add(losses, 1.0)), add(trials, 1.0))


@function("BINOM.DIST.RANGE", "xxx|x")
def binomial_range(
    trials: Number, chance: Number, least: Number, most: Number | None = None
) -> Number:
    exactly = binomial(least, trials, chance, False)
    if most is None:
        return exactly
    above = subtract(binomial(most, trials, chance, True), binomial(least, trials, chance, True))
    return strictly(add(above, exactly), not_negative(subtract(most, whole(least))))


@function("BINOM.INV CRITBINOM", "nnn")
def binomial_inverse(trials: float, chance: float, share: float) -> float:
    require(0 <= trials < _MOST_TRIALS and 0 < chance < 1 and 0 < share < 1)

    def up_to(wins: int) -> float:
        return to_plain_number(binomial(float(wins), trials, chance, True))

    return float(bisect_left(range(int(trials)), share * (1 - 1e-14), key=up_to))


@function("NEGBINOMDIST", "xxx")
@function("NEGBINOM.DIST", "xxxb")
def negative_binomial(
    losses: Number, wins: Number, chance: Number, cumulative: bool = False
) -> Number:
    losses, wins, checks = _count(losses), positive(whole(wins)), _inside(chance)
    if cumulative:
        return strictly(apply("beta_cdf", chance, wins, add(losses, 1.0)), *checks)
    density = apply("beta_density", chance, wins, add(losses, 1.0))
    return strictly(divide(multiply(density, checks[0]), add(wins, losses)), checks[1])


@function("HYPGEOMDIST", "nnnn")
@function("HYPGEOM.DIST", "nnnnb")
def hypergeometric(
    found: float, drawn: float, marked: float, size: float, cumulative: bool = False
) -> float:
    found, drawn, marked, size = map(math.floor, (found, drawn, marked, size))
    require(min(found, drawn, marked) >= 0 and max(drawn, marked) <= size < _MOST_TRIALS)
    require(drawn + marked - size <= found <= min(drawn, marked))
    # Each chance as a multiple of the likeliest, out to where the rest are too small to count.
    likeliest = (drawn + 1) * (marked + 1) // (size + 2)
    weights = {likeliest: 1.0}
    for step in (1, -1):
        at = likeliest
        while weights[at] > 1e-300:
            low = min(at, at + step)
            rise = (drawn - low) * (marked - low), (low + 1) * (size - drawn - marked + low + 1)
            top, bottom = rise[::step]
            weights[at + step] = weights[at] * (top / bottom)
            at += step
    chosen = [x for at, x in weights.items() if at == found or (cumulative and at < found)]
    return math.fsum(chosen) / math.fsum(weights.values())


@function("POISSON.DIST POISSON", "xxb")
def poisson(events: Number, mean: Number, cumulative: bool) -> Number:
    return apply("gamma_tail" if cumulative else "gamma_density", mean, add(_count(events), 1.0))


@function("EXPON.DIST EXPONDIST", "xxb")
def exponential(x: Number, rate: Number, cumulative: bool) -> Number:
    decay = negative(multiply(not_negative(x), rate := positive(rate)))
    return negative(expm1(decay)) if cumulative else multiply(rate, exp(decay))


@function("WEIBULL.DIST WEIBULL", "xxxb")
def weibull(x: Number, shape: Number, scale: Number, cumulative: bool) -> Number:
    z, shape = divide(not_negative(x), scale := positive(scale)), positive(shape)
    if cumulative:
        return negative(expm1(negative(power(z, shape))))
    return divide(apply("weibull_density", z, shape), scale)


@function("GAMMA.DIST GAMMADIST", "xxxb")
def gamma(x: Number, shape: Number, scale: Number, cumulative: bool) -> Number:
    z = divide(x, scale := positive(scale))
    if cumulative:
        return apply("gamma_cdf", z, shape)
    return divide(apply("gamma_density", z, shape), scale)


@function("GAMMA.INV GAMMAINV", "xxx")
def gamma_inverse(share: Number, shape: Number, scale: Number) -> Number:
    return provided(multiply(apply("gamma_cdf_inverse", share, shape), scale), positive(scale))


@function("BETA.DIST", "xxxb~xx")
def beta(
    x: Number, a: Number, b: Number, cumulative: bool, low: Number = 0.0, high: Number = 1.0
) -> Number:
    share = divide(subtract(x, low), width := positive(subtract(high, low)))
    if cumulative:
        return apply("beta_cdf", share, positive(a), positive(b))
    return divide(apply("beta_density", share, a, b), width)


function("BETADIST", "xxx~xx")(lambda x, a, b, low=0.0, high=1.0: beta(x, a, b, True, low, high))


@function("BETA.INV BETAINV", "xxx~xx")
def beta_inverse(
    share: Number, a: Number, b: Number, low: Number = 0.0, high: Number = 1.0
) -> Number:
    found = strictly(apply("beta_cdf_inverse", share, a, b), *_inside(share))
    width = subtract(high, low)
    return provided(add(low, multiply(found, width)), positive(width))


def _degrees(freedom: Number) -> Number:
    require(not isinstance(freedom, float) or freedom <= _MOST_DEGREES)
    return positive(whole(freedom))


def _half(freedom: Number) -> Number:
    return multiply(_degrees(freedom), 0.5)


function("CHISQ.DIST", "xxb")(lambda x, n, cumulative: gamma(x, _half(n), 2.0, cumulative))
function("CHISQ.INV", "xx")(lambda share, n: gamma_inverse(share, _half(n), 2.0))
function("CHISQ.INV.RT CHIINV", "xx")(
    lambda share, n: multiply(apply("gamma_tail_inverse", share, _half(n)), 2.0)
)


@function("CHISQ.DIST.RT CHIDIST", "xx")
def chi_squared_tail(x: Number, freedom: Number) -> Number:
    return apply("gamma_tail", multiply(x, 0.5), _half(freedom))


@function("T.DIST", "xxb")
def student(x: Number, freedom: Number, cumulative: bool) -> Number:
    n = _degrees(freedom)
    if cumulative:
        return apply("student_cdf", x, n)
    fall = multiply(multiply(add(n, 1.0), -0.5), log1p(divide(square(x), n)))
    return divide(exp(subtract(fall, apply("log_beta", 0.5, multiply(n, 0.5)))), sqrt(n))


@function("T.DIST.2T", "xx")
@function("TDIST", "xxi")
def student_tails(x: Number, freedom: Number, tails: int = 2) -> Number:
    require(tails in (1, 2))
    return multiply(student(negative(not_negative(x)), freedom, True), float(tails))


function("T.DIST.RT", "xx")(lambda x, freedom: student(negative(x), freedom, True))


@function("T.INV", "xx")
def student_inverse(share: Number, freedom: Number) -> Number:
    return apply("student_cdf_inverse", share, _degrees(freedom))


@function("T.INV.2T TINV", "xx")
def student_tails_inverse(share: Number, freedom: Number) -> Number:
    return negative(student_inverse(multiply(share, 0.5), freedom))


@function("F.DIST", "xxxb")
def fisher(x: Number, first: Number, second: Number, cumulative: bool) -> Number:
    a, b = _half(first), _half(second)
    both = add(part := multiply(not_negative(x), a), b)
    if cumulative:
        return apply("beta_cdf", divide(part, both), a, b)
    density = apply("beta_density", divide(part, both), a, b)
    return divide(multiply(density, multiply(a, b)), square(both))


@function("F.DIST.RT FDIST", "xxx")
def fisher_tail(x: Number, first: Number, second: Number) -> Number:
    a, b = _half(first), _half(second)
    return apply("beta_cdf", divide(b, add(multiply(not_negative(x), a), b)), b, a)


def _fisher_point(below: Number, above: Number, first: Number, second: Number) -> Number:
    """Each of the two chances keeps the digits that the other loses."""
    a, b = _half(first), _half(second)
    top = multiply(apply("beta_cdf_inverse", below, a, b), b)
    return divide(top, multiply(apply("beta_cdf_inverse", positive(above), b, a), a))


function("F.INV", "xxx")(lambda share, m, n: _fisher_point(share, complement(share), m, n))
function("F.INV.RT FINV", "xxx")(lambda share, m, n: _fisher_point(complement(share), share, m, n))


def _margin(point: Number, risk: Number, deviation: Number, size: Number) -> Number:
    width = divide(multiply(strictly(point, *_inside(risk)), deviation), sqrt(size))
    return provided(negative(width), positive(deviation))


@function("CONFIDENCE.NORM CONFIDENCE", "xxx")
def confidence(risk: Number, deviation: Number, size: Number) -> Number:
    return _margin(normal_quantile(multiply(risk, 0.5)), risk, deviation, positive(whole(size)))


@function("CONFIDENCE.T", "xxx")
def student_confidence(risk: Number, deviation: Number, size: Number) -> Number:
    size, _ = positive(whole(size)), (_inside(risk), positive(deviation))  # these errors come first
    require(size != 1, Error.DIV0)
    return _margin(student_inverse(multiply(risk, 0.5), add(size, -1.0)), risk, deviation, size)
