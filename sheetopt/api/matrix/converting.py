"""Writing the model of some files as one file, in the format that its name asks for."""

import gzip
from pathlib import Path

from sheetopt.api.matrix.recognise import is_matrix_file
from sheetopt.api.matrix.sources import ModelFiles
from sheetopt.api.matrix.tidy import tidy_workbook
from sheetopt.messages import SheetoptError
from sheetopt.model.files.lp_writer import write_lp
from sheetopt.model.files.mps_writer import write_mps
from sheetopt.report.result import Written
from sheetopt.workbook.files import replace_file
from sheetopt.workbook.formats.xlsx.package import Package

_WRITERS = {".mps": write_mps, ".qps": write_mps, ".lp": write_lp}


def convert_files(sources: ModelFiles, target: Path) -> Written:
    is_packed = target.suffix.lower() == ".gz"
    suffix = Path(target.stem if is_packed else target).suffix.lower()
    if suffix not in _WRITERS and (suffix != ".xlsx" or is_packed):
        raise SheetoptError(
            f"The name {target.name} does not say which format to write. "
            "End it in .xlsx, .mps, .lp, .mps.gz or .lp.gz."
        )
    sources.check_output(target)
    if suffix == ".xlsx":
        return _write_workbook(sources, target)
    text, notes = _WRITERS[suffix](sources.read())
    data = gzip.compress(text.encode(), mtime=0) if is_packed else text.encode()
    replace_file(target, lambda stream: stream.write(data))
    return Written(target, notes)


def _write_workbook(sources: ModelFiles, target: Path) -> Written:
    model, (first, *others) = sources.read(), sources.paths
    if not (others or sources.quadratic or is_matrix_file(first)):
        raise SheetoptError(
            f"{first} is already a workbook, and only its model would be carried over. "
            "Convert it to .mps or .lp, or solve it as it is."
        )
    package = Package(tidy_workbook(model), str(target))
    replace_file(target, lambda stream: package.write(stream, {}))
    return Written(target, model.notes)
