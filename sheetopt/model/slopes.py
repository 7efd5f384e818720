"""The chain rule as sparse algebra.

With L holding each column's partial derivatives by the columns it is defined from, the total
derivatives are the inverse of I - L. That matrix is triangular, so one compiled solve follows a
chain of any depth.
"""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from sheetopt.model.model import Floats, Matrix, Model
from sheetopt.model.operations import OPERATIONS, Formula, Picker, finite_slopes
from sheetopt.model.steps import Slots, Steps, by_operation

Sparse = Any  # an array of scipy.sparse

_SHALLOW = 30


def as_sparse(rows: Matrix, width: int) -> Sparse:
    from scipy.sparse import csr_array

    return csr_array((rows.values, rows.columns, rows.starts), (rows.height, width), copy=True)


class Slopes:
    """Derivatives, by the variables, of weighted sums of columns at one point."""

    def __init__(self, system: Matrix, variable_count: int, depth: int) -> None:
        self._system = system  # I - L
        self._count = variable_count
        self._width = system.height
        self._depth = depth

    def gradient(self, weights: Floats) -> Floats:
        return self._solve(weights, backwards=True)[: self._count]

    def dense(self, rows: Matrix) -> Floats:
        """The Jacobian of the rows, by as few solves as its shape allows."""
        if rows.height > self._count:
            forward = self._solve(np.eye(self._width, self._count), backwards=False)
            return np.asarray(as_sparse(rows, self._width) @ forward)
        weights = np.zeros((self._width, rows.height), order="F")
        weights[rows.columns, rows.row_of_entries()] = rows.values
        return self._solve(weights, backwards=True)[: self._count].T

    def sparse(self, rows: Matrix) -> Sparse:
        """The same for a large model. A shallow one never needs a dense array."""
        from scipy.sparse import csr_array, eye_array

        if self._depth > _SHALLOW:
            return csr_array(self.dense(rows))
        links = eye_array(self._width, format="csr") - as_sparse(self._system, self._width)
        total = term = as_sparse(rows, self._width)
        while term.nnz:
            term = term @ links
            total = total + term
        return total[:, : self._count]

    @cached_property
    def _factors(self) -> Any:
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        starts, columns, values = self._system
        transposed = csc_array((values, columns, starts), (self._width, self._width))
        return splu(transposed, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)

    def _solve(self, right: Floats, *, backwards: bool) -> Floats:
        solved: Floats = self._factors.solve(right, "N" if backwards else "T")
        return solved


class _Group(NamedTuple):
    """Once values are known, all definitions with one operation can be differentiated at once."""

    operation: Formula | Picker
    sources: Slots
    results: Slots

    def partials(self, work: Floats) -> Floats:
        operation = self.operation
        if isinstance(operation, Picker):
            heads, count = operation.heads, len(self.sources)
            places = operation.place(work[self.sources[:heads]], count - heads)
            return np.where(np.arange(count)[:, np.newaxis] == places + heads, 1.0, 0.0)
        if operation.partials is None:
            return np.zeros(self.sources.shape)
        return np.asarray(operation.partials(work[self.sources], work[self.results]))


class Links:
    """Where L has entries, which is the same at every point."""

    def __init__(self, model: Model, steps: Steps) -> None:
        groups = by_operation(model.definitions)
        self._groups = [
            _Group(
                OPERATIONS[group[0].operation],
                steps.sources(group),
                steps.column_slots[[each.column for each in group]],
            )
            for group in groups
        ]
        arguments = [
            (each.column, each.arguments[position].terms)
            for group in groups
            for position in range(len(group[0].arguments))
            for each in group
        ]
        terms = Matrix.from_rows([argument for _, argument in arguments])
        self._count, self._depth = model.variable_count, steps.depth
        self._weights, self._arguments = terms.values, terms.row_of_entries()
        width = len(model.cost)
        owners = np.array([column for column, _ in arguments], np.int64)[self._arguments]
        opaque = np.array(steps.opaque, np.int64)[:, np.newaxis] * width + np.arange(self._count)
        places = [owners * width + terms.columns, opaque.ravel(), np.arange(width) * (width + 1)]
        distinct, self._places = np.unique(np.concatenate(places), return_inverse=True)
        rows, columns = np.array(np.divmod(distinct, width), np.int32)
        self._pattern = Matrix.from_entries(width, rows, columns, np.zeros(len(distinct)))

    def at(self, work: Floats, opaque_slopes: Floats) -> Slopes:
        with np.errstate(all="ignore"):
            partials = np.concatenate([[], *(g.partials(work).ravel() for g in self._groups)])
            if not np.isfinite(partials).all():
                partials = finite_slopes(partials)
            links = np.append(partials[self._arguments] * self._weights, opaque_slopes)
        entries = np.append(-links, np.ones(self._pattern.height))
        values = np.bincount(self._places, entries).astype(np.float64)
        # Without its zeros, a branch that is not taken cannot pass on an overflow.
        values[~np.isfinite(values)] = 0.0
        system = self._pattern._replace(values=values).keep_entries(values != 0)
        return Slopes(system, self._count, self._depth)
