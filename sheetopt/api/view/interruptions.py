"""Work that can be dropped for something more urgent, and taken up again afterwards."""

from collections.abc import Callable
from contextlib import AbstractContextManager

from sheetopt.model.clock import checking


class GaveWay(BaseException):
    """Like `KeyboardInterrupt`, it is no fault of the work that it ends, so none may catch it."""


def giving_way(is_due: Callable[[], bool]) -> AbstractContextManager[None]:
    def check() -> None:
        if is_due():
            raise GaveWay

    return checking(check)


def undisturbed() -> AbstractContextManager[None]:
    """For a change that, half made, would leave the workbook in memory unsound."""
    return checking(lambda: None)
