"""Time formulas that are copied down over long ranges, and layout detection, at two sizes.

Times are CPU seconds in one process. Ten times the rows would cost 100 times as much if each
formula read its whole range.
"""

import argparse
import gc
import random
import time
from collections.abc import Callable
from functools import partial

from sheetopt.model.expression import Variable
from sheetopt.model.flatten import Flattener
from sheetopt.sheet_model.detect import propose
from sheetopt.workbook.address import Area
from sheetopt.workbook.book import Formula, Grid, Sheet, Workbook
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.program import Program

# A has a name for each row, B one of 50 groups, C amounts, and D and E days. # is the last row.
LINEAR = [
    'SUMIFS(C:C,D:D,"<="&D2,E:E,">"&E2)',
    "SUMIF(B2:B$#,B2,C2:C$#)",
    "SUBTOTAL(109,C$2:C2)",
    "SUMPRODUCT((B$2:B2=B2)*C$2:C2)",
]
OTHERS = [
    'SUMIFS(C:C,A:A,"*"&MID(A2,3,6)&"*")',
    'COUNTIF(A:A,"<"&A2)',
    "COUNTIF(A2:A$#,A2)",
    'MAXIFS(C$2:C2,D$2:D2,"<="&D2)',
    "STDEV(C$2:C2)",
    "MEDIAN(C$2:C2)",
    "AGGREGATE(16,6,C2:C$#,0.9)",
]


def sheet(rows: int, cells: dict[str, str | float | Callable[[], str | float]]) -> Workbook:
    grid = Grid()
    for address, content in cells.items():
        area = Area.parse(0, address.replace("#", str(rows + 1)))
        if isinstance(content, str) and content[0] == "=":
            formula = Formula(content[1:].replace("#", str(rows + 1)), area.first)
            grid.formulas |= dict.fromkeys(area.cells(), formula)
        else:
            grid.constants |= {c: content() if callable(content) else content for c in area.cells()}
    return Workbook([Sheet("Model", lambda: grid)], {}, {})


def read(book: Workbook, variables: Area | None) -> None:
    """Every formula: on plain numbers, or else as far as the rows of a model."""
    inputs = {cell: Variable(at) for at, cell in enumerate(variables.cells() if variables else ())}
    evaluator = Evaluator(Program(book), inputs)
    results = list(map(evaluator.value, book.sheets[0].formulas))
    if inputs:
        list(map(Flattener(results, len(inputs)).affine, results))


def copied(formula: str, on_variables: bool, rows: int) -> Callable[[], None]:
    choose = random.Random(rows)
    columns = {
        "A2:A#": lambda: f"P{choose.randrange(10**7):07}",
        "B2:B#": lambda: f"Group {choose.randrange(50)}",
        "C2:C#": choose.random,
        "D2:E#": lambda: float(choose.randrange(rows)),
        "F2:F#": f"={formula}",
    }
    return partial(read, sheet(rows, columns), Area(0, 1, 2, rows, 2) if on_variables else None)


def detection(rows: int) -> Callable[[], None]:
    choose = random.Random(rows)
    headings = ("Week", "Make", "Cost", "Demand", "Stock", "Spent", "", "Limit")
    cells = {f"{letter}1": text for letter, text in zip("ABCDEFGH", headings, strict=True) if text}
    cells |= {"A2:A#": lambda: f"Week {choose.randrange(10**7)}", "B2:B#": 0.0}
    cells |= {"C2:D#": choose.random, "E2": "=B2-D2", "E3:E#": "=E2+B3-D3", "F2:F#": "=B2*C2"}
    cells |= {"G2:G#": "<=", "H2:H#": choose.random, "J1": "Minimise", "K1": "=SUM(F2:F#)"}
    book = sheet(rows, cells)

    def detect() -> None:
        proposal = propose(Evaluator(Program(book), {}), 0)
        assert proposal
        assert proposal.spec.variables[0].cells == f"Model!B2:B{rows + 1}"

    return detect


def seconds(work: Callable[[], None]) -> float:
    gc.collect()
    began = time.process_time()
    work()
    return time.process_time() - began


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=10_000, help="the larger size (default 10000)")
    parser.add_argument("--only", default="", help="the shapes with this text in their names")
    options = parser.parse_args()
    shapes = {f"`{each}`": partial(copied, each, False) for each in LINEAR + OTHERS}
    shapes |= {f"`{each}` on variables": partial(copied, each, True) for each in LINEAR}
    shapes["Detection, with two formulas and a sign in each row"] = detection
    sizes = options.rows // 10, options.rows
    gc.disable()  # as the command does
    print(f"| Shape | {sizes[0]:,} rows | {sizes[1]:,} rows | Growth |\n|---|---|---|---|")
    for name, make in shapes.items():
        if options.only in name:
            make(100)()  # imports are not counted
            few, many = (seconds(make(rows)) for rows in sizes)
            print(f"| {name} | {few:.2f} | {many:.2f} | {many / few:.0f} |", flush=True)


if __name__ == "__main__":
    main()
