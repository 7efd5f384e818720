"""A named model as a sparse workbook with live formulas.

Formulas find rows and columns by number. SUMIF and MATCH would take `x` for `X`, `1E3` for 1000
and `*` for anything, so names are only ever labels.
"""

from collections.abc import Iterable, Iterator
from itertools import groupby
from math import isfinite

from sheetopt.api.matrix.sheet_writer import Heading, MatrixSheet, Value
from sheetopt.messages import SheetoptError
from sheetopt.model.files import restate
from sheetopt.model.files.named_model import Column, NamedModel, NamedSet, Row
from sheetopt.workbook.address import MAX_ROWS
from sheetopt.workbook.book import DefinedName, Workbook
from sheetopt.workbook.formats.convert.book import to_xlsx
from sheetopt.workbook.formats.imported import Imported
from sheetopt.workbook.literals import MAX_FORMULA

VARIABLES = "Variables"
_OBJECTIVE_ROW, _FIRST_VARIABLE, _FIRST = 5, 8, 5
_AREAS_IN_A_NAME = 100
_KEY = Heading("No.", "key")
# One formula for every kind of row, so that a limit typed into a blank cell counts.
_TEST = (
    'IF(D{0}="",IF(E{0}="",TRUE,C{0}<=E{0}),IF(E{0}="",C{0}>=D{0},'
    "IF(D{0}=E{0},C{0}=D{0},AND(C{0}>=D{0},C{0}<=E{0}))))"
)
_BROKEN = (
    'OR(AND($D{0}<>"",$C{0}<$D{0}-0.000001*(1+ABS($D{0}))),'
    'AND($E{0}<>"",$C{0}>$E{0}+0.000001*(1+ABS($E{0}))))'
)


def tidy_workbook(model: NamedModel) -> bytes:
    """An .xlsx file, not packed, in which every variable is 0.

    The model gains helpers for its semi-continuous columns.
    """
    restate.semicontinuous_to_switches(model)
    workbook = Imported(Workbook([], {}, {}))
    _Layout(model, workbook).write()
    return to_xlsx(workbook, model.name)


