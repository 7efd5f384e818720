"""Finds the holdings of a model: continuous variables that are either 0 or switched on.

The switch may be a binary, or a test such as `w>0` with whatever logic follows from it. What the
formulas of one holding do on each side is found by trial, so their spelling does not matter.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetopt.model.model import Affine, Definition, Flags, Floats, Indices, Model
from sheetopt.model.operations import OPERATIONS
from sheetopt.solver.heuristics.landscape import Landscape

_NONE, _MANY = -1, -2  # as the holding that a column depends on
_PROBES = np.array([[0.3], [0.6], [0.9]])  # shares of the range in which a holding is on
_INSIDE = 1e-9


class Holdings(NamedTuple):
    """`model` has the variables, then a switch for each holding, in which its jumps are linear.

    A holding's own rows have become its bounds, which apply only while it is on.
    """

    model: Model
    members: Indices  # the continuous variables that are switched
    binaries: Indices  # for each of them, or -1
    on: Floats  # the value of each binary that switches its member on
    forced: Flags  # those that may not be off

    def point(self, values: Floats, held: Flags) -> Floats:
        """For `model`, from the original's variables."""
        point = np.append(values, held).astype(np.float64)
        point[self.members[~held]] = 0.0
        point[self.binaries[self.binaries >= 0]] = (held == self.on)[self.binaries >= 0]
        return point


def find(land: Landscape) -> Holdings | None:
    model, binary_of = land.model, _binaries(land)
    owners = _owners(model, binary_of, land.domain.integer)
    steps = [
        each
        for each in model.definitions
        if owners[each.column] >= 0 and OPERATIONS[each.operation].whole == "always"
    ]
    switched = {*binary_of, *(owners[each.column] for each in steps)}
    if len(switched) < 2:
        return None
    members = np.array(sorted(switched), np.int32)
    binaries = np.array([binary_of.get(each, -1) for each in members.tolist()], np.int32)
    place = np.full(len(model.cost) + 2, _MANY)  # by owner, of which the last two are negative
    place[members] = np.arange(len(members))
    trials = _Trials(land, members, binaries, place[owners], _thresholds(model, steps)[members])
    return trials.holdings()


def _binaries(land: Landscape) -> dict[int, int]:
    """By continuous variable, the binary that it alone shares a row or a product with."""
    model, domain = land.model, land.domain
    rows = domain.rows.keep_rows(np.diff(domain.rows.starts) == 2)
    pairs = rows.columns.reshape(-1, 2).tolist()
    for _, operation, arguments in model.definitions:
        if operation == "multiply" and all(len(each.terms) == 1 for each in arguments):
            pairs.append([column for each in arguments for column in each.terms])
    is_binary = domain.integer & (domain.lower >= 0) & (domain.upper <= 1)
    links = {
        (amount, switch)
        for pair in pairs
        if max(pair) < domain.count
        for amount, switch in (pair, pair[::-1])
        if is_binary[switch] and not domain.integer[amount]
    }
    uses = Counter(column for link in links for column in link)
    return {amount: switch for amount, switch in links if uses[amount] == uses[switch] == 1}


def _owners(model: Model, binary_of: dict[int, int], integer: Flags) -> list[int]:
    """For each column, the one continuous variable that it depends on, its binary aside."""
    owners = [_MANY if whole else column for column, whole in enumerate(integer.tolist())]
    for amount, switch in binary_of.items():
        owners[switch] = amount
    for _, _, arguments in model.definitions:
        owners.append(_shared(owners[column] for each in arguments for column in each.terms))
    return owners


def _shared(owners: Iterable[int]) -> int:
    found = set(owners) - {_NONE}
    return _MANY if len(found) > 1 else found.pop() if found else _NONE


def _thresholds(model: Model, steps: list[Definition]) -> Floats:
    """By variable, the greatest number below its limit that it is compared with, or else 0."""
    found = np.zeros(model.variable_count)
    for _, operation, arguments in steps:
        for side, other in (arguments, arguments[::-1]) if operation == "at_most" else ():
            if len(side.terms) == 1 and not other.terms and min(side.terms) < len(found):
                [(column, weight)] = side.terms.items()
                level = (other.constant - side.constant) / weight
                if level > found[column] and level < model.upper[column]:
                    found[column] = level
    return found


