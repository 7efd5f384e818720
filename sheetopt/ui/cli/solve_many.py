"""`sheetopt solve` with several workbooks, or on a cluster."""

import re
from pathlib import Path
from typing import Any

import sheetopt
from sheetopt import Result, SheetoptError
from sheetopt.api.options import FilePaths
from sheetopt.messages import listing, note_lines
from sheetopt.report.render.many_text import batch_headline, batch_text
from sheetopt.report.result import worst_status
from sheetopt.ui.cli.output import Printout, json_outline
from sheetopt.ui.cli.progress import tally_progress

_ANSWER = re.compile(r"(.+)\.(?:solved|sweep)\.\w+")


def solve_many(names: list[str], options: dict[str, Any], as_json: bool) -> Printout:
    paths, left_out = _without_leftovers(list(dict.fromkeys(map(Path, names))))
    results = results_of(paths, options)
    status, timings = worst_status(results), _timings(results)
    code = 2 if status == "error" else int(not all(result.solved for result in results))
    warnings = left_out + [f"{_which(x)}: {text}" for x in results for text in x.warnings]
    if as_json:
        listed = [result.to_dict() for result in results]
        details = {"warnings": warnings, "timings": timings, "results": listed}
        return Printout(json_outline(status, batch_headline(results)) | details, code)
    remarks = [f"{_which(x)}: {x.message}" for x in results if x.status != "optimal" or x.doubt]
    remarks += note_lines(warnings)
    text = "\n\n".join(filter(None, [batch_text(results), "\n".join(remarks)]))
    return Printout(text, code, remarks, timings)


def results_of(paths: FilePaths, options: dict[str, Any]) -> list[Result]:
    for name in ("merge", "quadratic", "osl_bounds"):
        if options.pop(name, None):
            flag = name.replace("_", "-")
            raise SheetoptError(f"--{flag} is for one matrix file at a time, on this computer.")
    with tally_progress(options.pop("quiet"), "workbooks") as show:
        return sheetopt.solve_many(paths, **options, on_progress=show)


def _without_leftovers(paths: list[Path]) -> tuple[list[Path], list[str]]:
    """`*.xlsx` also matches the answers of an earlier run, and Excel's notes of open files."""
    sources = {path.parent / name for path in paths for name in (path.name, path.stem)}
    kept, outputs = [], []
    for path in paths:
        found = _ANSWER.fullmatch(path.name)
        if found and path.parent / found[1] in sources:
            outputs.append(path)
        elif not (path.name.startswith("~$") and path.parent / path.name[2:] in sources):
            kept.append(path)
    return kept, [f"Left out, as the output of an earlier run: {listing(outputs)}."] * bool(outputs)


def _which(result: Result) -> str:
    return f"{result.source}, sheet {result.sheet}" if result.sheet else str(result.source)


def _timings(results: list[Result]) -> dict[str, float]:
    """Summed over the workbooks. The models of one workbook share their timings."""
    total: dict[str, float] = {}
    for timings in {result.source: result.timings for result in results}.values():
        for stage, seconds in timings.items():
            total[stage] = total.get(stage, 0.0) + seconds
    return total
