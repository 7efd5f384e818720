"""Examples with a convex quadratic objective."""

import solver_dialog
from page import PERCENT, Page
from xlsxwriter import Workbook

ASSETS = ["Bonds", "Property", "Large caps", "Small caps", "Gold"]
RETURNS = [0.035, 0.065, 0.08, 0.105, 0.045]
COVARIANCE = [
    [0.0025, 0.0012, 0.0008, 0.0005, 0.0008],
    [0.0012, 0.0196, 0.0112, 0.0139, 0.0021],
    [0.0008, 0.0112, 0.0256, 0.0264, 0.0012],
    [0.0005, 0.0139, 0.0264, 0.0484, 0.0016],
    [0.0008, 0.0021, 0.0012, 0.0016, 0.0225],
]


def lotus_network(book: Workbook) -> None:
    """The Lotus 1-2-3 example in IBM's Optimization Subroutine Library guide, with its names."""
    question = "What flow on each arc balances the four nodes at the least cost?"
    page = Page(book, "Network", "IBM's quadratic network", question)
    page.objective("Total cost", "=SUMPRODUCT(SOL,LIN)+SUMPRODUCT(SOL,QUAD,SOL)", "0.00")

    arcs = ["Arc a", "Arc b", "Arc c", "Arc d"]
    page.table(6, "Arcs", arcs, ["Flow", "Cost per unit", "Cost per unit squared", "Not negative"])
    page.row("B7", [0] * 4, "decision", "0.00")
    page.grid("B8", [[10, 5, 2, 1], [1, 2, 3, 4]], "input", "0")
    for c in "BCDE":
        page.check(f"{c}10", f"={c}7>=0", True)

    nodes = ["Node 1", "Node 2", "Node 3", "Node 4"]
    page.table(12, "Nodes", nodes, ["Net supply", "Balanced"])
    page.row("B13", [3, 4, -2, -5], "input", "0")
    for c, outflow in zip("BCDE", ["B7+C7", "D7+E7", "-B7-D7", "-C7-E7"], strict=True):
        page.check(f"{c}14", f"=SUM({outflow})={c}13", False)

    page.names(SOL="B7:E7", LIN="B8:E8", QUAD="B9:E9", BNDS="B10:E10", NODES="B14:E14", OBJ="B4")
    page.footer(16, "The model is declared by IBM's names: SOL, OBJ, NODES and BNDS.")


def portfolio(book: Workbook) -> None:
    question = "Which mix of assets earns the target return with the least risk? (Made-up figures.)"
    page = Page(book, "Portfolio", "Minimum-variance portfolio", question)
    page.objective("Variance of return", "=SUMPRODUCT(MMULT(B7:F7,B16:F20),B7:F7)", "0.00000")

    page.table(6, "Holdings", ASSETS, ["Weight", "Expected return", "Largest weight"])
    page.row("B7", [0] * 5, "decision", PERCENT)
    page.row("B8", RETURNS, "input", PERCENT)
    page.row("B9", [0.4, 0.3, 0.4, 0.25, 0.15], "input", PERCENT)

    page.table(11, "Portfolio", ["Achieved", "Required"], ["Share invested", "Return"])
    page.formula("B12", "=SUM(B7:F7)", PERCENT)
    page.formula("B13", "=SUMPRODUCT(B7:F7,B8:F8)", PERCENT)
    page.column("C12", [1, 0.07], "input", PERCENT)

    page.table(15, "Covariance", ASSETS, ASSETS)
    page.grid("B16", COVARIANCE, "input", "0.0000")

    constraints = [("B12", "=", "C12"), ("B13", ">=", "C13"), ("B7:F7", "<=", "B9:F9")]
    solver_dialog.save_model(
        page, solver_dialog.MINIMISE, ["B7:F7"], constraints, solver_dialog.NONLINEAR
    )
    page.footer(22, solver_dialog.NOTE)
