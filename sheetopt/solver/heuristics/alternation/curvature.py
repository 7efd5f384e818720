"""A quadratic stand-in for a model: its products as they are, and all else to first order.

It is exact for a quadratic. Where the products only feed MIN or a root, it is never below the
model, so its lowest point is progress: that is Lloyd's method for clusters, and Weiszfeld's.
"""

import numpy as np

from sheetopt.model.model import Floats, Matrix, Model
from sheetopt.model.operations import degrees
from sheetopt.model.slopes import Slopes, as_sparse


class Products:
    """Those of two linear factors."""

    def __init__(self, model: Model) -> None:
        self.degrees = np.fromiter(degrees(model, model.integer), float)
        products = [
            each
            for each in model.definitions
            if each.operation == "multiply"
            and self.degrees[each.column] == 2
            and (self.degrees[list(each.arguments[0].terms)] == 1).any()
            and (self.degrees[list(each.arguments[1].terms)] == 1).any()
        ]
        self.columns = np.array([each.column for each in products], np.intp)
        self._factors = [Matrix.from_rows([p.arguments[s].terms for p in products]) for s in (0, 1)]
        self._count = model.variable_count
        is_direct = all(np.all(each.columns < self._count) for each in self._factors)
        self._direct = [as_sparse(each, self._count) for each in self._factors if is_direct]

    def expansion(self, slopes: Slopes, weights: Floats) -> tuple[Floats, Floats]:
        """The gradient and Hessian, by the variables, of the columns' weighted sum."""
        effects = slopes.by_columns(weights)
        lefts, rights = self._direct or map(slopes.sparse, self._factors)
        weighted = rights.copy()
        weighted.data *= np.repeat(effects[self.columns], np.diff(weighted.indptr))
        half = (lefts.T @ weighted).toarray()
        return effects[: self._count], half + half.T


def is_convex(hessian: Floats) -> bool:
    """And not flat."""
    diagonal = hessian.diagonal()
    if not np.isfinite(hessian).all() or diagonal.min() < 0 or not diagonal.any():
        return False
    try:
        np.linalg.cholesky(hessian + 1e-8 * np.diag(diagonal + diagonal.mean()))
    except np.linalg.LinAlgError:
        return False
    return True
