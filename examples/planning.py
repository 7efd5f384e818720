"""Examples of what comes when: a workshop's schedule, and the order of a van's calls."""

import math
from itertools import pairwise

from page import NAVY, TENTHS, WHOLE, Page
from xlsxwriter import Workbook

MACHINES = {"Saw": "#4472C4", "Router": "#ED7D31", "Sander": "#70AD47", "Spray booth": "#7F7F7F"}
# The steps of each order, in the sequence in which they must be done, with their minutes.
ORDERS = {
    "Doors": [("Saw", 45), ("Router", 70), ("Sander", 30), ("Spray booth", 55)],
    "Stairs": [("Saw", 80), ("Sander", 40), ("Router", 65), ("Spray booth", 35)],
    "Worktop": [("Router", 50), ("Saw", 25), ("Sander", 75), ("Spray booth", 40)],
    "Shelves": [("Sander", 35), ("Spray booth", 60), ("Saw", 55), ("Router", 30)],
    "Shutters": [("Saw", 30), ("Sander", 55), ("Spray booth", 70), ("Router", 45)],
    "Counter": [("Sander", 60), ("Router", 40), ("Spray booth", 25), ("Saw", 65)],
}
# Kilometres east and north of the depot.
CUSTOMERS = {
    "Abbey Farm": (-8.2, 6.1),
    "Bell Inn": (3.4, -7.7),
    "Brook School": (11.6, 2.3),
    "Castle Cafe": (-2.9, 9.8),
    "Cross Garage": (7.1, 8.4),
    "Dale Stores": (-11.3, -3.6),
    "Elm Surgery": (1.8, 3.9),
    "Ferry House": (13.2, -6.5),
    "Forge Hotel": (-5.6, -8.9),
    "Golf Club": (5.3, 12.7),
    "Heath Nursery": (-13.7, 2.2),
    "Hill Bakery": (8.8, -1.9),
    "Lock Cottage": (-3.8, -2.7),
    "Manor Barn": (14.1, 9.3),
    "Mill Deli": (-6.4, 1.5),
    "Oak Library": (4.6, 0.8),
    "Quarry Office": (-9.9, 11.4),
    "Ridge Kennels": (9.4, -10.8),
    "Vale Dairy": (-0.7, -11.6),
    "Weir Tearoom": (-12.1, -9.4),
}


def job_shop(book: Workbook) -> None:
    question = "When should each step start, so that six orders clear four machines soonest?"
    page = Page(book, "Schedule", "Job shop", question, columns=14)
    steps = [(order, *step) for order, route in ORDERS.items() for step in route]
    last = 6 + len(steps)
    machine, start, end = (f"${column}$7:${column}${last}" for column in "BDE")
    page.objective(
        "Minutes until all is done", f"=MAX(E7:E{last})", WHOLE, max(s[2] for s in steps)
    )

    headings = ["Machine", "Minutes", "Start", "End", "In sequence", "Machine free"]
    page.table(6, "Order", headings, [order for order, _, _ in steps])
    page.column("B7", [name for _, name, _ in steps], "input")
    page.column("C7", [minutes for _, _, minutes in steps], "input", WHOLE)
    page.column("D7", [0] * len(steps), "decision", WHOLE)
    for row, (order, _, minutes) in enumerate(steps, 7):
        page.formula(f"E{row}", f"=D{row}+C{row}", WHOLE, minutes)
        is_first = row == 7 or steps[row - 8][0] != order
        page.check(f"F{row}", f"=D{row}>=0" if is_first else f"=D{row}>=E{row - 1}", is_first)
        # The only step on this machine that overlaps this one is itself.
        sharing = f"({machine}=B{row})*({start}<E{row})*({end}>D{row})"
        page.check(f"G{row}", f"=SUMPRODUCT({sharing})=1", False)

    page.names(SOL=f"D7:D{last}", OBJ_MIN="B4", CON_steps=f"F7:G{last}")
    page.footer(last + 2, "The model is declared by names: SOL, OBJ_MIN and CON_steps.")
    _timeline(page, last, [MACHINES[name] for _, name, _ in steps])


