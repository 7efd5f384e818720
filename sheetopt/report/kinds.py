"""The table of reports, from which every front offers, works out and shows them."""

from typing import Any, NamedTuple

from sheetopt.workbook.additions import ALTERNATIVES as ALTERNATIVES

NO_ANSWER = "feasibility"


class ReportKind(NamedTuple):
    """Functions are named as `module:function` within this package, and imported on use."""

    name: str  # its title is this and "Report"
    tables: str  # (result) -> list[ReportTable]
    work_out: str = ""  # (result, case, values, seconds) fills in the result's fields
    tick_box: str = ""  # what it shows, for the page. With no box, the page always makes it.
    ticked: bool = False
    icon: str = "TableInsertExcel"  # Office's name for the picture on the ribbon's button
    tip: str = ""  # that button's, after "Solve, and add a sheet"


# Those that can be asked for, in the order shown. The keys are stored in workbooks.
REPORTS = {
    "answer": ReportKind(
        "Answer", "tables:answer_tables", tip="with the values and the constraints that bind"
    ),
    "sensitivity": ReportKind(
        "Sensitivity",
        "tables:sensitivity_tables",
        "explain.sensitivity:add_sensitivity",
        tick_box="what each limit is worth",
        ticked=True,
        icon="WhatIfAnalysisMenu",
        tip="with shadow prices and the ranges over which they hold",
    ),
    "limits": ReportKind(
        "Limits",
        "tables:limits_tables",
        "explain.limits:add_limits",
        tick_box="how far each variable can move",
        icon="ConditionalFormattingHighlightBetween",
        tip="that shows how far each variable can move",
    ),
}
KINDS = REPORTS | {
    ALTERNATIVES: ReportKind("Alternatives", "alternatives:alternatives_tables"),
    NO_ANSWER: ReportKind("Feasibility", "tables:no_answer_tables"),
}


def imported(function: str) -> Any:
    from importlib import import_module

    module, name = function.split(":")
    return getattr(import_module(f"sheetopt.report.{module}"), name)
