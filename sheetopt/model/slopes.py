"""The chain rule as sparse algebra.

With L holding each column's partial derivatives by the columns it is defined from, the total
derivatives are the inverse of I - L. That matrix is triangular, so one compiled solve follows a
chain of any depth. For a short one, I + L + L² + ... is quicker.
"""

from copy import copy
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple

import numpy as np

from sheetopt.model.clock import library
from sheetopt.model.facts import Formula, Picker
from sheetopt.model.model import Floats, Matrix, Model
from sheetopt.model.operations import OPERATIONS, finite_slopes
from sheetopt.model.steps import Slots, Steps, by_operation

Sparse = Any  # an array of scipy.sparse

SHALLOW = 30  # levels, up to which sparse products can follow the chain
_SHORT = 6
_FEW_LINKS = 5000  # for which a longer series still costs less than factorising


def as_sparse(rows: Matrix, width: int) -> Sparse:
    csr_array = library("scipy.sparse").csr_array
    return csr_array((rows.values, rows.columns, rows.starts), (rows.height, width), copy=True)


class Slopes:
    """Derivatives, by the variables, of weighted sums of columns at one point."""

    def __init__(self, links: "Links", entries: Floats) -> None:
        self._links, self._entries = links, entries  # of L
        self._count, self._width, self._depth = links.count, links.width, links.depth

    def gradient(self, weights: Floats) -> Floats:
        return self.by_columns(weights)[: self._count]

    def by_columns(self, weights: Floats) -> Floats:
        """What one more in each column would add to the weighted sum, by way of those after it."""
        return self._solve(weights, backwards=True)

    def totals(self, variables: Slots) -> Floats:
        """Of every column, by some of the variables."""
        seeds = np.zeros((self._width, len(variables)))
        seeds[variables, np.arange(len(variables))] = 1.0
        return self._solve(seeds, backwards=False)

    def sparse_totals(self, variables: Slots) -> Sparse:
        """The same for a large model, which must be `SHALLOW`."""
        from scipy.sparse import eye_array

        total = term = eye_array(self._width, format="csr")[:, variables]
        while term.nnz:
            term = self._sparse @ term
            total = total + term
        return total

    def dense(self, rows: Matrix) -> Floats:
        """The Jacobian of the rows, by as few solves as its shape allows."""
        if rows.height > self._count:
            return np.asarray(as_sparse(rows, self._width) @ self.totals(np.arange(self._count)))
        weights = np.zeros((self._width, rows.height), order="F")
        weights[rows.columns, rows.row_of_entries()] = rows.values
        return self._solve(weights, backwards=True)[: self._count].T

    def sparse(self, rows: Matrix) -> Sparse:
        """The same for a large model. A shallow one never needs a dense array."""
        from scipy.sparse import csr_array

        if self._depth > SHALLOW:
            return csr_array(self.dense(rows))
        total = term = as_sparse(rows, self._width)
        while term.nnz:
            term = term @ self._sparse
            total = total + term
        return total[:, : self._count]

    @cached_property
    def _sparse(self) -> Sparse:
        """Without its zeros, a branch that is not taken cannot pass on an overflow."""
        return as_sparse(self._kept(self._entries), self._width)

    @cached_property
    def _factors(self) -> Any:
        from scipy.sparse import csc_array

        starts, columns, values = self._kept(self._links.diagonal - self._entries)
        transposed = csc_array((values, columns, starts), (self._width, self._width))
        splu = library("scipy.sparse.linalg").splu
        return splu(transposed, permc_spec="NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)

    def _kept(self, entries: Floats) -> Matrix:
        return self._links.pattern._replace(values=entries).keep_entries(entries != 0)

    def _solve(self, right: Floats, *, backwards: bool) -> Floats:
        if self._depth > (SHALLOW if self._links.size < _FEW_LINKS else _SHORT):
            return np.asarray(self._factors.solve(right, "N" if backwards else "T"))
        links = copy(self._links.templates[backwards])  # far quicker than making an array
        links.data = self._entries
        solved = self._series(links, right)
        if np.isfinite(solved).all():
            return solved
        return self._series(self._sparse.T if backwards else self._sparse, right)

    def _series(self, links: Sparse, right: Floats) -> Floats:
        solved = right
        for _ in range(self._depth):
            solved = links @ solved
            solved += right
        return solved


class Group(NamedTuple):
    """Once values are known, all definitions with one operation can be differentiated at once."""

    operation: Formula | Picker
    sources: Slots
    results: Slots
    columns: Slots
    arguments: Slots  # like `sources`, but among the rows of `Links.arguments`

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
        sizes = [len(group) * len(group[0].arguments) for group in groups]
        self.groups = [
            Group(
                OPERATIONS[group[0].operation],
                steps.sources(group),
                steps.column_slots[columns := [each.column for each in group]],
                np.array(columns, np.intp),
                np.arange(end - size, end).reshape(-1, len(group)),
            )
            for group, size, end in zip(groups, sizes, accumulate(sizes), strict=True)
        ]
        arguments = [
            (each.column, each.arguments[position].terms)
            for group in groups
            for position in range(len(group[0].arguments))
            for each in group
        ]
        terms = self.arguments = Matrix.from_rows([argument for _, argument in arguments])
        self.count, self.depth = model.variable_count, steps.depth + bool(steps.opaque)
        self._weights, self._arguments = terms.values, terms.row_of_entries()
        width = self.width = len(model.cost)
        owners = np.array([column for column, _ in arguments], np.int64)[self._arguments]
        opaque = np.array(steps.opaque, np.int64)[:, np.newaxis] * width + np.arange(self.count)
        places = [owners * width + terms.columns, opaque.ravel(), np.arange(width) * (width + 1)]
        distinct, self._places = np.unique(np.concatenate(places), return_inverse=True)
        rows, columns = np.array(np.divmod(distinct, width), np.int32)
        self.pattern = Matrix.from_entries(width, rows, columns, np.zeros(len(distinct)))
        self.diagonal, self.size = rows == columns, len(distinct)

    @cached_property
    def templates(self) -> tuple[Sparse, Sparse]:
        """L and its transpose, to be given entries in the order of the `pattern`."""
        links = as_sparse(self.pattern, self.width)
        return links, links.T

    def reach(self) -> Slopes:
        """Slopes that are positive wherever those at any point can be other than 0."""
        flat = [isinstance(g.operation, Formula) and not g.operation.partials for g in self.groups]
        sloping = ~np.repeat(np.array(flat, bool), [g.arguments.size for g in self.groups])
        entries = np.ones(len(self._places) - self.width)
        entries[: len(self._arguments)] = sloping[self._arguments]
        return self._slopes(entries)

    def at(self, work: Floats, opaque_slopes: Floats) -> Slopes:
        with np.errstate(all="ignore"):
            partials = np.concatenate([[], *(g.partials(work).ravel() for g in self.groups)])
            if not np.isfinite(partials).all():
                partials = finite_slopes(partials)
            links = np.append(partials[self._arguments] * self._weights, opaque_slopes)
        return self._slopes(links)

    def _slopes(self, entries: Floats) -> Slopes:
        values = np.bincount(self._places[: len(entries)], entries, self.size).astype(np.float64)
        values[~np.isfinite(values)] = 0.0
        return Slopes(self, values)
