"""One model written twice: as formulas in a workbook, and straight from its numbers for HiGHS."""

from dataclasses import dataclass
from pathlib import Path

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

RELATIONS = {"<=": 1, "=": 2, ">=": 3, "int": 4, "dif": 6}

# A range, a relation, and a range, a number or a quoted word, as in Solver's dialog.
Rule = tuple[str, str, str]


@dataclass(frozen=True)
class Limit:
    """A constraint on the sheet, and the rows or columns that stand for it in the MPS file."""

    left: str
    relation: str
    right: str
    bound: np.ndarray
    on_rows: bool
    indices: np.ndarray


class Case:
    """A minimisation over non-negative variables, which are the first columns, row by row."""

    def __init__(self, path: Path, seed: int = 7):
        self.path = path
        self.random = np.random.default_rng(seed)
        self.book = Workbook(path)
        self.sheet = self.book.add_worksheet("Model")
        self.highs = highspy.Highs()
        self.highs.silent()
        self.variables = ""
        self.objective = ""
        self.limits: list[Limit] = []
        self.blocks_to_share: list[str] = []

    def decide(self, area: str, cost: ArrayLike) -> np.ndarray:
        """Fill `area` with variables at 0 and return their columns."""
        self.variables = area
        (top, left), (bottom, right) = map(xl_cell_to_rowcol, area.split(":"))
        for row in range(top, bottom + 1):
            self.sheet.write_row(row, left, [0] * (right - left + 1))
        return self.add_columns(cost)

    def minimise(self, cell: str, formula: str) -> None:
        self.objective = cell
        self.sheet.write_formula(cell, formula)

    def add_columns(self, cost: ArrayLike) -> np.ndarray:
        cost = np.ravel(cost).astype(float)
        columns = self.highs.getNumCol() + np.arange(cost.size)
        self.highs.addVars(cost.size, np.zeros(cost.size), np.full(cost.size, np.inf))
        self.highs.changeColsCost(cost.size, columns, cost)
        return columns

    def add_rows(self, matrix: ArrayLike, relation: str, bound: ArrayLike) -> np.ndarray:
        matrix = sparse.csr_array(matrix, dtype=float)
        bound = np.ravel(bound).astype(float)
        lower = np.full(bound.size, -np.inf) if relation == "<=" else bound
        upper = np.full(bound.size, np.inf) if relation == ">=" else bound
        rows = self.highs.getNumRow() + np.arange(bound.size)
        self.highs.addRows(
            bound.size, lower, upper, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data
        )
        return rows

    def constrain(
        self, left: str, relation: str, right: str, matrix: ArrayLike, bound: ArrayLike
    ) -> None:
        """Require `left relation right` on the sheet and `matrix @ x relation bound` in HiGHS."""
        rows = self.add_rows(matrix, relation, bound)
        self.limits.append(Limit(left, relation, right, np.ravel(bound), True, rows))

    def cap(self, left: str, right: str, columns: np.ndarray, most: ArrayLike) -> None:
        """Require `left <= right` on the sheet, as upper bounds on `columns` in HiGHS."""
        most = np.ravel(most).astype(float)
        self.highs.changeColsBounds(columns.size, columns, np.zeros(columns.size), most)
        self.limits.append(Limit(left, "<=", right, most, False, columns))

    def floor_at_zero(self, left: str, columns: np.ndarray) -> None:
        """Require `left >= 0` on the sheet; in HiGHS `columns` have that bound already."""
        self.limits.append(Limit(left, ">=", "0", np.zeros(columns.size), False, columns))

    def save(self) -> None:
        rules = [(limit.left, limit.relation, limit.right) for limit in self.limits]
        store_model(self.book, self.variables, self.objective, rules)
        self.book.close()
        self.highs.writeModel(str(self.path.with_suffix(".mps")))


def store_model(
    book: Workbook, variables: str, objective: str, rules: list[Rule], maximise: bool = False
) -> None:
    """Save a model over non-negative variables on the sheet Model, as Excel's Solver does."""
    settings = {"adj": _absolute(variables), "opt": _absolute(objective)}
    settings |= {"typ": 1 if maximise else 2, "neg": 1, "num": len(rules)}
    for number, (left, relation, right) in enumerate(rules, 1):
        settings[f"lhs{number}"] = _absolute(left)
        settings[f"rel{number}"] = RELATIONS[relation]
        settings[f"rhs{number}"] = _absolute(right) if right.lstrip("$")[0].isupper() else right
    for key, value in settings.items():
        book.define_name(f"Model!solver_{key}", f"={value}")
        # XlsxWriter can write a hidden name but has no option to ask for one.
        book.defined_names[-1][3] = True


def _absolute(area: str) -> str:
    corners = map(xl_cell_to_rowcol, area.split(":"))
    return "Model!" + ":".join(xl_rowcol_to_cell(*corner, True, True) for corner in corners)


def totals_by(group: np.ndarray) -> sparse.coo_array:
    """The matrix whose row g adds up the variables in group g."""
    return sparse.coo_array((np.ones(group.size), (group, np.arange(group.size))))
