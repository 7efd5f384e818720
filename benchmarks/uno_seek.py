"""Run LibreOffice's Goal Seek on a workbook and save it, or only calculate the workbook afresh.

usage: uno_seek.py PIPE BOOK VARIABLE FORMULA [TARGET]. This runs in LibreOffice's Python.
"""

import json
import sys

from uno_solve import connect, open_hidden


def cell(document, reference):
    sheet, address = reference.split("!")
    return document.Sheets.getByName(sheet).getCellRangeByName(address)


def main(pipe, path, variable, formula, target=None):
    document = open_hidden(connect(pipe), path)
    variable, formula = cell(document, variable), cell(document, formula)
    if target is None:
        document.calculateAll()
    else:
        variable.Value = document.seekGoal(formula.CellAddress, variable.CellAddress, target).Result
        document.store()
    print(json.dumps({"variable": variable.Value, "reached": formula.Value}))
    document.close(True)


if __name__ == "__main__":
    main(*sys.argv[1:])
