from dataclasses import replace

import numpy as np
import pytest

from sheetopt.model.model import SeparableBox
from sheetopt.model.tape import Tape
from tests.solver.models import affine, at_most, build, product

POINT = np.array([2.0, 5.0])


def box_of(powers):
    def only(results, _variables):
        return box_of([powers[at] for at in results])

    return SeparableBox(lambda values: values[0] ** np.array(powers), lambda: iter(()), only)


@pytest.mark.parametrize("box", [box_of([2, 3]), box_of([2, 3]).calculate])
def test_columns_that_nothing_uses_go_with_their_share_of_the_black_box(box):
    defined = [("opaque",), ("opaque",), product({2: 1}, {1: 1}), product({3: 1}, {1: 1})]
    model = build([0, 0, 0, 0, 0, 1], defined=defined)
    model = replace(model, black_box=box, column_origins=range(10, 16))

    smaller = model.keep_columns(model.columns_in_use())

    assert Tape(smaller).columns(POINT).tolist() == [2, 5, 8, 40]
    assert list(smaller.column_origins) == [10, 11, 13, 15]


def test_a_new_variable_goes_before_the_columns_that_use_it():
    defined = [("multiply", affine({0: 1}), affine({3: 1}))]
    model = build([0, 0, 1], [at_most({2: 1, 3: 10}, 0)], defined=defined)

    wider = model.with_variables(np.zeros(1), np.full(1, 9.0))

    columns = Tape(wider).columns(np.append(POINT, 7))
    assert columns.tolist() == [2, 5, 7, 14]
    assert (wider.cost @ columns, wider.rows.times(columns)[0], wider.upper[2]) == (14, 84, 9)
