"""The table of operations: for each, its value, derivatives, bounds, domain and names in Excel.

NaN stands for an Excel error. It spreads from any argument unless said otherwise, and a result
that overflows is NaN too. Beside the functions of one number, there are:

    linear(a), multiply(a, b)
    divide(a, b)          NaN if b is 0
    power(a, b)           NaN for 0^0, 0^negative and negative^fraction, odd roots excepted
    annuity(rate, n)      ((1 + rate)^n - 1) / rate, and n at rate 0, where it is smooth
    opaque()              all such columns, in order, are `Model.black_box(variables)`

`piecewise_operations` has those with kinks or jumps, and `special_operations` those of statistics
and finance.

The functions here take one array whose first axis runs over the arguments, and work on its other
axes element by element. The caller silences numpy's warnings and turns infinities into NaN.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from sheetopt.model import intervals
from sheetopt.model.facts import LARGEST_EXPONENT, Facts, Formula, Picker, each_of, of_one_number
from sheetopt.model.intervals import EITHER, EVERYTHING, FALLS, NOT_NEGATIVE, RISES, Interval
from sheetopt.model.model import OPAQUE, Flags, Floats, Model
from sheetopt.model.piecewise_operations import PIECEWISE, at_15_digits
from sheetopt.model.special_operations import SPECIAL

_VERTICAL = 1e8


def is_smooth(operation: str) -> bool:
    return operation != OPAQUE and OPERATIONS[operation].shape == "smooth"


def degrees(model: Model, held: Flags) -> Iterator[float]:
    """Of each column in turn, in the variables that are not `held`, while no piece changes."""
    found: list[float] = (1.0 - held[: model.variable_count]).tolist()
    yield from found
    for _, operation, arguments in model.definitions:
        inner = [max(map(found.__getitem__, each.terms), default=0.0) for each in arguments]
        facts = OPERATIONS.get(operation) or Facts()
        if operation == "multiply":
            found.append(sum(inner))
        elif operation == "linear" or facts.shape == "pieces":
            found.append(max(inner[facts.heads :]))
        else:
            found.append(math.inf if facts.shape == "smooth" and any(inner) else 0.0)
        yield found[-1]


def calculate(operation: str, *arguments: float) -> float:
    formula = OPERATIONS[operation]
    assert isinstance(formula, Formula)
    with np.errstate(all="ignore"):
        return float(formula.value(np.array(arguments, float)[:, np.newaxis])[0])


def interval(operation: str, arguments: Sequence[Interval], square: bool = False) -> Interval:
    """The range of a result, wherever it is defined. That of a sure error is NaN."""
    facts = OPERATIONS.get(operation)
    if isinstance(facts, Picker):
        options = [each for each in arguments[facts.heads :] if not math.isnan(each[0])]
        return intervals.hull([end for each in options for end in each] or [0.0])
    if not (facts and facts.heads) and any(math.isnan(low) for low, _ in arguments):
        return 0.0, 0.0
    if square and operation == "multiply":
        arguments = [intervals.size(arguments[0])] * 2
    low, high = EVERYTHING
    if facts and facts.bounds:
        with np.errstate(all="ignore"):
            low, high = facts.bounds(*arguments)
    elif facts and len(arguments) == 1 and facts.trends in ((RISES,), (FALLS,)):
        low, high = _at_ends(operation, arguments[0])
    # An end that overflowed, or is NaN, says nothing.
    return (low if low < math.inf else -math.inf), (high if high > -math.inf else math.inf)


def _at_ends(operation: str, span: Interval) -> Interval:
    least, most = OPERATIONS[operation].domain
    return intervals.hull([calculate(operation, min(max(end, least), most)) for end in span])


def finite_slopes(slopes: Floats) -> Floats:
    """With a stand-in for an infinite slope, as of a square root at 0, so that 0 times it is 0."""
    return np.nan_to_num(slopes, posinf=_VERTICAL, neginf=-_VERTICAL)


def _raised(base: Floats, exponent: Floats) -> Floats:
    result: Floats = np.power(base, exponent)
    if (base > 0).all() and not np.isnan(exponent).any():
        return result
    rooted = (base < 0) & (np.abs(exponent) < 1)
    odd = rooted & (at_15_digits(1 / exponent, rooted) % 2 == 1)
    result = np.where(odd, -np.power(-base, exponent), result)
    return np.where(np.isnan(base + exponent) | ((base == 0) & (exponent <= 0)), np.nan, result)


def _power_partials(a: Floats, value: Floats) -> Sequence[Floats]:
    base, exponent = a
    by_base = exponent * np.where(base == 0, np.power(0.0, exponent - 1), value / base)
    return by_base, np.where(base > 0, value * np.log(base), 0.0)


def _power_second_partials(a: Floats, value: Floats) -> Mapping[tuple[int, int], Floats]:
    base, exponent = a
    lowered = np.where(base == 0, np.power(0.0, exponent - 2), value / base / base)
    logarithm = np.where(base > 0, np.log(base), 0.0)
    return {
        (0, 0): exponent * (exponent - 1) * lowered,
        (0, 1): np.where(base > 0, value / base * (1 + exponent * logarithm), 0.0),
        (1, 1): value * logarithm**2,
    }


def _annuity(a: Floats) -> Floats:
    rate, periods = a[0], a[1]
    gain = np.where(rate > -1, np.expm1(periods * np.log1p(rate)), _raised(1 + rate, periods) - 1)
    return np.asarray(np.where(rate == 0, periods, gain / rate))


def _annuity_partials(a: Floats, value: Floats) -> Sequence[Floats]:
    rate, n = a
    growth = value * rate + 1
    # Near rate 0 the closed form cancels to noise, and three terms of the series are exact.
    series = n * (n - 1) * (1 / 2 + (n - 2) * rate * (1 / 3 + (n - 3) * rate / 8))
    small = np.abs(rate) * np.maximum(np.abs(n), 1) < 1e-4
    by_rate = np.where(small, series, (n * growth / (1 + rate) - value) / rate)
    return by_rate, np.where(rate == 0, 1.0, growth * np.log1p(rate) / rate)


def _annuity_bounds(rate: Interval, periods: Interval) -> Interval:
    if rate[0] <= -1 or periods[0] < 1:
        return EVERYTHING
    return calculate("annuity", rate[0], periods[0]), calculate("annuity", rate[1], periods[1])


def _normal_density(z: Floats) -> Floats:
    return np.exp(-z * z / 2) / math.sqrt(2 * math.pi)


def _normal_quantile(share: float) -> float:
    from statistics import NormalDist

    return NormalDist().inv_cdf(share)


_UNIT = (-1.0, 1.0)
_HYPERBOLIC = (-LARGEST_EXPONENT - math.log(2), LARGEST_EXPONENT + math.log(2))

OPERATIONS: dict[str, Formula | Picker] = {
    "linear": Formula(
        lambda a: a[0],
        lambda a, _: np.ones_like(a),
        second_partials=lambda *_: {},
        whole="kept",
        trends=(RISES,),
    ),
    "multiply": Formula(
        lambda a: a[0] * a[1],
        lambda a, _: a[::-1],
        second_partials=lambda _, value: {(0, 1): np.ones_like(value)},
        infix="*",
        whole="kept",
        trends=lambda left, right: (right, left),
        bounds=intervals.product,
    ),
    "divide": Formula(
        lambda a: a[0] / a[1],
        lambda a, value: (1 / a[1], -value / a[1]),
        second_partials=lambda a, value: {(0, 1): -1 / a[1] ** 2, (1, 1): 2 * value / a[1] ** 2},
        infix="/",
        trends=lambda top, bottom: (RISES, (-top[1], -top[0])) if bottom[0] >= 0 else (EITHER,),
        bounds=lambda top, bottom: intervals.product(top, intervals.inverse(bottom)),
        has_gaps=True,
    ),
    "power": Formula(
        lambda a: _raised(a[0], a[1]),
        _power_partials,
        second_partials=_power_second_partials,
        infix="^",
        trends=lambda base, power: (RISES if base[0] >= 0 and power[0] > 0 else EITHER, EITHER),
        bounds=intervals.power,
        has_gaps=True,
    ),
    "sqrt": of_one_number(
        "SQRT",
        math.sqrt,
        lambda _, y: 0.5 / y,
        np.sqrt,
        RISES,
        lambda x, y: -0.25 / (x * y),
        domain=NOT_NEGATIVE,
    ),
    "exp": of_one_number(
        "EXP",
        math.exp,
        lambda _, y: y,
        np.exp,
        RISES,
        lambda _, y: y,
        overflow=(-math.inf, LARGEST_EXPONENT),
    ),
    "log": of_one_number(
        "LN",
        math.log,
        lambda x, _: 1 / x,
        np.log,
        RISES,
        lambda x, _: -1 / (x * x),
        domain=NOT_NEGATIVE,
        open_domain=True,
    ),
    "sin": of_one_number(
        "SIN",
        math.sin,
        lambda x, _: np.cos(x),
        np.sin,
        bend=lambda _, y: -y,
        bounds=lambda x: intervals.wave(x, partial(calculate, "sin"), crest=math.pi / 2),
    ),
    "cos": of_one_number(
        "COS",
        math.cos,
        lambda x, _: -np.sin(x),
        np.cos,
        bend=lambda _, y: -y,
        bounds=lambda x: intervals.wave(x, partial(calculate, "cos"), crest=0.0),
    ),
    "tan": of_one_number("TAN", math.tan, lambda _, y: 1 + y * y, np.tan),
    "asin": of_one_number(
        "ASIN", math.asin, lambda x, _: 1 / np.sqrt(1 - x * x), np.arcsin, RISES, domain=_UNIT
    ),
    "acos": of_one_number(
        "ACOS", math.acos, lambda x, _: -1 / np.sqrt(1 - x * x), np.arccos, FALLS, domain=_UNIT
    ),
    "atan": of_one_number("ATAN", math.atan, lambda x, _: 1 / (1 + x * x), np.arctan, RISES),
    "sinh": of_one_number(
        "SINH", math.sinh, lambda x, _: np.cosh(x), np.sinh, RISES, overflow=_HYPERBOLIC
    ),
    "cosh": of_one_number(
        "COSH",
        math.cosh,
        lambda x, _: np.sinh(x),
        np.cosh,
        bounds=lambda x: _at_ends("cosh", intervals.size(x)),
        overflow=_HYPERBOLIC,
    ),
    "tanh": of_one_number("TANH FISHERINV", math.tanh, lambda _, y: 1 - y * y, np.tanh, RISES),
    **SPECIAL,
    "normal_cdf": of_one_number(
        "NORMSDIST",
        lambda z: math.erfc(-z / math.sqrt(2)) / 2,
        lambda z, _: _normal_density(z),
        lambda z: each_of(math.erfc, -z / math.sqrt(2)) / 2,
        RISES,
    ),
    "normal_quantile": of_one_number(
        "NORMSINV NORM.S.INV",
        _normal_quantile,
        lambda _, z: 1 / _normal_density(z),
        trend=RISES,
        domain=(0.0, 1.0),
        open_domain=True,
    ),
    "annuity": Formula(_annuity, _annuity_partials, bounds=_annuity_bounds, has_gaps=True),
    **PIECEWISE,
}
HEADS = {name: facts.heads for name, facts in OPERATIONS.items() if facts.heads}
