"""Telling a matrix file from a workbook."""

from pathlib import Path

from sheetopt.errors import SheetoptError

SUFFIXES = (".mps", ".qps", ".lp")
_HEAD = 1 << 20
_WORKBOOKS = (b"PK", b"\xd0\xcf\x11\xe0", b"\0\0\x02\0", b"\0\0\x1a\0")


def is_matrix_file(path: Path) -> bool:
    """By its contents. The name decides only which reader explains a file that is neither."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            head = stream.read(_HEAD)
    except OSError:
        return False
    if head.startswith(_WORKBOOKS):
        return False
    from sheetopt.model.files.text import looks_like_matrix

    return looks_like_matrix(head) or path.suffix.lower() in SUFFIXES


def require_workbook(path: Path, what: str) -> None:
    if is_matrix_file(path):
        raise SheetoptError(
            f"{path} is a matrix file, and {what} is for workbooks. Solve it as one model, or "
            "make a workbook of it with 'sheetopt convert'."
        )
