"""Lays a model out as the nodes of a `Circuit`.

All that depends on just one variable with few values is worked out beforehand, by the `Tape`,
whatever its formulas. What is the same for most of those values, as each term of a SUMIF is, then
costs nothing unless the variable takes or leaves one of the others.
"""

from collections.abc import Sequence
from itertools import chain
from typing import cast

import numpy as np

from sheetopt.model.model import Affine, Definition, Flags, Floats, Table, needed_for
from sheetopt.solver.heuristics.annealing import circuit
from sheetopt.solver.heuristics.annealing.circuit import GIVEN, KINDS, Circuit
from sheetopt.solver.heuristics.annealing.guides import LEVEL, combined
from sheetopt.solver.heuristics.annealing.suitability import NotCompiled
from sheetopt.solver.heuristics.landscape import Landscape

_MOST_TABULATED = 200_000_000  # numbers worked out
_SHORT = 4  # terms or arguments
_SEVERAL = -2
_NONE = -1

Source = tuple[int, float]  # a node, and its weight or what is added to it


class Tabulation:
    """The columns that depend on at most one variable, with their values for each of its own."""

    def __init__(self, land: Landscape, lower: Floats, upper: Floats, few: Flags) -> None:
        model = land.model
        self.lower, self.counts = lower, upper - lower + 1
        self.orders = set(map(frozenset, model.permutations))
        few = few & (self.counts * len(model.cost) <= _MOST_TABULATED)
        owners = np.where(lower == upper, _NONE, np.where(few, range(len(few)), _SEVERAL)).tolist()
        wanted = set(land.outputs.columns.tolist()) | set(range(len(few)))
        for definition in model.definitions:
            used = [column for each in definition.arguments for column in each.terms]
            found = {owners[column] for column in used} - {_NONE}
            owners.append(_SEVERAL if len(found) > 1 else max(found, default=_NONE))
            wanted.update(used if owners[-1] == _SEVERAL else ())
        self.owners = {column: owner for column, owner in enumerate(owners) if owner != _SEVERAL}
        kept = [column for column in wanted if owners[column] not in (_SEVERAL, column)]
        counts = [self.counts[owners[column]] for column in kept if owners[column] != _NONE]
        points = np.minimum(lower + np.arange(max(counts, default=1))[:, np.newaxis], upper)
        table, size = np.zeros((len(kept), len(points))), land.batch_size(len(points))
        for first in range(0, len(points), size):
            if not land.should_stop():
                table[:, first : first + size] = land.tape.batch(points[first:][:size]).T[kept]
        self._values = dict(zip(kept, table, strict=True))

    def values(self, column: int) -> Floats:
        owner = self.owners[column]
        if owner == column:
            return np.asarray(self.lower[owner] + np.arange(self.counts[owner]))
        return self._values[column][: 1 if owner == _NONE else int(self.counts[owner])]


