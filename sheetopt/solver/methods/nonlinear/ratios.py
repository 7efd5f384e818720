"""An objective that is one ratio, such as a Sharpe ratio, is proven by way of a difference.

With a positive denominator, `top / bottom >= level` just where `top - level * bottom >= 0`. That
is convex when the bottom is a standard deviation and the level is a Sharpe ratio above 0.
"""

from dataclasses import replace

import numpy as np

from sheetopt.model.model import Model
from sheetopt.solver.reformulate.formulation import Formulation


def is_ratio(model: Model, formulation: Formulation) -> bool:
    costed, terms = np.flatnonzero(model.cost).tolist(), list(formulation.score.terms)
    if len(costed) != 1 or len(terms) != 1 or terms[0] not in formulation.curves:
        return False
    curve = formulation.curves[terms[0]]
    divides = any(d.column == costed[0] and d.operation == "divide" for d in model.definitions)
    return divides and curve.operation == "divide" and curve.arguments[1].low >= 0


def difference(model: Model, level: float) -> Model:
    """A model to minimise, whose objective is negative just where this one's score is lower."""
    [column] = np.flatnonzero(model.cost).tolist()
    top, bottom = next(each.arguments for each in model.definitions if each.column == column)
    weight = model.sign * float(model.cost[column])
    cost = np.zeros(len(model.cost))
    for factor, part in ((weight, top), (-level, bottom)):
        cost[list(part.terms)] += factor * np.array(list(part.terms.values()))
    offset = weight * top.constant - level * bottom.constant
    return replace(model, cost=cost, offset=offset, maximize=False)
