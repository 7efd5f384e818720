"""Finds values that are mere labels, such as colours or like bins, and takes them in order.

A set of values counts as such only if relabelling them gives back the very same rules and
objective. Any answer can then be relabelled so that the values first appear in rising order.
"""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import chain, filterfalse, pairwise
from typing import NamedTuple

from sheetopt.model.model import Affine, Definition, Floats
from sheetopt.solver.engines.cpsat.grid import Grid
from sheetopt.solver.engines.cpsat.outline import COMPARISONS, Outline, has_error
from sheetopt.solver.engines.cpsat.program import FALSE, Program
from sheetopt.solver.engines.cpsat.sums import Rational, Sum, ratio
from sheetopt.solver.reformulate.usage import Push, pushes

_UNORDERED = ("max", "min", "equal", "multiply")
_MOST_WORK = 100_000  # columns, over all the trials of one pair of values after another
_MOST_LITERALS = 50_000


class Labels(NamedTuple):
    columns: list[int]  # in the order in which they take up the values
    values: Sequence[int]

    def write(self, program: Program, variables: Sequence[int]) -> None:
        """A value may be used only after the one before it."""
        for earlier, later in pairwise(self.values):
            seen = FALSE
            for variable in variables:
                program.clause([~program.has_value(variable, later), seen])
                seen, before = program.variable(), seen
                here = program.has_value(variable, earlier)
                for clause in ([~seen, before, here], [seen, ~before], [seen, ~here]):
                    program.clause(clause)

    def relabel(self, point: Floats) -> None:
        used = dict.fromkeys(v for v in point[self.columns].tolist() if v in self.values)
        labels = dict(zip(used, self.values, strict=False))
        point[self.columns] = [labels.get(value, value) for value in point[self.columns].tolist()]


def find_labels(outline: Outline, grid: Grid) -> list[Labels]:
    uses = _Uses(outline)
    groups: dict[range, list[int]] = defaultdict(list)
    for column in sorted(uses.compared - uses.counted):
        if column < len(grid.lower) and outline.problem.integer[column]:
            groups[range(int(grid.lower[column]), int(grid.upper[column]) + 1)].append(column)
    return [
        Labels(uses.in_order(columns), run)
        for values, columns in groups.items()
        if len(columns) > 2 and len(columns) * len(values) <= _MOST_LITERALS
        for run in uses.interchangeable(set(columns), values)
    ]


