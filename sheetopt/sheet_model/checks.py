"""What must hold of any declaration, wherever it came from."""

from sheetopt.messages import Remedy, SheetoptError, listing, sentence
from sheetopt.sheet_model.declaration import Declaration
from sheetopt.workbook.address import SHEET_STEP, Cell
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.formula.program import Program


def check_variables(program: Program, declaration: Declaration, overwrite_formulas: bool) -> None:
    book, variables = program.book, set(declaration.variables)
    if not variables:
        raise SheetoptError("The model has no variable cells. ", Remedy.GIVE_VARIABLES)
    check_tables(book, variables, "variable")
    with_formulas: list[Cell] = []
    with_text: list[Cell] = []
    for sheet in sorted(set(map(SHEET_STEP.__rfloordiv__, declaration.variables))):
        grid = book.sheets[sheet].grid
        with_formulas += sorted(variables & grid.formulas.keys())
        if str in map(type, map(grid.constants.get, declaration.variables)):
            with_text += [c for c in declaration.variables if type(grid.constants.get(c)) is str]
    for cell in with_formulas:
        formula = book.formula(cell)
        if formula and formula.span and formula.span.size > 1:
            raise SheetoptError(
                f"The variable cell {book.address(cell)} is filled by the array formula in "
                f"{formula.span.a1()}. Replace that with numbers, or choose other variable cells."
            )
    if with_formulas and not overwrite_formulas:
        raise SheetoptError(
            f"Solving would destroy the formula in the variable cell "
            f"{listing(with_formulas, program.describe, 3)}. ",
            Remedy.FREE_VARIABLE,
        )
    for cells, contents in ((with_formulas, "formula"), (with_text, "text")):
        if cells:
            declaration.warnings.append(
                f"The answer replaces the {contents} in {listing(cells, book.address)}."
            )


def check_tables(book: Workbook, changing: set[Cell], role: str) -> None:
    for table in book.tables.values():
        for what, rows in table.fixed_rows().items():
            if cells := changing.intersection(rows.cells()):
                raise SheetoptError(
                    f"The {role} cell {book.address(min(cells))} is {what} of a table, which "
                    f"must not be overwritten. Take it out of the {role}s."
                )


def check_rules(program: Program, declaration: Declaration) -> None:
    variables = set(declaration.variables)
    for rule in declaration.rules:
        if others := [cell for cell in rule.cells if cell not in variables]:
            raise SheetoptError(
                sentence(rule.title) + f" covers {listing(others, program.book.address)}, but only "
                f"variable cells can be declared {rule.kind}. Add them to the variables, or "
                "correct, rename or remove it."
            )
        if rule.weights is not None and len(rule.weights) != len(rule.cells):
            raise SheetoptError(
                sentence(rule.title) + f" has {len(rule.cells)} cells but its reference row has "
                f"{len(rule.weights)}. Make them the same size."
            )
