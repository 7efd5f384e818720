"""The part of the table of operations that has kinks or jumps.

Derivatives are those of the active piece. "At 15 digits" means rounded to 15 significant digits.

max(...), min(...)    of any count; also OR and AND of columns that are 0 or 1
small(k, x1..xn)      the k-th smallest x, counting ties; k is a whole constant from 1 to n
floor(a)              at 15 digits
at_most(a, b), equal(a, b)        1 or 0, compared at 15 digits
if(c, a, b)           c is 1 or 0; NaN in the branch not taken does not spread
select(p, v1..vn)     v[floor p], NaN outside 1..n; only the chosen option's NaN spreads
table(row, column, width, v1..vn) likewise in two dimensions, row by row, counting from 1
lookup(row, column, table)        likewise from a `Table`; a list has one column
match(key, k1..kn)    the first position, from 1, with k = key; NaN ks are skipped; NaN if none
bracket(key, k1..kn)  the last position with k <= key, for constant ascending ks; likewise
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from sheetopt.model import intervals
from sheetopt.model.digits import significant
from sheetopt.model.facts import Formula, Picker, each_of, of_one_number
from sheetopt.model.intervals import EITHER, FALLS, RISES, Interval
from sheetopt.model.model import Flags, Floats

_NEAR = 1e-14  # numbers further apart than this share also differ at 15 digits


def at_15_digits(numbers: Floats, where: Flags) -> Floats:
    """At 15 digits, which is slow to find, so only where it can matter."""
    if not where.any():
        return numbers
    rounded = np.broadcast_to(numbers, where.shape).copy()
    rounded[where] = each_of(significant, rounded[where])
    return rounded


def _comparable(left: Floats, right: Floats) -> tuple[Floats, Floats]:
    near = (np.abs(left - right) < _NEAR * np.abs(left)) & (left != right)
    return at_15_digits(left, near), at_15_digits(right, near)


def _floor(numbers: Floats) -> Floats:
    distance = np.abs(numbers - np.rint(numbers))
    return np.floor(at_15_digits(numbers, (distance > 0) & (distance < _NEAR * np.abs(numbers))))


def _comparison(relation: np.ufunc, **facts: Any) -> Formula:
    def value(a: Floats) -> Floats:
        return np.where(np.isnan(a[0] + a[1]), np.nan, relation(*_comparable(a[0], a[1])))

    return Formula(
        value, None, shape="steps", whole="always", bounds=lambda *_: (0.0, 1.0), **facts
    )


def _extreme(excel: str, pick: Callable[..., float], relation: np.ufunc) -> Formula:
    return Formula(
        relation.reduce,
        _first_attaining,
        excel=excel,
        shape="pieces",
        whole="kept",
        trends=(RISES,),
        bounds=lambda *spans: (pick(low for low, _ in spans), pick(high for _, high in spans)),
    )


def _first_attaining(a: Floats, value: Floats) -> Floats:
    attained = a == value
    return np.where(attained & (np.cumsum(attained, axis=0) == 1), 1.0, 0.0)


def _small(a: Floats) -> Floats:
    ordered = np.sort(a[1:], axis=0)  # with any NaN last
    found = np.take_along_axis(ordered, a[:1].astype(np.intp) - 1, axis=0)[0]
    return np.where(np.isnan(ordered[-1]), np.nan, found)


def _small_partials(a: Floats, _: Floats) -> Floats:
    order, slopes = np.argsort(a[1:], axis=0, kind="stable"), np.zeros(a.shape)
    place = np.take_along_axis(order, a[:1].astype(np.intp) - 1, axis=0)
    np.put_along_axis(slopes[1:], place, 1.0, axis=0)
    return slopes


def _small_bounds(rank: Interval, *spans: Interval) -> Interval:
    lows, highs = map(sorted, zip(*spans, strict=True))
    return lows[int(rank[0]) - 1], highs[int(rank[0]) - 1]


def _match(a: Floats) -> Floats:
    found = np.equal(*_comparable(a[0], a[1:]))
    return np.where(found.any(axis=0), found.argmax(axis=0) + 1, np.nan)


def _bracket(a: Floats) -> Floats:
    found = np.greater_equal(*_comparable(a[0], a[1:]))
    return np.where(found.any(axis=0), len(found) - found[::-1].argmax(axis=0), np.nan)


def _place(position: Floats, count: Floats | int) -> Floats:
    whole = _floor(position)
    return np.where((whole >= 1) & (whole <= count), whole - 1, np.nan)


def _place_in_table(heads: Floats, count: int) -> Floats:
    row, column, width = heads
    place: Floats = _place(row, count // width) * width + _place(column, width)
    return place


def look_up(numbers: Floats, first: Any, height: Any, width: Any, positions: Floats) -> Floats:
    """From tables that lie row by row in `numbers`, each from its `first` place on."""
    places = first + _place(positions[0], height) * width + _place(positions[1], width)
    missing = np.isnan(places)
    return np.where(missing, np.nan, numbers[np.where(missing, 0, places).astype(np.intp)])


def _needs_table(_: Floats) -> Floats:
    raise TypeError("a lookup is calculated by look_up")


def _search(value: Callable[[Floats], Floats]) -> Formula:
    return Formula(
        value,
        None,
        excel="MATCH",
        shape="steps",
        whole="always",
        bounds=lambda _, *keys: (1.0, float(len(keys))),
        has_gaps=True,
        heads=1,
    )


def _picker(excel: str, place: Callable[[Floats, int], Floats], heads: int, gaps: bool) -> Picker:
    trends = (*[EITHER] * heads, RISES)
    return Picker(
        place, heads=heads, excel=excel, shape="pieces", whole="kept", trends=trends, has_gaps=gaps
    )


PIECEWISE: dict[str, Formula | Picker] = {
    "abs": of_one_number(
        "ABS",
        abs,
        lambda x, _: np.sign(x),
        np.abs,
        shape="pieces",
        whole="kept",
        trends=lambda x, _: (x,),
        bounds=intervals.size,
    ),
    "max": _extreme("MAX", max, np.maximum),
    "min": _extreme("MIN", min, np.minimum),
    "small": Formula(
        _small,
        _small_partials,
        excel="SMALL",
        shape="pieces",
        whole="kept",
        trends=(RISES,),
        bounds=_small_bounds,
    ),
    "floor": Formula(
        lambda a: _floor(a[0]), None, excel="INT", shape="pieces", whole="always", trends=(RISES,)
    ),
    "at_most": _comparison(np.less_equal, infix="<=", trends=(FALLS, RISES)),
    "equal": _comparison(np.equal, infix="="),
    "match": _search(_match),
    "bracket": _search(_bracket),
    "lookup": Formula(
        _needs_table,
        None,
        excel="INDEX",
        shape="steps",
        whole="kept",
        bounds=lambda _row, _column, table: table,
        has_gaps=True,
    ),
    "if": _picker("IF", lambda heads, _: 1 - np.sign(np.abs(heads[0])), 1, gaps=False),
    "select": _picker("CHOOSE", lambda heads, count: _place(heads[0], count), 1, gaps=True),
    "table": _picker("INDEX", _place_in_table, 3, gaps=True),
}