class _Trials:
    """All the holdings are tried at once, since the columns of one do not depend on another."""

    def __init__(
        self, land: Landscape, members: Indices, binaries: Indices, places: Indices, floors: Floats
    ) -> None:
        self._land, self._members, self._binaries, self._places = land, members, binaries, places
        model, domain = land.model, land.domain
        self._lower, self._upper = domain.lower[members], domain.upper[members]
        top = np.minimum(domain.box[1][members], np.maximum(self._lower, 0.0) + land.magnitude)
        floors = np.where(floors < top, floors * (1 + _INSIDE), 0.0)
        self._lower = np.where(floors > 0, np.maximum(self._lower, floors), self._lower)
        bottom = np.maximum(self._lower, 0.0)
        self._probes = bottom + _PROBES * (top - bottom)
        owners = places[model.rows.columns].astype(float)
        most, least = (model.rows.largest_in_rows(s * owners, _MANY) for s in (1, -1))
        self._own = (most == -least) & (most >= 0)  # the rows of a single holding
        self._row_places = most[self._own].astype(np.intp)
        self._rows = model.rows.keep_rows(self._own)
        self._limits = model.row_lower[self._own], model.row_upper[self._own]

    def holdings(self) -> Holdings | None:
        ranges = [self._range(self._columns(self._probes, binary)) for binary in (0.0, 1.0)]
        widths = [np.where(high >= low, high - low, -1.0) for low, high in ranges]
        on = (widths[1] >= widths[0]).astype(float)
        lower, upper = np.where(on, ranges[1], ranges[0])
        [off] = self._columns(np.zeros((1, len(on))), 1 - on)
        activity = self._rows.times(off)
        broken = ~((activity >= self._limits[0] - 1e-9) & (activity <= self._limits[1] + 1e-9))
        domain, paired = self._land.domain, self._binaries >= 0
        forced = np.bincount(self._row_places, broken, len(on)) > 0
        forced |= (domain.lower[self._members] > 0) | (domain.upper[self._members] < 0)
        forced |= (
            paired & (domain.lower[self._binaries] == on) & (domain.upper[self._binaries] == on)
        )
        if np.any(forced & (lower > upper)):
            return None
        lower, upper = np.where(lower > upper, 0.0, [lower, upper])
        model = self._linearised(self._columns(self._probes, on), off, lower, upper)
        return Holdings(model, self._members, self._binaries, on, forced)

    def _columns(self, amounts: Floats, binaries: Floats | float) -> Floats:
        land, paired = self._land, self._binaries >= 0
        points = np.tile(np.nan_to_num(land.model.start), (len(amounts), 1))
        points[:, self._members] = amounts
        points[:, self._binaries[paired]] = np.broadcast_to(binaries, paired.shape)[paired]
        return land.tape.batch(points)

    def _line(self, values: Floats, places: Indices) -> tuple[Floats, Floats]:
        """The value at 0 and the slope, of what was measured at the first and last probes."""
        first, last = self._probes[0, places], self._probes[-1, places]
        slope = np.where(last > first, (values[-1] - values[0]) / (last - first), 0.0)
        start = values[0] - slope * first
        return np.where(np.abs(start) < 1e-13 * np.abs(values[0]), 0.0, start), slope

    def _range(self, columns: Floats) -> Floats:
        """The amounts that each holding's own rows allow."""
        start, slope = self._line(np.array(list(map(self._rows.times, columns))), self._row_places)
        low, high = np.sort((np.array(self._limits) - start) / slope, axis=0)
        holds = (start >= self._limits[0] - 1e-9) & (start <= self._limits[1] + 1e-9)
        lower, upper = self._lower.copy(), self._upper.copy()
        np.fmax.at(lower, self._row_places, np.where(slope, low, np.where(holds, -np.inf, np.inf)))
        np.fmin.at(upper, self._row_places, np.where(slope, high, np.inf))
        return np.array([lower, upper])

    def _linearised(self, on: Floats, off: Floats, lower: Floats, upper: Floats) -> Model:
        model, places = self._land.model, self._places
        count, extra = model.variable_count, len(self._members)
        start, slope = self._line(on, places)
        straight = (places >= 0) & np.isclose(on[1], (on[0] + on[2]) / 2, rtol=1e-9, atol=0)

        definitions = []
        for definition in model.definitions:
            column = definition.column
            if straight[column] and np.isfinite(off[column]):
                at = int(places[column])
                terms = {
                    int(self._members[at]): slope[column],
                    len(model.cost) + at: start[column] - off[column],
                }
                line = Affine({c: float(w) for c, w in terms.items() if w}, float(off[column]))
                definition = Definition(column, "linear", (line,))
            definitions.append(definition)
        least, most = model.lower.copy(), model.upper.copy()
        least[:count], most[:count] = self._land.domain.lower, self._land.domain.upper
        least[self._members], most[self._members] = lower, upper
        model = replace(
            model.keep_rows(~self._own), lower=least, upper=most, definitions=definitions
        )
        model = model.with_variables(np.zeros(extra), np.ones(extra), integer=True)
        return replace(model, start=np.append(model.start[:count], np.ones(extra)))
