"""Examples with linear formulas, some of them in whole numbers."""

import solver_dialog
from page import CENTS, MONEY, NAVY, WHOLE, Page
from xlsxwriter import Workbook


def product_mix(book: Workbook) -> None:
    question = "How many of each product should the workshop make this month for the most profit?"
    page = Page(book, "Mix", "Product mix", question)
    page.objective("Total profit", "=SUMPRODUCT(B7:E7,B8:E8)", MONEY)
    products = ["Chairs", "Tables", "Desks", "Bookcases"]

    page.table(6, "Plan", products, ["Make", "Profit each", "Most we can sell", "Within demand"])
    page.row("B7", [0] * 4, "decision", WHOLE)
    page.row("B8", [45, 110, 135, 70], "input", MONEY)
    page.row("B9", [200, 60, 50, 80], "input", WHOLE)
    for c in "BCDE":
        page.check(f"{c}10", f"={c}7<={c}9", True)

    resources = ["Timber (board feet)", "Carpentry (hours)", "Finishing (hours)"]
    page.table(12, "Needed for one", [*products, "Used", "Available", "Within limit"], resources)
    page.grid("B13", [[6, 24, 20, 16], [2, 4, 6, 3], [1, 2, 3, 1]], "input", WHOLE)
    page.column("G13", [3640, 850, 420], "input", WHOLE)
    for r in range(13, 16):
        page.formula(f"F{r}", f"=SUMPRODUCT(B{r}:E{r},$B$7:$E$7)", WHOLE)
        page.check(f"H{r}", f"=F{r}<=G{r}", True)

    page.names(SOL="B7:E7", NONNEG="B7:E7", OBJ_MAX="B4")
    page.names(CON_demand="B10:E10", CON_resources="H13:H15")
    page.footer(17, "The model is declared by names such as SOL, OBJ_MAX and CON_demand.")


def transport(book: Workbook) -> None:
    question = "Which plant should supply which city to meet demand at the least freight cost?"
    page = Page(book, "Shipping", "Transport plan", question)
    page.objective("Total freight cost", "=SUMPRODUCT(B7:F9,B14:F16)", MONEY)
    plants = ["Toledo", "Memphis", "Reno"]
    cities = ["Boston", "Atlanta", "Chicago", "Dallas", "Seattle"]

    headings = [*cities, "Shipped", "Capacity"]
    page.table(6, "Pallets to ship", headings, [*plants, "Received", "Demand"])
    page.grid("B7", [[0] * 5] * 3, "decision", WHOLE)
    page.column("H7", [420, 380, 450], "input", WHOLE)
    page.row("B11", [220, 240, 300, 260, 150], "input", WHOLE)
    for r in range(7, 10):
        page.formula(f"G{r}", f"=SUM(B{r}:F{r})", WHOLE)
    for c in "BCDEF":
        page.formula(f"{c}10", f"=SUM({c}7:{c}9)", WHOLE)

    page.table(13, "Freight per pallet", cities, plants)
    freight = [[38, 34, 14, 56, 112], [66, 21, 28, 24, 115], [140, 118, 95, 82, 37]]
    page.grid("B14", freight, "input", MONEY)

    constraints = [("G7:G9", "<=", "H7:H9"), ("B10:F10", ">=", "B11:F11")]
    solver_dialog.save_model(page, solver_dialog.MINIMISE, ["B7:F9"], constraints)
    page.footer(18, solver_dialog.NOTE)