class Wiring:
    def __init__(
        self, tabulation: Tabulation, definitions: Sequence[Definition], rows: Sequence[Affine]
    ) -> None:
        self._tabulation = tabulation
        self._zero = count = len(tabulation.lower)
        self._kinds = [GIVEN] * (count + 1)
        self._sources: list[Sequence[Source]] = [()] * (count + 1)
        self._constants: dict[int, float] = {}
        self._known: dict[object, int] = {}
        self._forms: dict[int, Affine] = {}  # by column, over the nodes
        self._tables: list[Floats] = [np.zeros(0)]
        self._table_size = 0
        self._last_long: dict[int, float] = {}
        self._last_common: tuple[int, dict[int, float]] = 0, {}  # a node, and its terms
        self._table_starts: dict[object, int] = {}
        self._first_indicators = np.zeros(count, np.int32)
        for definition in _needed(definitions, rows, tabulation):
            self._forms[definition.column] = self._operation(definition)
        forms = list(map(self._over_nodes, rows))
        self._first_row = len(self._kinds)
        for form in forms:
            self._sum(form, shared=False)

    def node(self, column: int) -> int:
        """That of a level."""
        return next(iter(self._forms[column].terms))

    def fill(self, kernel: Circuit) -> None:
        nodes = kernel.nodes = len(self._kinds)
        kernel.variables, kernel.first_row = self._zero, self._first_row
        kernel.kind = kinds = np.array(self._kinds, np.int32)
        counts = np.array(list(map(len, self._sources)))
        sources, numbers = np.array(list(chain.from_iterable(self._sources))).T
        kernel.source_starts = np.append(0, np.cumsum(counts)).astype(np.int32)
        kernel.sources, kernel.numbers = sources.astype(np.int32), numbers.copy()
        kernel.constant = np.zeros(nodes)
        kernel.constant[list(self._constants)] = list(self._constants.values())
        kernel.tables, kernel.first_indicator = np.concatenate(self._tables), self._first_indicators

        users = np.repeat(np.arange(nodes, dtype=np.int32), counts)
        shifted = np.bincount(users, numbers != 0, nodes) > 0
        long_extreme = np.isin(kinds, (circuit.MAX, circuit.MIN)) & (counts > _SHORT) & ~shifted
        weights = np.where(kinds[users] <= circuit.LONG_SUM, numbers, ~long_extreme[users])
        edges = np.flatnonzero((sources != self._zero) & (kinds[users] != circuit.INDICATOR))
        edges = edges[np.argsort(sources[edges], kind="stable")]
        kernel.users, kernel.weights = users[edges], weights[edges]
        kernel.user_starts = np.searchsorted(sources[edges], np.arange(nodes + 1)).astype(np.int32)

        kernel.value, kernel.change = np.zeros((2, nodes))
        kernel.stale, kernel.stale_words = np.zeros((2, nodes // 32 + 1), np.int64)
        kernel.scratch = np.zeros(counts.max())
        # A link of a move starts only while the log is shorter than `nodes`, and adds no more.
        kernel.log_nodes, kernel.hurt = np.zeros((2, 2 * nodes + 1), np.int32)
        kernel.log_values = np.zeros(2 * nodes)

    def _add(self, kind: int, sources: Sequence[Source]) -> int:
        self._kinds.append(kind)
        self._sources.append(sources)
        return len(self._kinds) - 1

    def _shared(self, kind: int, sources: Sequence[Source]) -> int:
        if (key := (kind, *sources)) not in self._known:
            self._known[key] = self._add(kind, sources)
        return self._known[key]

    def _sum(self, form: Affine, shared: bool = True) -> int:
        sources = list(form.terms.items()) or [(self._zero, 1.0)]
        kind = circuit.SUM if len(sources) <= _SHORT else circuit.LONG_SUM
        if shared and not form.constant:
            return self._shared(kind, sources)
        node = self._add(kind, sources)
        self._constants[node] = form.constant
        return node

    def _over_nodes(self, form: Affine) -> Affine:
        return combined(((w, self._column(c)) for c, w in form.terms.items()), form.constant)

    def _column(self, column: int) -> Affine:
        if column not in self._forms:
            owner = self._tabulation.owners.get(column, column)
            plain = Affine({column: 1.0}, 0.0)
            self._forms[column] = plain if owner == column else self._tabulated(owner, column)
        return self._forms[column]

    def _tabulated(self, variable: int, column: int) -> Affine:
        values = self._tabulation.values(column)
        if variable == _NONE:
            return Affine({}, float(values[0]))
        lowest = float(self._tabulation.lower[variable])
        if len(values) == 2 and not np.isnan(slope := float(values[1] - values[0])):
            return Affine({variable: slope} if slope else {}, float(values[0]) - slope * lowest)
        usual = float(values[0] if values[0] in values[1:3] else values[-1])
        others = np.flatnonzero(values != usual).tolist()
        if len(others) <= 1 and not np.isnan(values).any():
            terms = {self._indicators(variable) + at: float(values[at]) - usual for at in others}
            return Affine(terms, usual)
        shift = self._table(values.tobytes(), values) - lowest
        return Affine({self._shared(circuit.TABULATED, [(variable, shift)]): 1.0}, 0.0)

    def _indicators(self, variable: int) -> int:
        if not self._first_indicators[variable]:
            self._first_indicators[variable] = len(self._kinds)
            lowest = float(self._tabulation.lower[variable])
            for step in range(int(self._tabulation.counts[variable])):
                self._add(circuit.INDICATOR, [(variable, 0.0), (self._zero, lowest + step)])
        return int(self._first_indicators[variable])

    def _position(self, key: Affine, keys: Sequence[Affine]) -> Affine | None:
        """That of a number in a permutation, as a sum that needs no search."""
        members = [c for each in keys for c in each.terms if each == Affine({c: 1.0}, 0.0)]
        orders = self._tabulation.orders
        if key.terms or len(members) < len(keys) or frozenset(members) not in orders:
            return None
        if key.constant not in range(1, len(keys) + 1):
            return None
        lower, counts = self._tabulation.lower, self._tabulation.counts
        terms = {}
        for place, member in enumerate(members, 1):
            if 0 <= (step := int(key.constant - lower[member])) < counts[member]:
                terms[self._indicators(member) + step] = float(place)
        return Affine({self._sum(Affine(terms, 0.0)): 1.0}, 0.0)

    def _table(self, key: object, values: Floats) -> int:
        if key not in self._table_starts:
            self._table_starts[key] = self._table_size
            self._tables.append(values.ravel())
            self._table_size += values.size
        return self._table_starts[key]

    def _argument(self, form: Affine) -> Source:
        if not form.terms:
            return self._zero, form.constant
        if list(form.terms.values()) == [1.0]:
            return next(iter(form.terms)), form.constant
        return self._sum(Affine(self._shortened(form.terms), 0.0)), form.constant

    def _shortened(self, terms: dict[int, float]) -> dict[int, float]:
        """Running totals come with all their terms spelt out. Each can build on the one before."""
        if len(terms) <= 2 * _SHORT:
            return terms
        common = dict(each for each in self._last_long.items() if each in terms.items())
        self._last_long = terms
        if len(terms) - len(common) >= _SHORT:
            return terms
        node, known = self._last_common
        own = common
        if known and known.items() <= common.items():
            own = {node: 1.0} | {each: common[each] for each in common if each not in known}
        if len(own) > 1:
            node = self._sum(Affine(own, 0.0))
        self._last_common = node, common
        return {node: 1.0} | {each: terms[each] for each in terms if each not in common}

    def _composed(self, operation: str, forms: list[Affine]) -> Affine | None:
        """In terms of the operations that the kernel has."""

        def call(name: str, *given: Affine) -> Affine:
            return Affine({self._shared(KINDS[name], list(map(self._argument, given))): 1.0}, 0.0)

        if operation in ("positive", "not_negative"):
            check = call("log" if operation == "positive" else "sqrt", forms[0])
            zero = call("multiply", check, Affine({}, 0.0))  # or else an error
            return combined([(1.0, forms[0]), (1.0, zero)], 0.0)
        if operation == "expm1":
            return combined([(1.0, call("exp", forms[0]))], -1.0)
        if operation == "log_sum_exp":
            top = call("max", *forms)
            parts = [call("exp", combined([(1.0, each), (-1.0, top)], 0.0)) for each in forms]
            rest = call("log", combined([(1.0, each) for each in parts], 0.0))
            return combined([(1.0, top), (1.0, rest)], 0.0)
        return None

    def _operation(self, definition: Definition) -> Affine:
        _, operation, arguments = definition
        forms = list(map(self._over_nodes, arguments))
        if operation == LEVEL:
            return Affine({self._add(GIVEN, ()): 1.0}, 0.0)
        if operation == "linear":
            node, constant = self._argument(forms[0])
            return Affine({node: 1.0}, constant)
        if operation == "if" and not (forms[1].terms or forms[2].terms):
            step = forms[1].constant - forms[2].constant
            if abs(step) > 0 and abs(forms[2].constant) < 1e6 * abs(forms[1].constant or step):
                return combined([(step, forms[0])], forms[2].constant)
        if operation == "match" and (position := self._position(arguments[0], arguments[1:])):
            return position
        if composed := self._composed(operation, forms):
            return composed
        if operation not in KINDS:
            raise NotCompiled(f"it lacks the operation {operation}.")
        sources = list(map(self._argument, forms))
        if operation == "lookup":
            table = cast(Table, arguments[2])
            layout = *table.values.shape, self._table(table, table.values)
            sources[2:] = [(self._zero, float(number)) for number in layout]
        return Affine({self._shared(KINDS[operation], sources): 1.0}, 0.0)


def _needed(
    definitions: Sequence[Definition], rows: Sequence[Affine], tabulation: Tabulation
) -> list[Definition]:
    """Those that the rows use, and that are not tabulated."""
    others = [each for each in definitions if each.column not in tabulation.owners]
    used = needed_for((column for row in rows for column in row.terms), others)
    return [each for each in others if each.column in used]
