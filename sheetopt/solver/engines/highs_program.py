"""Linear programs that stay loaded in HiGHS, to be changed, solved again and asked for bases."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import highspy
import numpy as np

from sheetopt.model.model import Flags, Floats, Indices, Matrix
from sheetopt.solver.core.problem import Problem
from sheetopt.solver.core.warm_start import DEVEX
from sheetopt.solver.engines.highs import load
from sheetopt.solver.presolve import scaling

_Basis = highspy.HighsBasisStatus
_CHOOSE = 0


class Units(NamedTuple):
    """What one unit of a well-scaled problem amounts to in the original."""

    columns: Floats
    rows: Floats
    objective: float


def scaled(problem: Problem) -> tuple[Problem, Units]:
    result, undo = scaling.apply(problem)
    columns, rows = undo(np.ones(problem.width)), problem.rows
    ratios = rows.values * columns[rows.columns] / result.rows.values
    units = Units(columns, rows.largest_in_rows(ratios, 1.0), result.unit / problem.unit)
    return result, units


def choose_simplex(highs: Any) -> None:
    """The primal method from a feasible basis, and else the dual, which is the usual one."""
    highs.setOptionValue("simplex_strategy", _CHOOSE)


def set_basis(highs: Any, at_lower: Flags, at_upper: Flags, basic: Flags) -> None:
    """There may be too few or too many basic places: HiGHS makes a basis of them."""
    choices = (_Basis.kBasic, _Basis.kLower, _Basis.kUpper, _Basis.kZero)
    codes = np.select([basic, at_lower, at_upper], [0, 1, 2], 3)
    statuses, width = [choices[code] for code in codes.tolist()], highs.getNumCol()
    basis = highspy.HighsBasis()
    basis.col_status, basis.row_status = statuses[:width], statuses[width:]
    basis.alien = True
    highs.setBasis(basis)


class Program:
    """Its *places* are the columns and then the rows, as the simplex method treats them alike."""

    def __init__(self, problem: Problem) -> None:
        self._width, self._height = problem.width, problem.rows.height
        self._highs: Any = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("small_matrix_value", 1e-12)
        continuous = np.zeros(problem.width, bool)
        load(self._highs, replace(problem, integer=continuous, hessian=None, incumbent=None))

    def solve(self, seconds: float) -> bool:
        """Whether it reached an optimum."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)  # its clock never resets
        highs.run()
        return bool(highs.getModelStatus() == highspy.HighsModelStatus.kOptimal)

    def stop_when(self, should_stop: Callable[[], bool]) -> None:
        """It is asked at every step of the simplex method, and there is no presolve to be deaf."""

        def hear(_event: int, _message: str, _news: Any, reply: Any, _data: None) -> None:
            reply.user_interrupt = should_stop()

        self.without_presolve()
        self._highs.setCallback(hear, None)
        self._highs.startCallback(highspy.cb.HighsCallbackType.kCallbackSimplexInterrupt)

    def without_presolve(self) -> None:
        self._highs.setOptionValue("presolve", "off")

    def without_threads(self) -> None:
        self._highs.setOptionValue("threads", 1)

    def use_devex(self) -> None:
        self._highs.setOptionValue(*DEVEX)

    def choose_simplex(self) -> None:
        choose_simplex(self._highs)

    def is_nearly_optimal(self) -> bool:
        """Whether values and prices are both feasible, though rounding parts their objectives."""
        info, feasible = self._highs.getInfo(), highspy.kSolutionStatusFeasible
        return bool(info.primal_solution_status == info.dual_solution_status == feasible)

    def is_infeasible(self) -> bool:
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible)

    def is_unbounded(self) -> bool:
        return bool(self._highs.getModelStatus() == highspy.HighsModelStatus.kUnbounded)

    def dual_ray(self, seconds: float) -> Floats | None:
        """If it is infeasible, weights for the rows that show it: positive for lower limits."""
        self.without_presolve()  # which would leave no ray
        self.solve(seconds)
        if not self.is_infeasible():
            return None
        _, found, ray = self._highs.getDualRay()
        return np.array(ray) if found else None

    def primal_ray(self) -> Floats | None:
        """If it was found unbounded, a direction in which the objective falls for ever."""
        if not self.is_unbounded():
            return None
        _, found, ray = self._highs.getPrimalRay()
        return np.array(ray) if found else None

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, columns: Matrix) -> None:
        """Each row of `columns` holds the entries of one new column."""
        starts, rows, values = columns
        self._highs.addCols(len(cost), cost, lower, upper, len(values), starts[:-1], rows, values)
        self._width = self._highs.getNumCol()

    def add_rows(self, lower: Floats, upper: Floats, rows: Matrix) -> None:
        starts, columns, values = rows
        self._highs.addRows(len(lower), lower, upper, len(values), starts[:-1], columns, values)
        self._height = self._highs.getNumRow()

    def delete_rows(self, rows: Indices) -> None:
        self._highs.deleteRows(len(rows), rows)
        self._height = self._highs.getNumRow()

    def set_limits(self, lower: Floats, upper: Floats) -> None:
        width, height = self._width, self._height
        columns, rows = np.arange(width, dtype=np.int32), np.arange(height, dtype=np.int32)
        self._highs.changeColsBounds(width, columns, lower[:width], upper[:width])
        self._highs.changeRowsBounds(height, rows, lower[width:], upper[width:])

    def set_column_limits(self, column: int, lower: float, upper: float) -> None:
        self._highs.changeColBounds(column, lower, upper)

    def set_cost(self, cost: Floats) -> None:
        self._highs.changeColsCost(self._width, np.arange(self._width, dtype=np.int32), cost)

    def start_from(self, at_lower: Flags, at_upper: Flags, basic: Flags) -> None:
        set_basis(self._highs, at_lower, at_upper, basic)
        self.use_devex()  # exact edge weights for a given basis take a solve for each row

    def objective(self) -> float:
        return float(self._highs.getObjectiveValue())

    def column_values(self) -> Floats:
        return np.array(self._highs.getSolution().col_value)

    def row_prices(self) -> Floats:
        return np.array(self._highs.getSolution().row_dual)

    def corner(self) -> tuple[Floats, Flags] | None:
        """Each place's value and whether it is basic, wherever the last solve ended."""
        solution, basis = self._highs.getSolution(), self._highs.getBasis()
        if not (basis.valid and solution.value_valid):
            return None
        values = np.append(solution.col_value, solution.row_value)
        if self.is_nearly_optimal() and self._highs.getInfo().simplex_iteration_count > 0:
            return values, self.basic()  # far quicker, but it needs the basis factored
        statuses = np.fromiter(map(int, basis.col_status + basis.row_status), np.int8)
        return values, statuses == int(_Basis.kBasic)

    def duals(self) -> Floats:
        solution = self._highs.getSolution()
        return np.append(solution.col_dual, solution.row_dual)

    def basic(self) -> Flags:
        _, members = self._highs.getBasicVariables()
        basic = np.zeros(self._width + self._height, bool)
        basic[np.where(members >= 0, members, self._width - 1 - members)] = True
        return basic

    def ranges(self) -> tuple[Floats, Floats, Floats, Floats]:
        """Where the basis ends: each cost's lowest and highest, then each nonbasic place's."""
        _, found = self._highs.getRanging()
        return (
            np.array(found.col_cost_dn.value_[: self._width]),
            np.array(found.col_cost_up.value_[: self._width]),
            np.append(found.col_bound_dn.value_, found.row_bound_dn.value_),
            np.append(found.col_bound_up.value_, found.row_bound_up.value_),
        )