def _timeline(page: Page, last: int, colours: list[str]) -> None:
    chart = page.book.add_chart({"type": "bar", "subtype": "stacked"})
    labels = {"categories": page.reference(f"B7:B{last}"), "gap": 30}
    chart.add_series(labels | {"values": page.reference(f"D7:D{last}"), "fill": {"none": True}})
    points = [{"fill": {"color": colour}} for colour in colours]
    chart.add_series(labels | {"values": page.reference(f"C7:C{last}"), "points": points})
    chart.set_y_axis({"reverse": True, "interval_unit": 1})
    chart.set_x_axis({"min": 0, "major_unit": 60, "major_gridlines": {"visible": False}})
    chart.set_legend({"none": True})
    chart.set_size({"width": 520, "height": 20 * (last - 5)})
    page.sheet.insert_chart("H6", chart, {"x_offset": 12})


def delivery_round(book: Workbook) -> None:
    question = "In what order should a van call on 20 customers, to drive the fewest kilometres?"
    page = Page(book, "Round", "Delivery round", question, columns=15)
    count, places = len(CUSTOMERS), [(0.0, 0.0), *CUSTOMERS.values(), (0.0, 0.0)]
    last, legs = 8 + count, [math.dist(*leg) for leg in pairwise(places)]
    page.objective("Kilometres", f"=SUM(F8:F{last})", TENTHS, sum(legs))

    customers = f"$H$8:$J${last - 1}"
    page.row("H6", ["Customer"], "corner")
    page.row("I6", ["East, km", "North, km"], "heading")
    page.column("H7", ["Depot", *CUSTOMERS], "label")
    page.grid("I7", places[:-1], "input", TENTHS)
    page.sheet.set_column("G:G", 3)
    page.sheet.set_column("H:H", 15)
    page.sheet.set_column("C:C", 15)

    headings = ["Customer no.", "Name", "East, km", "North, km", "Leg, km"]
    page.table(6, "Route", headings, ["Leave", *(f"Call {i + 1}" for i in range(count)), "Return"])
    page.column("B8", range(1, count + 1), "decision", "0")
    for row, (name, place) in enumerate(CUSTOMERS.items(), 8):
        for at, (column, shows) in enumerate(zip("CDE", (name, *place), strict=True), 1):
            page.formula(f"{column}{row}", f"=INDEX({customers},B{row},{at})", TENTHS, shows)
    for row in (7, last):
        for column, source, shows in zip("CDE", "HIJ", ("Depot", 0, 0), strict=True):
            page.formula(f"{column}{row}", f"=${source}$7", TENTHS, shows)
    for row, leg in enumerate(legs, 8):
        straight = f"=SQRT((D{row}-D{row - 1})^2+(E{row}-E{row - 1})^2)"
        page.formula(f"F{row}", straight, TENTHS, leg)

    page.names(SOL=f"B8:B{last - 1}", ALLDIFF=f"B8:B{last - 1}", OBJ_MIN="B4")
    page.footer(last + 2, "The model is declared by names: SOL, ALLDIFF and OBJ_MIN.")
    _route_map(page, last)


def _route_map(page: Page, last: int) -> None:
    chart = page.book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
    east, north = (page.reference(f"{column}7:{column}{last}") for column in "DE")
    marker = {"type": "circle", "size": 6, "fill": {"color": NAVY}, "border": {"color": NAVY}}
    line = {"color": NAVY, "width": 1.25}
    chart.add_series({"categories": east, "values": north, "marker": marker, "line": line})
    axis = {"min": -15, "max": 15, "major_gridlines": {"visible": False}, "label_position": "low"}
    chart.set_x_axis(axis | {"line": {"color": "#BFBFBF"}, "num_format": "0"})
    chart.set_y_axis(axis | {"line": {"color": "#BFBFBF"}, "num_format": "0"})
    chart.set_legend({"none": True})
    chart.set_size({"width": 460, "height": 460})
    page.sheet.insert_chart("K6", chart, {"x_offset": 12})
