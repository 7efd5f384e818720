"""`sheetopt solve`."""

from typing import Any

import sheetopt
from sheetopt import Result, SheetoptError
from sheetopt.cli.output import Outcome, json_outline
from sheetopt.cli.progress import progress_line
from sheetopt.cli.search import take_options
from sheetopt.report.terminal import summary

_BEST_FIRST = ("optimal", "feasible", "no_solution", "unbounded", "infeasible")
_FOR_ONE_MODEL = (
    *("sheet", "variables", "constraints", "objective", "maximize", "minimize", "target"),
    *("integer", "binary", "non_negative", "merge", "quadratic", "osl_bounds"),
)


def solve(options: dict[str, Any], as_json: bool) -> Outcome:
    every_model = options.pop("all")
    options["options"] = take_options(options)
    with progress_line() as show:
        if every_model:
            results = sheetopt.solve_all(**_for_all_models(options), on_progress=show)
        else:
            results = [sheetopt.solve(**options, on_progress=show)]
    code = 0 if all(result.solved for result in results) else 1
    if as_json:
        return Outcome(_combined(results) if every_model else results[0].to_dict(), code)
    return Outcome("\n\n".join([*map(summary, results), _files_written(results)]), code)


def _for_all_models(options: dict[str, Any]) -> dict[str, Any]:
    for name in _FOR_ONE_MODEL:
        if options[name] is not None and options[name] is not False:
            flag = name.replace("_", "-")
            raise SheetoptError(f"--{flag} is about one model, so it cannot be used with --all.")
    return {name: value for name, value in options.items() if name not in _FOR_ONE_MODEL}


def _files_written(results: list[Result]) -> str:
    workbook = next((result.output for result in results if result.output), None)
    solved, lines = sum(result.solved for result in results), []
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
    status = max((result.status for result in results), key=_BEST_FIRST.index)
    solved = sum(result.solved for result in results)
    combined = json_outline(status, f"Solved {solved} of {len(results)} models.")
    for key in ("warnings", "variables", "constraints", "conflict"):
        combined[key] = [item for model in models for item in model[key]]
    for key in ("output", "html", "timings"):
        combined[key] = next((model[key] for model in models if model[key]), None)
    return combined | {"models": models}
