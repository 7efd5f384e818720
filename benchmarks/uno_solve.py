"""Solve a benchmark workbook in place with LibreOffice's linear Solver.

usage: uno_solve.py PIPE BOOK. This runs in LibreOffice's Python, so it imports only uno and the
standard library.
"""

import json
import sys
import time
from xml.etree import ElementTree
from zipfile import ZipFile

import uno

ENGINES = ["com.sun.star.comp.Calc.CoinMPSolver", "com.sun.star.comp.Calc.LpsolveSolver"]
OPERATORS = {"1": "LESS_EQUAL", "2": "EQUAL", "3": "GREATER_EQUAL", "4": "INTEGER"}


def connect(pipe):
    """Wait for LibreOffice to listen; the caller's timeout ends the wait if it never does."""
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstance("com.sun.star.bridge.UnoUrlResolver")
    not_yet = uno.getClass("com.sun.star.connection.NoConnectException")
    while True:
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ServiceManager")
        except not_yet:
            time.sleep(0.02)


def saved_model(path):
    with ZipFile(path) as archive:
        names = ElementTree.fromstring(archive.read("xl/workbook.xml")).findall(".//{*}definedName")
    return {name.get("name").removeprefix("solver_"): name.text for name in names}


def addresses(sheet, reference):
    area = sheet.getCellRangeByName(reference.removeprefix("Model!")).RangeAddress
    return [
        uno.createUnoStruct("com.sun.star.table.CellAddress", area.Sheet, column, row)
        for row in range(area.StartRow, area.EndRow + 1)
        for column in range(area.StartColumn, area.EndColumn + 1)
    ]


def constraints(sheet, model):
    for number in range(1, int(model["num"]) + 1):
        left, relation, right = (model[f"{part}{number}"] for part in ("lhs", "rel", "rhs"))
        operator = uno.Enum("com.sun.star.sheet.SolverConstraintOperator", OPERATORS[relation])
        limits = addresses(sheet, right) if "!" in right else None
        for index, cell in enumerate(addresses(sheet, left)):
            limit = limits[index] if limits else 0.0 if relation == "4" else float(right)
            yield uno.createUnoStruct("com.sun.star.sheet.SolverConstraint", cell, operator, limit)


def cells(document, reference):
    return document.Sheets.getByName("Model").getCellRangeByName(reference.removeprefix("Model!"))


def pose(solver, document, model):
    sheet = document.Sheets.getByName("Model")
    variables, (objective,) = addresses(sheet, model["adj"]), addresses(sheet, model["opt"])
    solver.Document, solver.Objective, solver.Variables = document, objective, variables
    solver.Constraints = list(constraints(sheet, model))
    solver.Maximize = model["typ"] == "1"


def solve(services, document, model):
    solver = next(filter(None, map(services.createInstance, ENGINES)), None)
    if solver is None:
        sys.exit("This LibreOffice has no linear solver.")
    pose(solver, document, model)
    solver.NonNegative = True
    start = time.perf_counter()
    solver.solve()
    seconds = time.perf_counter() - start
    if not solver.Success:
        sys.exit(f"No solution. {solver.StatusDescription}")
    write_answer(cells(document, model["adj"]), solver.Solution)
    return {"objective": cells(document, model["opt"]).Value, "timings": {"solve": seconds}}


def write_answer(area, values):
    width = area.Columns.Count
    area.setDataArray([values[first : first + width] for first in range(0, len(values), width)])


def open_hidden(services, path):
    desktop = services.createInstance("com.sun.star.frame.Desktop")
    hidden = uno.createUnoStruct("com.sun.star.beans.PropertyValue")
    hidden.Name, hidden.Value = "Hidden", True
    return desktop.loadComponentFromURL(uno.systemPathToFileUrl(path), "_blank", 0, [hidden])


def load(services, path):
    document = open_hidden(services, path)
    # The stored results are all 0, and LibreOffice would trust them.
    document.calculateAll()
    return document


def main(pipe, path):
    services = connect(pipe)
    document = load(services, path)
    result = solve(services, document, saved_model(path))
    document.store()
    document.close(True)
    print(json.dumps(result))


if __name__ == "__main__":
    main(*sys.argv[1:])