class _Uses:
    """What the model does with each column: compares it for equality, or counts with it."""

    def __init__(self, outline: Outline) -> None:
        self._outline, model = outline, outline.model
        self.compared: set[int] = set()
        self.counted = set(chain(*model.sets))
        self.counted.update(outline.score.terms)
        for rule in outline.rules:
            self._note_use(rule, is_equation=False)
        self._tests: dict[int, tuple[int, Rational]] = {}  # that a variable has a value
        self._decided: dict[int, bool] = {}  # tests of fixed variables
        self._partners: dict[int, set[int]] = defaultdict(set)
        self._highest: dict[int, set[int]] = {}  # a MAX of variables as they stand
        self._names: dict[Hashable, int] = {}
        for definition in reversed(outline.definitions.values()):
            column, operation, arguments = definition
            used = {each for argument in arguments for each in argument.terms}
            if has_error(arguments):
                self.counted |= used
            elif self._note_test(definition):
                self.compared |= used
            elif operation in COMPARISONS:
                left, right = map(outline.form, arguments)
                self._note_use(left.minus(right), is_equation=operation == "equal")
                self.counted.update(filter(self._is_variable, used))
            elif operation == "max" and all(
                list(a.terms.values()) == [1] and not a.constant for a in arguments
            ):
                self._highest[column] = used
                self.counted.update(filterfalse(self._is_variable, used))
            else:
                self.counted |= used
        self.compared.update(*[each for each in self._highest.values() if each & self.compared])

    def interchangeable(self, group: set[int], values: range) -> Iterator[range]:
        highest = [column for column, used in self._highest.items() if used & group]
        if any(not self._partners[column] <= group for column in group) or len(values) < 2:
            return
        if highest and not self._only_gain_from_low_values(highest, group):
            return
        plain = self._model_with(group, {})

        def allows(*cycle: int) -> bool:
            return self._model_with(group, dict(pairwise([*cycle, cycle[0]]))) == plain

        # One swap and one rotation generate every relabelling.
        if allows(*values[:2]) and allows(*values):
            yield values
        elif not highest and len(values) * len(self._outline.definitions) <= _MOST_WORK:
            breaks = [later for earlier, later in pairwise(values) if not allows(earlier, later)]
            runs = (range(*ends) for ends in pairwise([values.start, *breaks, values.stop]))
            yield from (run for run in runs if len(run) > 1)

    def in_order(self, columns: list[int]) -> list[int]:
        """Those that are compared with each other come first, so that a clique gets fixed."""
        ranks = {column: [0, len(self._partners[column]), -column] for column in columns}
        order = []
        while ranks:
            order.append(max(ranks, key=ranks.__getitem__))
            del ranks[order[-1]]
            for partner in self._partners[order[-1]] & ranks.keys():
                ranks[partner][0] += 1
        return order

    def _is_variable(self, column: int) -> bool:
        return column < self._outline.model.variable_count

    def _note_use(self, form: Sum, is_equation: bool) -> None:
        """A whole distance is not counted with if all that is asked is whether it is 0."""
        if len(form.terms) == 1 and not form.error:
            [(column, weight)] = form.terms.items()
            edge = ratio(-form.constant, weight)
            is_zero_test = edge == 0 if is_equation else edge < 1 or (edge == 1 and weight < 0)
            if is_zero_test and not self._is_variable(column):
                return
        self.counted.update(form.terms)

    def _note_test(self, definition: Definition) -> bool:
        """An `=` among variables and constants, or an ABS that is only ever compared with 0."""
        column, operation, arguments = definition
        if operation != "equal" and (operation != "abs" or column in self.counted):
            return False
        forms = list(map(self._outline.form, arguments))
        terms, constant, error = forms[0].minus(forms[1]) if forms[1:] else forms[0]
        if error or not all(map(self._is_variable, terms)):
            return False
        if operation == "abs" and (len(terms) != 2 or {1, -1} != set(terms.values())):
            return False
        if len(terms) == 1:
            [(variable, weight)] = terms.items()
            self._tests[column] = variable, ratio(-constant, weight)
        elif len(terms) == 2 and not constant and not sum(terms.values()):
            first, second = terms
            self._partners[first].add(second)
            self._partners[second].add(first)
        elif not terms:
            self._decided[column] = not constant
        else:
            return False
        return True

    def _only_gain_from_low_values(self, highest: list[int], group: set[int]) -> bool:
        """Taking the values in order never raises the highest in use."""
        outline = self._outline
        pushed = pushes(outline.problem, outline.lower, outline.upper)
        return all(self._highest[c] == group and pushed[c] == Push.DOWN for c in highest)

    def _model_with(self, group: set[int], labels: Mapping[Rational, int]) -> Hashable:
        """The model after a relabelling, in a form that does not depend on its columns' order."""
        outline, names = self._outline, self._names
        outline.check_time()
        known = {column: ~column for column in range(outline.model.variable_count)}

        def spelt(form: Sum | Affine) -> object:
            terms = tuple(sorted([(known[c], weight) for c, weight in form.terms.items()]))
            plain = terms or type(form) in (Sum, Affine)  # or else it is a table
            return (terms, None if math.isnan(form.constant) else form.constant) if plain else form

        for column, operation, arguments in outline.definitions.values():
            key: Hashable
            if (test := self._tests.get(column)) and test[0] in group:
                key = test[0], labels.get(test[1], test[1])
            elif column in self._decided:
                key = self._decided[column]
            else:
                parts = map(spelt, arguments)
                key = operation, frozenset(parts) if operation in _UNORDERED else tuple(parts)
            known[column] = names.setdefault(key, len(names))
        rules = frozenset(map(spelt, outline.rules))
        needed = frozenset(name for column, name in known.items() if outline.needed[column])
        return rules, spelt(outline.score), needed
