"""Solving a matrix file by way of its tidy workbook, so that every check and report applies."""

import time
from pathlib import Path
from tempfile import TemporaryDirectory

from sheetopt.api.destination import Destination
from sheetopt.api.matrix.sources import ModelFiles
from sheetopt.api.matrix.tidy import VARIABLES, tidy_workbook
from sheetopt.api.outputs import Outputs
from sheetopt.api.solving import solve_model
from sheetopt.messages import SheetoptError
from sheetopt.report.result import Result
from sheetopt.sheet_model.declaration import Flags
from sheetopt.solver.core.options import Options
from sheetopt.solver.core.solution import OnProgress
from sheetopt.workbook.files import replace_file
from sheetopt.workbook.formats.opening import MATRIX_SUFFIXES


def solve_matrix(
    sources: ModelFiles,
    destination: Destination,
    reports: set[str],
    write: bool,
    options: Options,
    on_progress: OnProgress | None,
) -> Result:
    start, target = time.perf_counter(), _target(destination, write)
    if target:
        sources.check_output(target)
    model = sources.read()
    workbook = tidy_workbook(model)
    with TemporaryDirectory(prefix="sheetopt-") as folder:
        draft = Path(folder, destination.source.name)  # the web page takes its title from this
        replace_file(draft, lambda stream: stream.write(workbook))
        seconds = time.perf_counter() - start
        outputs = Outputs(Destination(draft, target, in_place=False), reports, write)
        job = outputs.open(options)
        job.timings["read"] += seconds
        declaration = job.declare(None, Flags())
        result = solve_model(
            job, declaration, options, outputs.reports_for(job, declaration), on_progress
        )
        # The workbook states bounds as constraints, but to the file they are not rows.
        result.constraints = [x for x in result.constraints if not x.cell.startswith(VARIABLES)]
        result.constraint_count = sum(row.kind != "N" for row in model.rows.values())
        result.warnings[:0] = model.notes
        outputs.write(job, [result])
    return result


def _target(destination: Destination, write: bool) -> Path | None:
    source, output = destination.source, destination.output
    if destination.in_place:
        raise SheetoptError(
            f"{destination.title} is a matrix file, which has no place for an answer. Leave out "
            "--in-place, and the answer goes into a workbook."
        )
    if output and output.suffix.lower() != ".xlsx":
        raise SheetoptError(
            f"The answer to a matrix file is a workbook, so {output.name} will not do. "
            "Give an output name that ends in .xlsx."
        )
    if output or not write:
        return output
    plain = source.with_suffix("") if source.suffix.lower() == ".gz" else source
    has_ending = plain.suffix.lower() in (*MATRIX_SUFFIXES, ".txt", ".xlsx")
    return source.with_name(f"{plain.stem if has_ending else plain.name}.solved.xlsx")
