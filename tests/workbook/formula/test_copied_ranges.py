"""Work that copies of a formula share gives what each gives alone, and grows with the rows."""

import re
import statistics
from itertools import product
from random import Random

import pytest

from sheetopt.model.expression import Variable
from sheetopt.model.flatten import Flattener
from sheetopt.workbook.address import column_letters
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.functions import conditional, running
from sheetopt.workbook.formula.program import Program
from tests.workbook.formula.sheets import DIV0, NA, area_of, calculate, column, same, workbook
from tests.workbook.formula.test_against_libreoffice import compare

ROWS = 56
# `[C]` is a range of column C that is fixed, grows or shrinks, and `C@` is this row's cell of it.
# A has names, B groups, C amounts, and D and E days.
LINEAR = [
    'SUMIFS([C],[A],LEFT(A@,3)&"*")',
    'SUMIFS([C],[A],"<>*"&MID(A@,2,2)&"?*",[B],B@)',
    'SUMIFS([C],[D],"<="&D@,[E],">"&E@)',
    'SUMIFS([C],[D],">"&D@-40,[D],"<"&D@+9,[E],">="&E@-30,[E],"<="&E@+30)',
    'AVERAGEIFS([C],[D],"<>"&D@,[E],">=0")',
    "SUMIF([B],B@,[C])",
    "SUBTOTAL(109,[C])",
    "_xlfn.AGGREGATE(1,5,[C])",
    "SUMPRODUCT(([B]=B@)*ISNUMBER([D]),[C])",
    'SUMPRODUCT(--([D]<E@),--(LEFT([A])="a"),[C])',
]
OTHERS = [
    'COUNTIFS([A],"*"&RIGHT(A@,2)&"*",[D],"<"&E@)',
    'COUNTIF([A],"<"&A@)',
    'COUNTIFS([B],"<>"&B@,[C],"<>")',
    '_xlfn.MAXIFS([C],[D],"<"&D@,[E],">"&E@)',
    '_xlfn.MINIFS([C],[B],"<>"&B@)',
    *["STDEV([C])", "VARP([C])", "DEVSQ([C])", "SUMSQ([C])", "MEDIAN([C])", "PRODUCT([E])"],
    *["PERCENTILE([C],0.3)", "SMALL([C],2)", "RANK(MAX([E]),[E])", "_xlfn.AGGREGATE(14,7,[C],2)"],
    *[
        "SUBTOTAL(3,[C])",
        "SUBTOTAL(104,[C])",
        "_xlfn.AGGREGATE(7,3,[C])",
        "_xlfn.AGGREGATE(12,6,[C])",
    ],
]
BLOCKS = ["MEDIAN([CE])", "STDEV([CE])", 'SUMIF([CD],">"&E@,[DE])', "SUMPRODUCT(([B]=B@)*[DE])"]
WAYS = ["fixed", "growing", "shrinking"]


def data(seed, amounts=(), days=()):
    random = Random(seed)
    columns = [
        lambda: "".join(random.choices("abAc", k=random.randint(3, 6))),
        lambda: random.choice(["ash", "Ash", "elm", "oak"]),
        lambda: random.choice([*amounts, *(random.randint(-99, 999) / 10 for _ in range(20))]),
        lambda: random.choice([*days, *random.sample(range(60), 20)]),
        lambda: random.randint(1, 60),
    ]
    return {(line, at): make() for line, make in enumerate(columns) for at in range(ROWS)}


def sheet(values, formulas, way, across=False):
    def place(line, at, fix=""):
        if across:
            return f"{fix}{column_letters(at)}{line + 1}"
        return f"{column_letters(line)}{fix}{at + 1}"

    def written(formula, at):
        def reference(found):
            first, last = (ord(found[1][end]) - ord("A") for end in (0, -1))
            if found[0][-1] == "@":
                return place(first, at)
            start = place(first, at) if way == "shrinking" else place(first, 0, "$")
            return f"{start}:{place(last, at) if way == 'growing' else place(last, ROWS - 1, '$')}"

        return "=" + re.sub(r"\[?([A-E]+)[]@]", reference, formula)

    return {place(*where): value for where, value in values.items()} | {
        place(line, at): written(formula, at)
        for line, formula in enumerate(formulas, 6)
        for at in range(ROWS)
    }


def alone(monkeypatch):
    """No range is long enough to share work."""
    for module in (running, conditional):
        monkeypatch.setattr(module, "LONG", 10**9)


