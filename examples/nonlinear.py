"""Examples beyond linear and quadratic: lookups on a decision, ordered sets and smooth curves."""

import solver_dialog
from page import CENTS, MONEY, PERCENT, TENTHS, WHOLE, Page
from quadratic import ASSETS, COVARIANCE, RETURNS
from xlsxwriter import Workbook

MINUTES_BETWEEN_STOPS = [
    [0, 24, 13, 31, 18, 27, 11, 22],
    [24, 0, 29, 14, 33, 12, 19, 35],
    [13, 29, 0, 30, 10, 36, 22, 25],
    [31, 14, 30, 0, 38, 23, 30, 46],
    [18, 33, 10, 38, 0, 41, 26, 19],
    [27, 12, 36, 23, 41, 0, 17, 32],
    [11, 19, 22, 30, 26, 17, 0, 20],
    [22, 35, 25, 46, 19, 32, 20, 0],
]
WEEKLY_SALES = [118, 221, 296, 378, 425, 484, 512, 553, 570, 601, 607, 629]


def price_breaks(book: Workbook) -> None:
    question = "How much should we order from each supplier, when larger orders cost less a unit?"
    page = Page(book, "Orders", "Price breaks", question)
    page.objective("Total cost", "=SUM(E7:E9)", MONEY)
    suppliers = ["Supplier A", "Supplier B", "Supplier C"]

    headings = ["Order", "Capacity", "Unit price", "Cost"]
    page.table(6, "Purchases", headings, [*suppliers, "Total ordered", "Needed"])
    page.column("B7", [0] * 3, "decision", WHOLE)
    page.column("C7", [700, 600, 450], "input", WHOLE)
    page.formula("B10", "=SUM(B7:B9)", WHOLE)
    page.row("B11", [1050], "input", WHOLE)

    prices = [[12.0, 11.5, 11.0], [11.2, 10.9, 10.6], [10.4, 10.3, 9.9], [9.3, 9.6, 9.9]]
    page.table(13, "Price list", ["From (units)", *suppliers], [f"Tier {n}" for n in range(1, 5)])
    page.column("B14", [0, 200, 400, 600], "input", WHOLE)
    page.grid("C14", prices, "input", CENTS)
    for offset, list_price in enumerate(prices[0]):
        r = 7 + offset
        page.formula(f"D{r}", f"=VLOOKUP(B{r},$B$14:$E$17,{offset + 2},TRUE)", CENTS, list_price)
        page.formula(f"E{r}", f"=B{r}*D{r}", MONEY)

    constraints = [("B7:B9", "<=", "C7:C9"), ("B10", ">=", "B11"), ("B7:B9", "integer")]
    solver_dialog.save_model(
        page, solver_dialog.MINIMISE, ["B7:B9"], constraints, solver_dialog.NONLINEAR
    )
    page.footer(19, solver_dialog.NOTE)


def tour(book: Workbook) -> None:
    question = "In what order should the van call at eight stops for the shortest round trip?"
    page = Page(book, "Tour", "Tour of eight stops", question, columns=8)
    page.objective("Total minutes", "=SUM(B8:I8)", WHOLE)
    stops = ["Depot", "Harbour", "Market", "Airport", "Station", "Campus", "Clinic", "Stadium"]
    numbered = [f"{number} {stop}" for number, stop in enumerate(stops, 1)]

    calls = [f"Call {number}" for number in range(1, 9)]
    page.table(6, "Route", calls, ["Stop number", "Minutes to the next"])
    page.row("B7", [0] * 8, "decision", "0")
    for here, following in zip("BCDEFGHI", "CDEFGHIB", strict=True):
        # INDEX takes 0 to mean a whole row or column, so an unfilled route needs the guard.
        leg = f"=IF({here}7=0,0,INDEX($B$11:$I$18,{here}7,{following}7))"
        page.formula(f"{here}8", leg, WHOLE)

    page.table(10, "Minutes between stops", numbered, numbered)
    page.grid("B11", MINUTES_BETWEEN_STOPS, "input", WHOLE)

    page.table(20, "Rule", ["Holds"], ["Start at the depot"])
    page.check("B21", "=B7=1", False)

    page.names(SOL="B7:I7", ALLDIFF="B7:I7", OBJ_MIN="B4", CON_start="B21")
    page.footer(23, "The model is declared by names: SOL, ALLDIFF, OBJ_MIN and CON_start.")


