"""Models made from parts of another, with no objective: they ask only whether it is solvable."""

from dataclasses import replace
from itertools import chain

import numpy as np

from sheetopt.model.model import OPAQUE, Flags, Indices, Model, needed_for


def rows_using(model: Model, operations: set[str]) -> Flags:
    """The rows that depend, however indirectly, on one of these operations."""
    tainted: set[int] = set()
    for column, operation, arguments in model.definitions:
        if operation in operations or any(not tainted.isdisjoint(a.terms) for a in arguments):
            tainted.add(column)
    found = np.zeros(model.rows.height, bool)
    found[model.rows.row_of_entries()[np.isin(model.rows.columns, list(tainted))]] = True
    return found


def nonlinear_rows(model: Model) -> Flags:
    return rows_using(model, {each.operation for each in model.definitions} - {"linear"})


def opaque_rows(model: Model) -> Flags:
    return rows_using(model, {OPAQUE})


def with_rows_only(model: Model, kept: Flags) -> tuple[Model, Indices]:
    """Just these rows and the columns that they need, and where those columns came from.

    None of the rows may need the black box.
    """
    part = replace(model.keep_rows(kept), cost=np.zeros(len(model.cost)), offset=0.0)
    crossed = np.flatnonzero((model.lower > model.upper)[: model.variable_count]).tolist()
    # The first is kept because a model needs a variable.
    wanted = [0, *crossed, *chain(*model.sets), *part.rows.columns.tolist()]
    columns = np.array(sorted(needed_for(wanted, model.definitions)), np.int32)
    part = part.keep_columns(np.isin(np.arange(len(model.cost)), columns))
    nameless = replace(part, column_origins=range(len(columns)), describe=str, address=str)
    return replace(nameless, maximize=False, hints=(), referee=None), columns
