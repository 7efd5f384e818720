"""Rates of return as present values, which are linear in the cash flows once the rate is fixed.

A rate equals r only where the flows are worth 0 at r. It is above r only where they are worth more
than 0, if they are an investment's: money out and then money in. A loan's go the other way.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from sheetopt.model.intervals import Interval
from sheetopt.model.model import Affine, Definition, Floats, Matrix, Model
from sheetopt.model.rates import annuity_weights

_NOTHING = Affine({}, 0.0)
_CANCELLED = 1e-14


@dataclass(frozen=True)
class Rate:
    """A column that is `scale * rate + shift`, unless an IF or IFERROR makes it `otherwise`."""

    amounts: Sequence[Affine]  # in the order of time
    times: Floats | None = None  # None for an annuity, whose middle amount is paid many times
    periods: float = 0.0  # of an annuity
    is_root: bool = False  # of a ratio, as in MIRR and RRI, which is a rate if the divisor is > 0
    compounded: float = 1.0  # over so many periods, as when a monthly rate is made yearly
    scale: float = 1.0
    shift: float = 0.0
    otherwise: float = math.nan

    def at(self, value: float) -> float:
        return (value - self.shift) / self.scale

    def weights(self, rate: float) -> Floats:
        force = math.log1p(rate) / self.compounded
        if self.times is None:
            return annuity_weights(np.array(force), np.array(self.periods))
        powers = -force * self.times
        return np.asarray(np.exp(powers - powers.max()))

    def worth(self, rate: float, sign: float = 1.0) -> Affine:
        return weighted(sign * self.weights(rate), self.amounts)

    def running_areas(self, rate: float, sign: float, way: int) -> Iterator[Affine]:
        """The area under the running total of the discounted flows, up to each one's time.

        The worth at any rate beyond this one is a positive mix of these and of the final total.
        So if none of them is above 0, no such rate is a root. A `way` of -1 runs time backwards.
        """
        assert self.times is not None
        weights = sign * self.weights(rate)
        for time in self.times[::way][1:]:
            yield weighted(weights * np.maximum(way * (time - self.times), 0), self.amounts)


class Limit(NamedTuple):
    """The rate is at least (`way` 1), at most (-1) or exactly (0) a number."""

    row: int
    rate: Rate
    way: int
    level: float


def weighted(weights: Floats, forms: Sequence[Affine]) -> Affine:
    terms: dict[int, float] = {}
    for weight, form in zip(weights.tolist(), forms, strict=True):
        for column, share in form.terms.items():
            total = terms.get(column, 0.0) + weight * share
            terms[column] = total if abs(total) > _CANCELLED * abs(weight * share) else 0.0
    constants = weights * [form.constant for form in forms]
    constant = float(constants.sum())
    constant *= abs(constant) > _CANCELLED * float(np.abs(constants).max())
    return Affine({column: weight for column, weight in terms.items() if weight}, constant)


def negated(form: Affine) -> Affine:
    return weighted(np.array([-1.0]), [form])


def find_rates(model: Model, span: Callable[[Affine], Interval]) -> dict[int, Rate]:
    rates: dict[int, Rate] = {}
    quotients = {each.column: each for each in model.definitions if each.operation == "divide"}
    for column, operation, arguments in model.definitions:
        found = None
        if operation == "irr":
            count = len(arguments) // 2
            times = np.array([each.constant for each in arguments[1 : count + 1]])
            found = Rate(arguments[count + 1 :], times)
        elif operation == "rate" and not arguments[1].terms and arguments[1].constant >= 1:
            found = Rate(arguments[2:], periods=arguments[1].constant)
        elif operation == "power" and (quotient := quotients.get(_bare(arguments[0]))):
            found = _root(quotient, arguments[1], span)
        elif operation == "power" and not arguments[1].terms:
            found = _compounded(rates, arguments[0], arguments[1].constant)
        elif operation == "multiply" and arguments[0] == arguments[1]:
            found = _compounded(rates, arguments[0], 2.0)
        elif operation == "if":
            found = _fallback(rates, *arguments[1:]) or _fallback(rates, *arguments[:0:-1])
        if found and not any(math.isnan(each.constant) for each in found.amounts):
            rates[column] = found
    return rates


def _bare(form: Affine) -> int:
    return next(iter(form.terms)) if [*form.terms.values(), form.constant] == [1, 0] else -1


def _root(quotient: Definition, power: Affine, span: Callable[[Affine], Interval]) -> Rate | None:
    top, bottom = quotient.arguments
    if power.terms or not 0 < power.constant <= 1 or not span(bottom)[0] >= 0:
        return None
    amounts = [negated(bottom), top]
    return Rate(amounts, np.array([0.0, 1 / power.constant]), is_root=True, shift=1.0)


def _in_form(rates: dict[int, Rate], form: Affine) -> Rate | None:
    if len(form.terms) != 1:
        return None
    [(column, weight)] = form.terms.items()
    if column not in rates or not math.isnan((rate := rates[column]).otherwise):
        return None
    return replace(rate, scale=weight * rate.scale, shift=weight * rate.shift + form.constant)


def _compounded(rates: dict[int, Rate], base: Affine, periods: float) -> Rate | None:
    rate = _in_form(rates, base)
    if rate is None or rate.is_root or not (rate.scale == rate.shift == 1 and periods > 0):
        return None
    return replace(rate, compounded=rate.compounded * periods)


def _fallback(rates: dict[int, Rate], fixed: Affine, other: Affine) -> Rate | None:
    rate = None if fixed.terms else _in_form(rates, other)
    return rate and replace(rate, otherwise=fixed.constant)


def find_limits(model: Model, rates: dict[int, Rate]) -> list[Limit]:
    """The rows that hold a rate and nothing else. One with two sides counts twice."""
    limits = []
    rows = model.rows
    for row in np.flatnonzero(np.diff(rows.starts) == 1).tolist():
        column, weight = int(rows.columns[rows.starts[row]]), float(rows.values[rows.starts[row]])
        if column not in rates or not weight:
            continue
        rate = rates[column]
        ends = sorted((float(model.row_lower[row]) / weight, float(model.row_upper[row]) / weight))
        low, high = sorted(map(rate.at, ends))
        if ends[0] - 1e-5 <= rate.otherwise <= ends[1] + 1e-5 or high <= -1:
            continue
        sides = [(0, low)] if low == high else [(1, low), (-1, high)]
        limits += [Limit(row, rate, way, level) for way, level in sides if -1 < level < 1e15]
    return limits


def changes_sign_once(spans: Sequence[Interval]) -> bool:
    """Whether no amount that may be positive comes before one that may be negative."""
    gains = [at for at, (_, high) in enumerate(spans) if not high <= 0]
    losses = [at for at, (low, _) in enumerate(spans) if not low >= 0]
    return not gains or not losses or losses[-1] <= gains[0]


def some_flow(model: Model, rate: Rate) -> Affine | None:
    """No flows have no rate, though they are worth 0. This is at least 0 where there are some."""
    columns = sorted({column for each in rate.amounts for column in each.terms})
    are_counts = model.integer[columns].all() and (model.lower[columns] >= 0).all()
    if not are_counts or any(each.constant for each in rate.amounts):
        return None
    return Affine(dict.fromkeys(columns, 1.0), -1.0)


class Condition(NamedTuple):
    """A form that must be at least 0, or exactly 0."""

    form: Affine
    is_equation: bool = False


def restated(
    model: Model, dropped: Sequence[int], added: Sequence[Condition], goal: Affine | None = None
) -> Model:
    """With other rows, and perhaps another objective to maximise. The columns stay in place."""
    kept = np.ones(model.rows.height, bool)
    kept[list(dropped)] = False
    floors = np.array([-each.form.constant for each in added])
    ceilings = np.where([each.is_equation for each in added], floors, np.inf)
    origins = [origin for origin, keep in zip(model.row_origins, kept, strict=False) if keep]
    if model.row_origins:  # they serve only the log here
        origins += [model.row_origins[dropped[0] if dropped else 0]] * len(added)
    model = replace(
        model,
        rows=model.rows.keep_rows(kept).above(Matrix.from_rows([c.form.terms for c in added])),
        row_lower=np.append(model.row_lower[kept], floors),
        row_upper=np.append(model.row_upper[kept], ceilings),
        row_origins=origins,
        hints=(),
    )
    if goal is not None:
        cost = np.zeros(len(model.cost))
        cost[list(goal.terms)] = list(goal.terms.values())
        model = replace(model, cost=cost, offset=goal.constant, maximize=True, referee=None)
    used = model.columns_in_use()
    used[model.opaque_columns] = True
    definitions = [
        each if used[each.column] else Definition(each.column, "linear", (_NOTHING,))
        for each in model.definitions
    ]
    return replace(model, definitions=definitions)
