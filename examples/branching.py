"""Steer the integer search with a Python function: python examples/branching.py [BOOK]

The rule is from IBM's manual for its Optimization Subroutine Library. It is meant for a lower
triangular model, whose early variables settle its early constraints. Without BOOK, one is made up.
"""

import random
import sys
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

import sheetopt
from sheetopt import Candidate

YEARS, PROJECTS = 6, 24
LAST = xl_col_to_name(2 + PROJECTS)


def lowest_index_first(candidates: Sequence[Candidate]) -> tuple[Candidate, Literal["up"]]:
    """Branch on the first variable that is at a fraction, and try rounding it up first."""
    return min(candidates, key=lambda candidate: candidate.position), "up"


def write_projects(path: Path) -> None:
    """Which projects to start. Each year's budget must cover the projects begun by then."""
    chance = random.Random(1)
    with Workbook(path) as book:
        sheet = book.add_worksheet("Projects")
        sheet.write_column("A1", ["Start", "Return", *(f"Year {n + 1}" for n in range(YEARS))])
        returns = [0] * PROJECTS
        for year in range(YEARS):
            costs = [chance.randint(10, 99) for _ in range(PROJECTS * (year + 1) // YEARS)]
            sheet.write_row(2 + year, 3, costs)
            sheet.write_row(2 + year, 1, [sum(costs) // 2, f"={_total(3 + year)}<=B{3 + year}"])
            for project, cost in enumerate(costs):
                returns[project] += cost
        sheet.write_row("D1", [0] * PROJECTS)
        sheet.write_row("C2", [f"={_total(2)}", *returns])
        for name in ("SOL", "BIN"):
            book.define_name(name, f"=Projects!$D$1:${LAST}$1")
        book.define_name("CON_budgets", f"=Projects!$C$3:$C${2 + YEARS}")
        book.define_name("OBJ_MAX", "=Projects!$C$2")


def _total(row: int) -> str:
    return f"SUMPRODUCT(D1:{LAST}1,D{row}:{LAST}{row})"


def solve_and_tell(path: Path) -> None:
    chosen: list[Candidate] = []

    def rule(candidates: Sequence[Candidate]) -> tuple[Candidate, Literal["up"]]:
        choice = lowest_index_first(candidates)
        chosen.append(choice[0])
        return choice

    result = sheetopt.solve(path, options=sheetopt.Options(branch=rule), write=False)
    for candidate in chosen[:3]:
        print(f"Branched on {candidate.cell} at {candidate.value:.3f}")
    print(f"{result.status}: {result.objective}, after {len(chosen)} branchings", *result.warnings)


if __name__ == "__main__":
    if len(sys.argv) > 1:
        solve_and_tell(Path(sys.argv[1]))
    else:
        with TemporaryDirectory() as folder:
            write_projects(Path(folder, "projects.xlsx"))
            solve_and_tell(Path(folder, "projects.xlsx"))
