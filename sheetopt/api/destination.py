"""Where the solved workbook goes."""

import os
from dataclasses import dataclass
from pathlib import Path

from sheetopt.api.options import FilePath
from sheetopt.messages import SheetoptError
from sheetopt.workbook.files import check_writable


@dataclass(frozen=True)
class WorkerCopy:
    """A worker's copy of a file, which messages call by the name that the user gave."""

    file: Path
    original: Path

    def __fspath__(self) -> str:
        return str(self.file)


def title_of(path: FilePath) -> Path:
    return path.original if isinstance(path, WorkerCopy) else Path(path)


class Destination:
    def __init__(self, source: FilePath, output: FilePath | None, in_place: bool) -> None:
        if in_place and output is not None:
            raise SheetoptError("Give either an output file (-o) or --in-place, not both.")
        self.source, self.title, self.in_place = Path(source), title_of(source), in_place
        self.output = None if output is None else Path(output)
        self._stamp = _stamp(self.source)

    def choose(self, suffix: str, word: str) -> Path:
        """`suffix` is the only extension under which Excel will open the file."""
        source = self.source
        target = source if self.in_place else self.output
        target = target or source.with_name(f"{source.stem}.{word}{suffix}")
        if not self.in_place:
            if all(map(os.path.exists, (target, source))) and os.path.samefile(target, source):
                raise SheetoptError(
                    f"The output {target} is the workbook itself. "
                    "Choose another name, or use --in-place to change the original."
                )
            if target.suffix.lower() != suffix and not os.path.isdir(target):
                raise SheetoptError(
                    f"Excel would not open this workbook under the name {target.name}. "
                    f"Give an output name that ends in {suffix}."
                )
        check_writable(target)
        return target

    def check_source_unchanged(self) -> None:
        if self.in_place and _stamp(self.source) != self._stamp:
            raise SheetoptError(
                f"{self.source} was changed while it was being solved, so the answer was not "
                "written over those changes. Solve it again."
            )


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
