"""`sheetopt solve`."""

import os
from typing import Any

import sheetopt
from sheetopt import Result, SheetoptError
from sheetopt.api.option_table import MATRIX, MODEL
from sheetopt.api.options import check_count
from sheetopt.messages import note_lines
from sheetopt.report.document import outline
from sheetopt.report.render.terminal import summary
from sheetopt.report.result import doubts, worst_status
from sheetopt.ui.cli.options import inputs_from, take_options
from sheetopt.ui.cli.output import Printout, json_outline
from sheetopt.ui.cli.progress import solve_progress

_FOR_ONE_MODEL = {"sheet": "--sheet", "model": "--model", "values": "--set"} | {
    x.name: x.flags[0] for x in (*MODEL, *MATRIX) if x.name != "overwrite_formulas"
}


def solve(options: dict[str, Any], as_json: bool) -> Printout:
    every_model, paths = options.pop("all"), _matches(options.pop("paths"))
    options["options"] = take_options(options)
    options["values"] = inputs_from(options["values"], "D12=900") or None
    if every_model:
        options = _for_all_models(options)
    if len(paths) > 1:
        from sheetopt.ui.cli.solve_many import solve_many

        return solve_many(paths, options | {"all_models": every_model}, as_json)
    results = _solve_one(paths[0], every_model, options)
    code = 0 if all(result.solved for result in results) else 1
    if as_json:
        return Printout(_combined(results) if every_model else results[0].to_dict(), code)
    text = "\n\n".join([*map(summary, results), _files_written(results)])
    cautions = [outline(x)[0] for x in results if x.status != "optimal" or x.doubt]
    cautions += [line for result in results for line in note_lines(result.warnings)]
    return Printout(text, code, cautions, results[0].timings)


def _solve_one(path: str, every_model: bool, options: dict[str, Any]) -> list[Result]:
    if options["cluster"] is not None:
        from sheetopt.ui.cli.solve_many import results_of

        results = results_of([path], options | {"all_models": every_model})
        if results[0].status == "error":
            raise SheetoptError(results[0].message)
        return results
    del options["cluster"]
    check_count("--workers", workers := options.pop("workers"))
    with solve_progress(options.pop("quiet")) as show:
        if every_model:
            return sheetopt.solve_all(path, **options, on_progress=show)
        return [sheetopt.solve(path, **options, workers=workers, on_progress=show)]


def _matches(names: list[str]) -> list[str]:
    """The shells of Windows leave `*.xlsx` for the program to expand."""
    paths = []
    for name in names:
        found = []
        if ("*" in name or "?" in name) and not os.path.exists(name):
            import glob

            found = sorted(glob.glob(name.replace("[", "[[]")))
        paths += found or [name]
    return paths


def _for_all_models(options: dict[str, Any]) -> dict[str, Any]:
    for sense, cell in options.get("then", ()):
        options[f"then_{sense}"] = cell
    for name, flag in _FOR_ONE_MODEL.items():
        if options[name] is not None and options[name] is not False:
            raise SheetoptError(f"{flag} is about one model, so it cannot be used with --all.")
    return {name: value for name, value in options.items() if name not in _FOR_ONE_MODEL}


def _files_written(results: list[Result]) -> str:
    workbook = next((result.output for result in results if result.output), None)
    solved, lines = sum(result.has_answer for result in results), []
    if workbook and not solved:
        lines.append(
            f"Wrote {workbook} with a Feasibility Report. The variable cells are unchanged."
        )
    elif workbook and solved < len(results):
        lines.append(f"Wrote {workbook} with the answers to {solved} of {len(results)} models")
    elif workbook:
        lines.append(f"Wrote {workbook}")
    if results[0].html:
        lines.append(f"Wrote {results[0].html}")
    return "\n".join(lines) or "No file was written."


def _combined(results: list[Result]) -> dict[str, Any]:
    models = [result.to_dict() for result in results]
    solved = sum(result.solved for result in results)
    message = " ".join([f"Solved {solved} of {len(results)} models.", *doubts(results)])
    combined = json_outline(worst_status(results), message)
    for key in ("warnings", "variables", "constraints", "conflict"):
        combined[key] = [item for model in models for item in model[key]]
    for key in ("output", "html", "timings"):
        combined[key] = next((model[key] for model in models if model[key]), None)
    return combined | {"models": models}