def staff_rota(book: Workbook) -> None:
    question = "How many people should work each five-day shift to cover the week at least cost?"
    page = Page(book, "Rota", "Staff rota", question, columns=9)
    page.objective("Weekly pay", "=SUMPRODUCT(B7:B13,C7:C13)", MONEY)
    days = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
    shifts = [f"{days[start]} to {days[(start + 4) % 7]}" for start in range(7)]
    works = [[int((day - start) % 7 < 5) for day in range(7)] for start in range(7)]

    page.table(6, "Shift", ["People", "Pay each", *days], [*shifts, "On duty", "Needed"])
    page.sheet.set_column("D:J", 11)
    page.column("B7", [0] * 7, "decision", WHOLE)
    page.column("C7", [800, 840, 920, 920, 920, 920, 880], "input", MONEY)
    page.grid("D7", works, "input", "0;;")
    page.row("D15", [16, 13, 15, 18, 21, 19, 11], "input", WHOLE)
    for c in "DEFGHIJ":
        page.formula(f"{c}14", f"=SUMPRODUCT($B$7:$B$13,{c}7:{c}13)", WHOLE)

    constraints = [("D14:J14", ">=", "D15:J15"), ("B7:B13", "integer")]
    solver_dialog.save_model(page, solver_dialog.MINIMISE, ["B7:B13"], constraints)
    _chart_cover(page)
    page.footer(32, solver_dialog.NOTE)


def _chart_cover(page: Page) -> None:
    def series(row: int) -> dict[str, str]:
        areas = {"name": f"A{row}", "categories": "D6:J6", "values": f"D{row}:J{row}"}
        return {part: f"={page.reference(area)}" for part, area in areas.items()}

    chart = page.book.add_chart({"type": "column"})
    chart.add_series(series(15) | {"fill": {"color": "#F4B183"}, "gap": 80})
    chart.add_series(series(14) | {"fill": {"color": NAVY}})
    chart.set_title({"name": "People needed and on duty", "name_font": {"size": 12}})
    chart.set_y_axis({"major_gridlines": {"visible": True, "line": {"color": "#E0E0E0"}}})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 960, "height": 280})
    page.sheet.insert_chart("A17", chart)


def facility_location(book: Workbook) -> None:
    question = "Which depots should open, and serve which regions, for the least monthly cost?"
    page = Page(book, "Depots", "Facility location", question)
    page.objective(
        "Total monthly cost", "=SUMPRODUCT(B7:B10,C7:C10)+SUMPRODUCT(B13:F16,B22:F25)", MONEY
    )
    depots = ["Columbus", "Nashville", "Denver", "Phoenix"]
    regions = ["Northeast", "Southeast", "Midwest", "Southwest", "West"]

    headings = ["Open", "Fixed cost", "Capacity", "Sent", "Within limit"]
    page.table(6, "Depot (1 = open)", headings, depots)
    page.column("B7", [0] * 4, "decision", "0")
    page.column("C7", [12000, 9500, 11000, 8000], "input", MONEY)
    page.column("D7", [2600, 2000, 2400, 1500], "input", WHOLE)
    for r in range(7, 11):
        page.formula(f"E{r}", f"=SUM(B{r + 6}:F{r + 6})", WHOLE)
        page.check(f"F{r}", f"=E{r}<=D{r}*B{r}", True)

    page.table(12, "Cases to send", regions, [*depots, "Received", "Demand", "Demand met"])
    page.grid("B13", [[0] * 5] * 4, "decision", WHOLE)
    page.row("B18", [900, 750, 800, 600, 950], "input", WHOLE)
    for c in "BCDEF":
        page.formula(f"{c}17", f"=SUM({c}13:{c}16)", WHOLE)
        page.check(f"{c}19", f"={c}17>={c}18", False)

    page.table(21, "Delivery per case", regions, depots)
    delivery = [
        [4.0, 5.5, 2.5, 9.0, 14.0],
        [6.5, 3.0, 4.0, 7.0, 13.0],
        [11.5, 9.5, 5.5, 4.5, 6.0],
        [15.0, 11.5, 9.5, 2.5, 4.0],
    ]
    page.grid("B22", delivery, "input", CENTS)

    page.names(
        SOL_open="B7:B10", BIN="B7:B10", SOL_cases="B13:F16", INT="B13:F16", NONNEG="B13:F16"
    )
    page.names(OBJ_MIN="B4", CON_capacity="F7:F10", CON_demand="B19:F19")
    page.footer(27, "The model is declared by names such as SOL_open, BIN, INT and CON_demand.")
