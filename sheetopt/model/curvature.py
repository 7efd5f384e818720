"""Exact Jacobians and Hessians, as the entries of patterns that are the same at every point.

Let G hold the total derivatives of every argument of every definition, and W each definition's
second derivatives times what its column is worth to the output. The Hessian is then GᵀWG.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from sheetopt.model.facts import Formula
from sheetopt.model.model import Flags, Floats, Indices, Matrix
from sheetopt.model.slopes import SHALLOW, Slopes, Sparse, as_sparse
from sheetopt.model.tape import Tape

Places = tuple[Indices, Indices]  # rows and columns

_SMALL = 100_000  # numbers, up to which dense arrays are quicker however empty
_FULL = 0.1  # and the share of entries from which they are so at any size
_DIFFERENCE = 1e-5


def second_partials(
    operation: Formula, arguments: Floats, value: Floats, varying: Sequence[int]
) -> Mapping[tuple[int, int], Floats]:
    """By pairs (i, j) of the `varying` arguments, with i <= j. Those left out are 0."""
    if operation.second_partials:
        exact = operation.second_partials(arguments, value)
        return {pair: each for pair, each in exact.items() if set(pair).issubset(varying)}
    centre = _partials(operation, arguments)
    found: dict[tuple[int, int], Floats] = {}
    for j in varying:
        moves = np.zeros(arguments.shape)
        moves[j] = _DIFFERENCE * np.maximum(np.abs(arguments[j]), 1e-2)
        ahead = (_partials(operation, arguments + moves) - centre) / moves[j]
        behind = (centre - _partials(operation, arguments - moves)) / moves[j]
        # At the edge of its domain, only one side has a slope.
        mean = np.where(np.isnan(ahead + behind), np.fmax(ahead, behind), (ahead + behind) / 2)
        found |= {(i, j): mean[i] for i in varying if i <= j}
    return found


def _partials(operation: Formula, arguments: Floats) -> Floats:
    assert operation.partials
    value = operation.value(arguments)
    slopes = np.asarray(operation.partials(arguments, value))
    return np.where(np.isfinite(value + slopes), slopes, np.nan)


class Derivatives:
    """Of some `rows`, by the `free` variables. Pieces and opaque columns count as straight."""

    def __init__(self, tape: Tape, rows: Matrix, free: Flags) -> None:
        links = tape.links
        self._tape, self._free = tape, np.flatnonzero(free)
        self._rows = as_sparse(rows, links.width)
        self._last: tuple[bytes, Slopes, Sparse] | None = None
        self._find_curves(tape.work(np.ones(len(free))))
        cells = links.width * len(self._free)
        self._dense = links.depth > SHALLOW or cells <= _SMALL
        reach = self._totals(links.reach())
        self.jacobian_places = _places(abs(self._rows) @ reach)
        self._dense = self._dense or reach.nnz > _FULL * cells
        # Multiplications and additions for one Hessian, at the speed of a sparse product.
        if self._dense:
            self.hessian_places = _places(np.tri(len(self._free)))
            used = self._arguments.shape[0] * len(self._free) / 10
            self.work = (links.size + self._arguments.nnz + used) * len(self._free) / 5
        else:
            inner = abs(self._arguments) @ reach
            product = inner.T @ (self._square(np.ones(len(self._owners))) @ inner)
            below, right = _places(product)
            self.hessian_places = below[below >= right], right[below >= right]
            self.work = links.depth * (links.size + reach.nnz) + 4.0 * (inner.nnz + product.nnz)

    def jacobian(self, values: Floats) -> Floats:
        return _entries(self._rows @ self._at(values)[1], self.jacobian_places)

    def hessian(self, values: Floats, weights: Floats) -> Floats:
        """The lower triangle, for the rows' weighted sum."""
        slopes, totals = self._at(values)
        worth = slopes.by_columns(self._rows.T @ weights)[self._owners]
        bends = worth * np.concatenate([[], *self._bends(self._tape.work(values)).values()])
        inner = self._arguments @ totals
        if self._dense:  # an overflow in a branch that is not taken must not spread
            inner[~np.isfinite(inner)] = 0.0
        square = self._square(np.where(np.isfinite(bends), bends, 0.0))
        return _entries(inner.T @ (square @ inner), self.hessian_places)

    def _find_curves(self, work: Floats) -> None:
        """Which pairs of arguments have second derivatives, and whose they are."""
        links = self._tape.links
        lengths = np.diff(links.arguments.starts)
        self._curves = [
            (group, operation, np.flatnonzero(lengths[group.arguments].any(axis=1)).tolist())
            for group in links.groups
            if isinstance(operation := group.operation, Formula)
            and operation.shape == "smooth"
            and operation.partials
        ]
        parts = [np.zeros((3, 0), np.intp)]
        for at, i, j in self._bends(work):
            group = self._curves[at][0]
            parts.append(np.array([group.columns, group.arguments[i], group.arguments[j]]))
        entries = np.hstack(parts)
        used, pairs = np.unique(entries[1:].ravel(), return_inverse=True)
        self._owners, self._pairs = entries[0], pairs.reshape(2, -1)
        self._arguments = as_sparse(links.arguments, links.width)[used]

    def _bends(self, work: Floats) -> dict[tuple[int, int, int], Floats]:
        found = {}
        with np.errstate(all="ignore"):
            for at, (group, operation, varying) in enumerate(self._curves):
                arguments, value = work[group.sources], work[group.results]
                for (i, j), bend in second_partials(operation, arguments, value, varying).items():
                    found[at, i, j] = found[at, j, i] = bend
        return found

    def _square(self, entries: Floats) -> Sparse:
        from scipy.sparse import csr_array

        return csr_array((entries, tuple(self._pairs)), (self._arguments.shape[0],) * 2)

    def _totals(self, slopes: Slopes) -> Sparse:
        return slopes.totals(self._free) if self._dense else slopes.sparse_totals(self._free)

    def _at(self, values: Floats) -> tuple[Slopes, Sparse]:
        if self._last is None or self._last[0] != values.tobytes():
            slopes = self._tape.slopes(values)
            self._last = values.tobytes(), slopes, self._totals(slopes)
        return self._last[1:]


def _places(matrix: Sparse) -> Places:
    rows, columns = matrix.nonzero()
    return rows.astype(np.int32), columns.astype(np.int32)


def _entries(matrix: Sparse, places: Places) -> Floats:
    if not len(places[0]):
        return np.zeros(0)
    if not isinstance(matrix, np.ndarray):
        matrix = matrix.tocsr()
        matrix.sum_duplicates()  # which sorts, so that each entry is found by bisection
    entries = np.asarray(matrix[places]).ravel()
    return np.where(np.isfinite(entries), entries, 0.0)
