"""The marks of other add-ins, whose models sheetopt recognises and does not read."""

import re
from collections.abc import Iterable, Iterator

from sheetopt.sheet_model.sources.google_opensolver import stored_columns
from sheetopt.workbook.book import Formula
from sheetopt.workbook.formula.evaluator import Evaluator

_SIMULATED = "sheetopt does not simulate: it takes the number saved in each uncertain cell."
# An add-in, how its functions begin, its hidden sheet, and what is not read.
_ADD_INS = (
    ("Frontline's Analytic Solver", r"_xl(?:dudf_|l\.)Psi", "", "uncertain cells and statistics"),
    ("@RISK", r"_xll\.Risk", "ro_HiddenInfo", "distributions and RISKOptimizer model"),
    ("Crystal Ball", r"_xll\.CB\.", "CB_DATA_", "assumptions, forecasts and OptQuest model"),
)
_LOST_IN_DOWNLOAD = (
    "The workbook had a model of OpenSolver for Google Sheets, but its cells were lost when it was "
    "downloaded."
)
_STUDIO = re.compile("SolverStudio|<StoredFile")


def unread_models(evaluator: Evaluator, formulas: Iterable[Formula]) -> Iterator[str]:
    """A note on each. Only these `formulas` are searched."""
    book, calls = evaluator.book, "\n".join([x.text for x in formulas if "_xl" in x.text])
    for add_in, function, sheet, parts in _ADD_INS:
        if book.sheet_number(sheet) is not None or re.search(function, calls, re.IGNORECASE):
            yield f"The workbook uses {add_in}, whose {parts} are not read. {_SIMULATED}"
    if any(map(_STUDIO.search, book.attachments())):
        yield "The workbook holds a SolverStudio program, which is neither read nor run."


def lost_models(evaluator: Evaluator) -> str:
    """Sentences to go before the remedy, for a workbook in which no model was found."""
    sheets = evaluator.book.sheets
    notes = list(unread_models(evaluator, (x for each in sheets for x in each.formulas.values())))
    if any("modelsheet" not in entries for entries in stored_columns(evaluator)):
        notes.insert(0, _LOST_IN_DOWNLOAD)
    return "".join(f"{note} " for note in notes)