@pytest.mark.parametrize(("way", "across"), [*product(WAYS, [False]), *product(WAYS[1:], [True])])
def test_copies_agree_with_the_plain_calculation(way, across, monkeypatch):
    values = data(way, amounts=(None, "x", True, "5"), days=(None, "7", False, NA))
    values |= {(0, 3): 12, (0, 9): None, (1, 5): None}
    if across != (way == "shrinking"):
        values |= {(2, 40): DIV0, (2, 55): NA, (2, 11): NA}
    book = workbook(sheet(values, LINEAR + OTHERS + BLOCKS, way, across))
    book.sheets[0].grid.hidden_rows |= {4, 37, 50}
    cells, program = sorted(book.sheets[0].formulas), Program(book)
    shared = Evaluator(program, {})
    for cell in Random(1).sample(cells, len(cells)) if across else cells:
        shared.value(cell)
    alone(monkeypatch)
    plain = Evaluator(program, {})
    for cell in cells:
        assert same(shared.value(cell), plain.value(cell), 1e-12), program.describe(cell)
    assert shared.text_numbers.keys() == plain.text_numbers.keys()


def test_copies_agree_with_libreoffice(book, libreoffice):
    def hide(opened):
        for row in (5, 38, 51):
            opened.active.row_dimensions[row].hidden = True

    values = data(1, amounts=(None, "x"))
    paths = [book(sheet(values, LINEAR + OTHERS, way), adjust=hide) for way in WAYS]
    for path, recalculated in zip(paths, libreoffice(*paths), strict=True):
        differences, _ = compare(path, recalculated)
        assert not differences, "\n".join(differences[:20])


def on_variables(book, rows):
    cells = area_of(book, f"C1:C{rows}").cells()
    evaluator = Evaluator(Program(book), {cell: Variable(at) for at, cell in enumerate(cells)})
    return {cell: evaluator.value(cell) for cell in book.sheets[0].formulas}


@pytest.mark.parametrize("way", WAYS)
def test_copies_on_variables_have_the_plain_values(way, monkeypatch):
    values = data(2)
    book = workbook(sheet(values, LINEAR, way))
    book.sheets[0].grid.hidden_rows |= {4, 37, 50}
    results = {cell: x for cell, x in on_variables(book, ROWS).items() if x is not DIV0}
    flattener, point = Flattener(results.values(), ROWS), [values[2, at] for at in range(ROWS)]

    def worth(form):
        return form.constant + sum(weight * point[at] for at, weight in form.terms.items())

    for definition in flattener.definitions:
        point.append(worth(definition.arguments[0]))
    alone(monkeypatch)
    plain = Evaluator(Program(book), {})
    for cell, result in results.items():
        assert same(worth(flattener.affine(result)), plain.value(cell))


@pytest.mark.parametrize(
    "formula",
    [
        "=SUMIF(A$1:A1,A1,C$1:C1)",
        "=SUMIF(A1:A$1500,A1,C1:C$1500)",
        '=SUMIF(D:D,"<="&D1,C:C)',
        '=SUMIFS(C:C,D:D,"<="&D1,E:E,"<="&E1)',
        "=AVERAGE(C$1:C1)",
        "=SUBTOTAL(9,C$1:C1)",
        "=SUMPRODUCT((A$1:A1=A1)*C$1:C1)",
    ],
)
def test_copies_on_variables_stay_sparse(formula):
    count = 1500
    days = column("D", range(count)) | column("E", Random(1).sample(range(count), count))
    roots = on_variables(workbook({f"A1:A{count}": "a", f"F1:F{count}": formula} | days), count)
    flattener = Flattener(roots.values(), count)
    forms = [
        *map(flattener.affine, roots.values()),
        *(x.arguments[0] for x in flattener.definitions),
    ]
    assert sum(len(form.terms) for form in forms) < count**2 / 12


def test_long_windows_in_the_middle_of_an_order():
    days = Random(1).sample(range(300), 300)
    formula = '=SUMIFS(A:A,A:A,">"&ROW(),A:A,"<="&2*ROW())'
    values = calculate(column("A", days) | {"B1:B140": formula})
    assert values["B1:B140"] == [sum(range(n + 1, 2 * n + 1)) for n in range(1, 141)]


def test_a_running_variance_keeps_its_digits():
    random = Random(1)
    numbers = [1e12 + random.random() for _ in range(99)]
    values = calculate(column("A", numbers) | {"B2:B99": "=VAR(A$1:A2)"})
    assert values["B2:B99"][-1] == statistics.variance(numbers)


def test_a_median_that_feeds_its_own_list():
    values = calculate({"A1": 1, "A2:A200": "=MOD(7*MEDIAN(A$1:A1)+ROW(),31)"})
    expected = [1]
    while len(expected) < 200:
        expected.append((7 * statistics.median(expected) + len(expected) + 1) % 31)
    assert values["A200"] == expected[-1]
    assert values["A1:A200"] == expected


def test_an_index_of_words_misses_no_letter_that_a_pattern_holds_equal():
    words = [f"{stem}{number}" for stem in ("İz", "ız", "Iz", "i*z") for number in range(10, 40)]  # noqa: RUF001
    values = calculate(
        column("A", words)
        | {"B10:B39": '=COUNTIF(A:A,"iZ*"&ROW())', "C10:C39": '=COUNTIF(A:A,"?~*z"&ROW())'}
    )
    assert values["B10:C39"] == [3, 1] * 30
