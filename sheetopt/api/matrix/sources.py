"""One model from the files that the user gave."""

import math
import os
from dataclasses import dataclass, replace
from pathlib import Path

from sheetopt.api.matrix.from_workbook import workbook_model
from sheetopt.api.matrix.recognise import is_matrix_file
from sheetopt.api.options import FilePath
from sheetopt.messages import SheetoptError, listing
from sheetopt.model.files import text
from sheetopt.model.files.lp_reader import read_lp
from sheetopt.model.files.merge import add_coefficients, merge
from sheetopt.model.files.mps_reader import read_mps, read_quadratic
from sheetopt.model.files.named_model import NamedModel
from sheetopt.sheet_model.declaration import Flags
from sheetopt.workbook.files import check_writable, read_bytes


@dataclass(frozen=True)
class ModelFiles:
    paths: list[Path]
    quadratic: FilePath | None
    osl_bounds: bool
    sheet: str | None  # this and the flags are about the first path
    flags: Flags
    title: Path | None = None  # what messages call the first path, if that is only a copy

    def check_output(self, target: Path) -> None:
        for path in [*self.paths, self.quadratic] if self.quadratic else self.paths:
            if os.path.exists(target) and os.path.exists(path) and os.path.samefile(target, path):
                raise SheetoptError(f"The output {target} is also an input. Choose another name.")
        check_writable(target)

    def read(self) -> NamedModel:
        first, *others = self.paths
        is_matrix, title = is_matrix_file(first), self.title or first
        if is_matrix:
            self._refuse_cell_options(title)
            model = _matrix_model(first, title)
        else:
            model = workbook_model(first, self.sheet, self.flags)
        for path in others:
            if is_matrix_file(path):
                other = _matrix_model(path, path)
            else:
                other = workbook_model(path, None, Flags())
            merge(model, other, str(path))
        if self.quadratic is not None:
            _add_quadratic(model, Path(self.quadratic))
        if is_matrix and self.flags.maximize is not None:
            model.maximize = self.flags.maximize
        _bound_integers(model, self.osl_bounds)
        _check_usable(model, title)
        return model

    def _refuse_cell_options(self, title: Path) -> None:
        given = vars(replace(self.flags, maximize=None)) | {"sheet": self.sheet}
        if (then := given.pop("then")) is not None:
            given[f"then_{'maximize' if then[0][1] else 'minimize'}" if then else "one_goal"] = True
        if names := [
            key for key, value in given.items() if value is not None and value is not False
        ]:
            options = listing([f"--{name.replace('_', '-')}" for name in names])
            raise SheetoptError(
                f"{title} is a matrix file, and only a workbook can take {options}. "
                "Make one with 'sheetopt convert', and use that."
            )


def _lines(path: Path, title: Path) -> list[str]:
    if os.path.isfile(path) and os.path.getsize(path) > text.MOST_BYTES:
        raise text.too_large(str(title))
    return text.lines_of(read_bytes(path), str(title))


def _matrix_model(path: Path, title: Path) -> NamedModel:
    lines = _lines(path, title)
    if not any(map(str.strip, lines)):
        raise SheetoptError(f"{title} is empty. Export or download it again.")
    found = text.format_of(lines)
    if found is None:
        raise SheetoptError(
            f"{title} begins like neither an MPS file (NAME or ROWS) nor an LP file (Minimize or "
            "Maximize). Remove any title above that line, or export the file again."
        )
    return (read_mps if found == "mps" else read_lp)(lines, str(title))


def _add_quadratic(model: NamedModel, path: Path) -> None:
    extra = read_quadratic(_lines(path, path), str(path), model)
    if extra.name.casefold() != model.name.casefold():
        raise SheetoptError(
            f'The quadratic file {path} is for the problem "{extra.name}", but this problem is '
            f'"{model.name}". If they belong together, give both the same NAME.'
        )
    add_coefficients(model.objective, extra.objective)
    for name, row in extra.rows.items():
        add_coefficients(model.rows[name], row)
    model.notes += extra.notes


def _bound_integers(model: NamedModel, osl_bounds: bool) -> None:
    names = [
        name
        for name, column in model.columns.items()
        if column.marked and column.stated_lower is None and column.stated_upper is None
    ]
    if osl_bounds:
        for name in names:
            model.columns[name].stated_upper = 1.0
    elif names:
        model.notes.append(
            f"Integer columns with no bounds were taken as 0 or more: {listing(names)}. OSL and "
            "some other programs take them as 0 or 1; for that, give --osl-bounds."
        )


def _check_usable(model: NamedModel, path: Path) -> None:
    if not model.columns:
        raise SheetoptError(
            f"{path} has no columns, so it is no model. If it holds a problem's quadratic terms, "
            "give it with --quadratic."
        )
    for name, row in ((model.objective_name, model.objective), *model.rows.items()):
        offset = model.offset if row is model.objective else 0.0
        # Doubled, because the formats hold the squares of an objective that way.
        if not all(
            math.isfinite(2 * x) for x in (offset, *row.terms.values(), *row.products.values())
        ):
            raise SheetoptError(f"The numbers in the row {name} are too large. Scale them down.")
