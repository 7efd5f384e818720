"""From a graph of expressions to sparse linear forms over columns, some of them new."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from operator import attrgetter

from sheetopt.model.clock import checkpoint
from sheetopt.model.expression import (
    Expression,
    Linear,
    Number,
    Operation,
    Variable,
    children,
    may_fail,
)
from sheetopt.model.model import Affine, Definition
from sheetopt.model.operations import HEADS
from sheetopt.model.replacements import replacements

# A sum that is used in several places is copied into each until that has cost this many
# entries. From then on it gets a helper column, which keeps running totals sparse.
_FREE_COPIES = 50_000
_NEVER_COPIED = 1_000
_ALWAYS_COPIED = 4
# Weights that cancel to this share of their size have cancelled.
_DUST = 1e-14
_LONGEST_COMPARED = 100
_LONG = 16  # terms, beyond which built-in loops are several times as fast
_BETWEEN_CHECKPOINTS = 16
_NO_TERMS: dict[int, float] = {}
_new = tuple.__new__  # twice as fast as calling a named tuple
_column_of = attrgetter("column")


class Flattener:
    def __init__(
        self, roots: Iterable[Number], variable_count: int, keep_errors: bool = False
    ) -> None:
        """Terms that cancel or have no weight are left out, and so are their errors, unless
        `keep_errors`. The model then has every answer of the roots, and perhaps more.
        """
        self.drops_errors = False
        self.definitions: list[Definition] = []
        self.defined: list[Expression] = []  # the node behind each definition
        self._variable_count = variable_count
        self._forms: dict[Number, Affine] = {}
        self._twins: dict[object, Affine] = {}
        self._copies = self._walks = 0
        self._roots = [root for root in roots if isinstance(root, Expression)]
        self._keep_errors = keep_errors
        self._fallible: set[int] = set()  # the columns that may be errors
        self._sums: dict[Expression, Linear] = {}  # for the operations that come down to one
        order, uses = _census(self._roots, self._parts)
        self._uses = uses
        for node in order:
            if isinstance(node, Operation) and node not in self._sums:
                self._forms[node] = self._operation(node)
            elif uses[node] > 1:
                self._forms[node] = self._shared_sum(node, uses[node])

    def follow(self, roots: Iterable[Number]) -> bool:
        """Take these roots in place of the last, with the same columns, if only sums differ."""
        new_roots = [root for root in roots if isinstance(root, Expression)]
        pairs = replacements(self._roots, new_roots, self._uses)
        if pairs is None or self._fallible:
            return False
        self._roots, self.definitions, self.defined = (
            new_roots,
            self.definitions[:],
            self.defined[:],
        )
        places = {node: at for at, node in enumerate(self.defined)}
        for old, new in pairs:
            self._uses[new] = self._uses.pop(old)
            if (form := self._forms.pop(old, None)) is None:
                continue
            if (at := places.get(old)) is None:
                form = self.affine(new)
            else:
                self.definitions[at] = self.definitions[at]._replace(arguments=(self.affine(new),))
                self.defined[at] = new
            self._forms[new] = form
        return True

    def affine(self, value: Number, minus: Number = 0.0) -> Affine:
        """`value - minus`. Nodes used only here are walked from the top, so each costs once."""
        forms = self._forms
        if isinstance(minus, float):
            if type(value) is Variable:
                return _new(Affine, ({value.column: 1.0}, -minus))
            if type(value) is float:  # a lookup table has many, and no form is ever changed
                return Affine(_NO_TERMS, value - minus + 0.0)
            if known := forms.get(value):
                return _new(Affine, (known[0], known[1] - minus)) if minus else known
        self._walks += 1
        if self._walks % _BETWEEN_CHECKPOINTS == 1:
            checkpoint()
        terms: dict[int, float] = {}
        constant = 0.0
        pending: list[tuple[Number, float]] = [(minus, -1.0)] if minus else []
        pending.append((value, 1.0))
        while pending:
            node, factor = pending.pop()
            if isinstance(node, float):
                constant += node * factor
            elif known := forms.get(node):
                constant += known.constant * factor
                _add_terms(terms, known.terms, factor)
            elif isinstance(node, Variable):
                _add_terms(terms, {node.column: factor}, 1.0)
            else:
                node = node if type(node) is Linear else self._sums[node]
                constant += node.constant * factor
                if len(node.terms) > _LONG and (flat := _as_terms(node)):
                    _add_terms(terms, flat, factor)
                    continue
                for term, weight in zip(node.terms, node.weights):  # noqa: B905 (speed)
                    if type(term) is Variable and term.column not in terms:
                        terms[term.column] = weight * factor
                    elif known := forms.get(term):
                        constant += known[1] * (weight := weight * factor)
                        _add_terms(terms, known[0], weight)
                    else:
                        pending.append((term, weight * factor))
        if 0.0 in terms.values():
            gone = {column for column, weight in terms.items() if not weight}
            terms = {column: weight for column, weight in terms.items() if weight}
            terms |= self._errors_of(self._fallible & gone)
        return _new(Affine, (terms, constant))

    def _errors_of(self, columns: set[int]) -> dict[int, float]:
        """A term that is 0, or an error where one of these columns is."""
        if not columns or not self._keep_errors:
            self.drops_errors |= bool(columns)
            return {}
        arguments = Affine(dict.fromkeys(sorted(columns), 1.0), 0.0), Affine({}, 0.0)
        source = self.defined[min(columns) - self._variable_count]
        return self._define(source, "multiply", arguments).terms

    def _parts(self, node: Expression) -> Sequence[Expression]:
        """What the node is flattened from."""
        if type(node) is Linear:
            return node.terms
        if not isinstance(node, Operation) or node.name not in ("guard", "fails", "eased"):
            return children(node)
        value, *others = node.arguments
        if node.name == "fails":
            value, others = 0.0 if self._is_needed(value) else others[0], []
        elif node.name == "eased":
            others = []
        elif others and not self._keep_errors:
            self.drops_errors, others = True, []
        terms = [each for each in (value, *others) if isinstance(each, Expression)]
        weights = [float(at == 0 and term is value) for at, term in enumerate(terms)]
        self._sums[node] = Linear(terms, weights, value if isinstance(value, float) else 0.0)
        return terms

    def _is_needed(self, value: Number) -> bool:
        """Whether an error here is an error in some root, whichever branches are taken."""
        terms = value.terms if isinstance(value, Linear) else (value,)  # a short sum gets copied
        return value in self._needed or all(x in self._needed or not may_fail(x) for x in terms)

    @cached_property
    def _needed(self) -> dict[Expression, int]:
        return _census(self._roots, _needed_parts)[1]

    def _shared_sum(self, node: Expression, uses: int) -> Affine:
        form = self.affine(node)
        size = len(form.terms)
        self._copies += (uses - 1) * size
        if size <= _ALWAYS_COPIED or (self._copies <= _FREE_COPIES and size < _NEVER_COPIED):
            return form
        return self._define(node, "linear", (form,))

    def _operation(self, node: Operation) -> Affine:
        if not node.arguments:
            return self._define(node, node.name, ())
        first = node.arguments[0]
        if node.name == "not":
            return self.affine(1.0, first)
        if node.name == "multiply" and node.arguments[1] is first:
            arguments: tuple[Affine, ...] = (self.affine(first),) * 2
        else:
            arguments = tuple(map(self.affine, node.arguments))
        if node.name == "multiply" and not all(argument.terms for argument in arguments):
            known, other = sorted(arguments, key=lambda argument: len(argument.terms))
            if not known.constant:
                return Affine(self._errors_of(self._fallible.intersection(other.terms)), 0.0)
            return _scaled(other, known.constant)
        if node.name == "divide" and not arguments[1].terms and arguments[1].constant:
            return _scaled(arguments[0], 1 / arguments[1].constant)
        tables = () if node.table is None else (node.table,)
        if sum(len(argument.terms) for argument in arguments) > _LONGEST_COMPARED:
            return self._define(node, node.name, arguments + tables)
        # The same test or product written in two cells should cost one column, not two.
        key = (node.name, *tables, *[(*terms.items(), constant) for terms, constant in arguments])
        if key not in self._twins:
            self._twins[key] = self._define(node, node.name, arguments + tables)
        return self._twins[key]

    def _define(self, node: Expression, operation: str, arguments: tuple[Affine, ...]) -> Affine:
        column = self._variable_count + len(self.definitions)
        self.definitions.append(Definition(column, operation, arguments))
        self.defined.append(node)
        if node.may_fail:
            self._fallible.add(column)
        return Affine({column: 1.0}, 0.0)


def _is_flat(node: Linear) -> bool:
    return set(map(type, node.terms)) == {Variable}


def _as_terms(node: Linear) -> dict[int, float] | None:
    """Of a sum of variables that all differ."""
    if not _is_flat(node):
        return None
    terms = dict(zip(map(_column_of, node.terms), node.weights, strict=True))
    return terms if len(terms) == len(node.terms) else None


def _add_terms(terms: dict[int, float], more: dict[int, float], factor: float) -> None:
    """Those that cancel stay, as 0."""
    if factor == 1 and (not terms or terms.keys().isdisjoint(more.keys())):
        terms.update(more)
        return
    for column, weight in more.items():
        weight *= factor
        if column in terms:
            total = terms[column] + weight
            weight = 0.0 if abs(total) < _DUST * abs(weight) else total
        terms[column] = weight


def _scaled(form: Affine, factor: float) -> Affine:
    terms = {column: weight * factor for column, weight in form.terms.items()}
    return Affine(terms, form.constant * factor)


def _needed_parts(node: Expression) -> Sequence[Expression]:
    if not node.may_fail:
        return ()
    if not isinstance(node, Operation):
        return children(node)
    return [each for each in node.arguments[: HEADS.get(node.name)] if isinstance(each, Expression)]


def _census(
    roots: list[Expression], parts: Callable[[Expression], Sequence[Expression]]
) -> tuple[list[Expression], dict[Expression, int]]:
    """Every sum and operation, each after those it uses, and how often each is used."""
    order: list[Expression] = []
    uses: dict[Expression, int] = {}
    path: list[Expression] = []
    stack: list[Iterator[Expression]] = [iter(roots)]
    while stack:
        for node in stack[-1]:
            if type(node) is Variable:
                continue
            if node in uses:
                uses[node] += 1
                continue
            uses[node] = 1
            if type(node) is Linear and len(node.terms) > _LONG and _is_flat(node):
                order.append(node)
                continue
            path.append(node)
            stack.append(iter(parts(node)))
            break
        else:
            stack.pop()
            if path:
                order.append(path.pop())
    return order, uses