class _Layout:
    def __init__(self, model: NamedModel, workbook: Imported) -> None:
        self._model, self._workbook = model, workbook
        self._numbers = {name: number for number, name in enumerate(model.columns, 1)}
        self._rows = [(model.objective_name, model.objective), *model.rows.items()]
        self._is_quadratic = any(row.products for _, row in self._rows)
        self._entries = sum(len(row.terms) + len(row.products) for _, row in self._rows)

    def write(self) -> None:
        model = self._model
        members = sum(len(each.weights) for each in model.sets)
        longest = max(self._entries, len(model.columns), len(model.rows), members)
        if longest > MAX_ROWS - _FIRST_VARIABLE:
            raise SheetoptError(
                f"The model needs a list of {longest:,} rows, and a sheet holds {MAX_ROWS:,}. "
                "Give a model of this size to a solver directly."
            )
        self._variables()
        self._constraints()
        self._coefficients()
        if model.sets:
            self._sets()

    def _total(self, row: int) -> str:
        last, terms = _FIRST + max(self._entries, 1) - 1, "H" if self._is_quadratic else "F"
        keys = f"Coefficients!$A${_FIRST}:$A${last}"
        return f"SUMIF({keys},A{row},Coefficients!${terms}${_FIRST}:${terms}${last})"

    def _variables(self) -> None:
        model, first = self._model, _FIRST_VARIABLE
        note = "Limits can be edited. The names OBJ_ and INT_ set the direction and the types."
        sheet = MatrixSheet(self._workbook, VARIABLES, ["Model", model.name], note)
        self._objective(sheet)
        headings = [_KEY, Heading("Variable", "text"), Heading("Value", "answer")]
        headings += [*_limit_headings(first), Heading("Type", "text")]
        rows: list[list[Value]] = [
            [number, name, 0.0, *_limits(column), "integer" if column.integer else "continuous"]
            for number, (name, column) in enumerate(model.columns.items(), 1)
        ]
        sheet.table(first, headings, rows)
        last = first + len(rows) - 1
        sheet.keep_in_view(first - 1, _red(first, last))
        sheet.label_rows_by("B")
        self._name("SOL", f"{VARIABLES}!$C${first}:$C${last}")
        self._name("CON_variables", f"{VARIABLES}!$F${first}:$F${last}")
        areas = list(self._areas(name for name, column in model.columns.items() if column.integer))
        for number, at in enumerate(range(0, len(areas), _AREAS_IN_A_NAME), 1):
            self._name(f"INT_{number}", ",".join(areas[at : at + _AREAS_IN_A_NAME]))

    def _objective(self, sheet: MatrixSheet) -> None:
        model, row = self._model, _OBJECTIVE_ROW
        headings = [
            _KEY,
            Heading("Maximise" if model.maximize else "Minimise", "text"),
            Heading("Value", "goal", f"{self._total(row)}+D{row}"),
            Heading("Constant", "number"),
        ]
        sheet.table(row, headings, [[0, model.objective_name, model.offset, model.offset]])
        self._name("OBJ_MAX" if model.maximize else "OBJ_MIN", f"{VARIABLES}!$C${row}")

    def _constraints(self) -> None:
        note = "A value outside its limits is red. Rounding alone can make the exact test FALSE."
        sheet = MatrixSheet(self._workbook, "Constraints", ["Constraints"], note)
        rows: list[list[Value]] = [
            [number, name, 0.0, *_limits(row)]
            for number, (name, row) in enumerate(self._model.rows.items(), 1)
        ]
        value = Heading("Value", "number", self._total(_FIRST))
        headings = [_KEY, Heading("Constraint", "text"), value, *_limit_headings(_FIRST)]
        sheet.table(_FIRST, headings, rows)
        last = _FIRST + len(rows) - 1
        sheet.keep_in_view(_FIRST - 1, _red(_FIRST, last) if rows else None)
        sheet.label_rows_by("B")
        if rows:
            self._name("CON_rows", f"Constraints!$F${_FIRST}:$F${last}")

    def _coefficients(self) -> None:
        note = "The formulas go by the numbers, not the names. Row 0 is the objective."
        sheet = MatrixSheet(self._workbook, "Coefficients", ["Coefficients"], note)
        values = f"{VARIABLES}!$C${_FIRST_VARIABLE}:$C${_FIRST_VARIABLE + len(self._numbers) - 1}"
        term = f"E{{0}}*INDEX({values},C{{0}})"
        if self._is_quadratic:
            term = f'G{{0}}*INDEX({values},C{{0}})*IF(E{{0}}="",1,INDEX({values},E{{0}}))'
        headings = [_KEY, Heading("Row", "text"), _KEY, Heading("Variable", "text")]
        headings += [_KEY, Heading("Times variable", "text")] * self._is_quadratic
        headings += [
            Heading("Coefficient", "number"),
            Heading("Term", "number", term.format(_FIRST)),
        ]
        sheet.table(_FIRST, headings, [[*entry, 0.0] for entry in self._listed()])
        sheet.keep_in_view(_FIRST - 1)

    def _listed(self) -> Iterator[list[Value]]:
        numbers, blanks = self._numbers, [None, None] * self._is_quadratic
        for number, (name, row) in enumerate(self._rows):
            for column, weight in row.terms.items():
                yield [number, name, numbers[column], column, *blanks, weight]
            for (first, second), weight in row.products.items():
                yield [number, name, numbers[first], first, numbers[second], second, weight]

    def _sets(self) -> None:
        note = "The names SOS1_, SOS2_ and SOS3_ hold the members. The weights give their order."
        sheet = MatrixSheet(self._workbook, "Sets", ["Ordered sets"], note)
        rows: list[list[Value]] = []
        for number, members in enumerate(self._model.sets, 1):
            columns = sorted(members.weights, key=self._numbers.__getitem__)
            name, top = f"SOS{members.kind}_{number}", _FIRST + len(rows)
            rows += ([number, members.name, members.kind, c, members.weights[c]] for c in columns)
            self._name(name, self._members(members, columns))
            self._name(f"{name}_REF", f"Sets!$E${top}:$E${top + len(columns) - 1}")
        headings = [
            _KEY,
            Heading("Set", "text"),
            Heading("Type", "key"),
            Heading("Variable", "text"),
        ]
        sheet.table(_FIRST, [*headings, Heading("Weight", "number")], rows)
        sheet.keep_in_view(_FIRST - 1)
        sheet.label_rows_by("B")

    def _members(self, members: NamedSet, columns: list[str]) -> str:
        text = ",".join(self._areas(columns))
        if len(text) >= MAX_FORMULA:
            raise SheetoptError(
                f"The columns of the set {members.name} are too scattered for one name in Excel. "
                "List them next to each other in the file."
            )
        return text

    def _areas(self, columns: Iterable[str]) -> Iterator[str]:
        rows = (self._numbers[name] + _FIRST_VARIABLE - 1 for name in columns)
        for _, run in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            top, *rest = (row for _, row in run)
            yield f"{VARIABLES}!$C${top}" + (f":$C${rest[-1]}" if rest else "")

    def _name(self, name: str, text: str) -> None:
        self._workbook.book.names[None, name.lower()] = DefinedName(name, None, text)


def _limit_headings(first: int) -> list[Heading]:
    test = Heading("Exact test", "test", _TEST.format(first))
    return [Heading("At least", "number"), Heading("At most", "number"), test]


def _limits(limited: Row | Column) -> list[Value]:
    """The two limits, and whether 0 lies within them."""
    lower, upper = limited.lower, limited.upper
    return [*(limit if isfinite(limit) else None for limit in (lower, upper)), lower <= 0 <= upper]


def _red(first: int, last: int) -> tuple[str, str]:
    return f"C{first}:C{last}", _BROKEN.format(first)