def piecewise_curve(book: Workbook) -> None:
    question = "How much should we spend on advertising, when sales follow an S-shaped curve?"
    page = Page(book, "Advertising", "Piecewise response curve", question)
    page.objective("Margin after advertising", "=B17*B18-B15", MONEY)

    points = [f"Point {number}" for number in range(1, 7)]
    page.table(6, "Response curve", ["Weight", "Spend", "Units sold"], points)
    page.column("B7", [0] * 6, "decision", "0.000")
    page.column("C7", [0, 10000, 20000, 30000, 45000, 60000], "input", MONEY)
    page.column("D7", [1000, 1150, 1700, 2900, 3700, 3900], "input", WHOLE)

    labels = ["Spend", "Sum of weights", "Units sold", "Margin per unit"]
    page.table(14, "Campaign", ["Planned", "Limit", "Within limit"], labels)
    page.formula("B15", "=SUMPRODUCT(B7:B12,C7:C12)", MONEY)
    page.formula("B16", "=SUM(B7:B12)", "0.000")
    page.formula("B17", "=SUMPRODUCT(B7:B12,D7:D12)", WHOLE)
    page.row("B18", [30], "input", MONEY)
    page.row("C15", [26000], "input", MONEY)
    page.row("C16", [1], "input", "0.000")
    page.check("D15", "=B15<=C15", True)
    page.check("D16", "=B16=C16", False)

    page.names(SOL="B7:B12", NONNEG="B7:B12", OBJ_MAX="B4", CONSTRAINTS="D15:D16")
    page.names(SOS2_curve="B7:B12", SOS2_curve_REF="C7:C12")
    page.footer(20, "The name SOS2_curve lets only two neighbouring points carry weight.")


def sharpe_ratio(book: Workbook) -> None:
    question = "Which mix of assets earns the most per unit of risk? (Made-up figures.)"
    page = Page(book, "Portfolio", "Best Sharpe ratio", question)
    page.objective("Sharpe ratio", "=(B12-B14)/B13", "0.000", "#DIV/0!")

    page.table(6, "Holdings", ASSETS, ["Weight", "Expected return"])
    page.row("B7", [0] * 5, "decision", PERCENT)
    page.row("B8", RETURNS, "input", PERCENT)

    labels = ["Share invested", "Return", "Standard deviation", "Risk-free rate"]
    page.table(10, "Portfolio", ["Value", "Required"], labels)
    page.formula("B11", "=SUM(B7:F7)", PERCENT)
    page.row("C11", [1], "input", PERCENT)
    page.formula("B12", "=SUMPRODUCT(B7:F7,B8:F8)", PERCENT)
    page.formula("B13", "=SQRT(SUMPRODUCT(MMULT(B7:F7,B17:F21),B7:F7))", PERCENT)
    page.row("B14", [0.02], "input", PERCENT)

    page.table(16, "Covariance", ASSETS, ASSETS)
    page.grid("B17", COVARIANCE, "input", "0.0000")

    solver_dialog.save_model(
        page, solver_dialog.MAXIMISE, ["B7:F7"], [("B11", "=", "C11")], solver_dialog.NONLINEAR
    )
    page.footer(23, solver_dialog.NOTE)


def curve_fit(book: Workbook) -> None:
    question = "Which curve, ceiling * (1 - EXP(-rate * week)), best fits sales since the launch?"
    page = Page(book, "Fit", "Curve fit", question)
    unfitted = sum(sold**2 for sold in WEEKLY_SALES)
    page.objective("Sum of squared errors", "=SUMXMY2(C11:C22,D11:D22)", TENTHS, unfitted)

    page.table(6, "Parameter", ["Estimate", "At most", "Within limit"], ["Ceiling", "Rate"])
    for r, most, number in [(7, 2000, TENTHS), (8, 2, "0.0000")]:
        page.row(f"B{r}", [0], "decision", number)
        page.row(f"C{r}", [most], "input", number)
        page.check(f"D{r}", f"=B{r}<=C{r}", True)

    weeks = range(1, 13)
    page.table(10, "Sales", ["Week", "Observed", "Fitted"], [f"Week {week}" for week in weeks])
    page.column("B11", weeks, "input", "0")
    page.column("C11", WEEKLY_SALES, "input", WHOLE)
    for r in range(11, 23):
        page.formula(f"D{r}", f"=$B$7*(1-EXP(-$B$8*B{r}))", TENTHS)

    page.names(SOL="B7:B8", NONNEG="B7:B8", OBJ_MIN="B4", CONSTRAINTS="D7:D8")
    page.footer(24, "The model is declared by names: SOL, NONNEG, OBJ_MIN and CONSTRAINTS.")
