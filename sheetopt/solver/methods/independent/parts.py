"""Finds a model's independent parts, and makes a model of any of them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from sheetopt.model.model import Flags, Indices, Matrix, Model, SeparableBox
from sheetopt.solver.methods.decomposition import graph


class Parts:
    """They are numbered in the order of their first variables."""

    def __init__(self, model: Model) -> None:
        self.model, count, width = model, model.variable_count, len(model.cost)
        ties = [dict.fromkeys(each, 1.0) for each in _ties(model)]
        columns = np.arange(width, dtype=np.int32)
        alone = Matrix(np.append(columns, np.int32(width)), columns, np.ones(width))
        labels = graph.components(model.rows.above(Matrix.from_rows(ties)).above(alone), width)
        self.count = int(labels[:count].max(initial=-1)) + 1
        self.columns = np.where(labels < self.count, labels, 0)  # some follow from no variable
        self.rows = graph.latest_in_rows(model.rows, self.columns)  # -1 for one with no entry
        self.sizes = np.bincount(labels[:count], minlength=self.count)

    def having(self, columns: Sequence[int] | Flags) -> Flags:
        return np.bincount(self.columns[columns], minlength=self.count) > 0

    @cached_property
    def is_single(self) -> Flags:
        """Whether a part has one variable, which is in no set."""
        single: Flags = (self.sizes == 1) & ~self.having([each[0] for each in self.model.sets])
        return single

    def model_of(self, chosen: Indices) -> tuple[Model, Indices]:
        """With the columns of the whole that it has. It has no offset, and no referee."""
        kept = np.zeros(self.count + 1, bool)
        kept[chosen] = True
        model = self.model.keep_rows(kept[self.rows]).keep_columns(has := kept[self.columns])
        columns = np.flatnonzero(has).astype(np.int32)
        return replace(model, offset=0.0, hints=(), referee=None), columns


def _ties(model: Model) -> list[Sequence[int]]:
    """Groups of columns that belong together, besides those of the rows."""
    ties: list[Sequence[int]] = [*model.sets]
    for column, _, arguments in model.definitions:
        ties.append([column, *(used for each in arguments for used in each.terms)])
    box, count = model.black_box, model.variable_count
    if box and isinstance(box, SeparableBox) and count > 1:
        for column, read in zip(model.opaque_columns, box.reads(), strict=True):
            ties.append([column, *read])
            if len(read) == count:
                break
        else:
            return ties
    return ties + [[*range(count), *model.opaque_columns]] * bool(box)
