"""How much algebra a model is worth, before a search by trial becomes the better use of time."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sheetopt.model.clock import LEAST_SECONDS, Deadline, checking, checkpoint
from sheetopt.model.expression import Logical, Operation, on_operation
from sheetopt.workbook.formula.faults import NeedsNumbers

# Size is the count of the arguments of nonlinear operations, so a linear model has none.
MOST_SIZE = 5_000_000  # about a gigabyte, once flattened
HEAVY_SIZE = 10_000
_SIZE_PER_SECOND = 100_000  # of the time limit: every later stage goes through all of it too
_ALWAYS_AFFORDED = 200_000
_SHARE = 0.5  # of the time limit
_SECONDS_WITHOUT_LIMIT = 60.0
_SIZE_PER_VARIABLE = 10

_SO = "so sheetopt searches by trial instead, which cannot prove an answer best."
_TOO_SLOW = f"Reading the formulas as algebra would take too long for the time allowed, {_SO}"
_TOO_LARGE = f"Reading the formulas as algebra would take too much memory, {_SO}"


class TooMuchAlgebra(BaseException):
    """Its text, if any, is a note for the user."""


class Allowance:
    def __init__(self, deadline: Deadline, may_search: bool = True, is_list: bool = False) -> None:
        """For an engine that cannot search by trial, only a lack of memory ends the algebra.

        In a list of models, one that is hopeless does not make the algebra needless.
        """
        self._is_list, self.size = is_list, 0  # of the last reading
        self._deadline, self._most_size = deadline, MOST_SIZE
        self._seconds = _SECONDS_WITHOUT_LIMIT if may_search else math.inf
        if may_search and deadline.limit is not None:
            afforded = max(_SIZE_PER_SECOND * deadline.limit, _ALWAYS_AFFORDED)
            self._most_size = int(min(afforded, MOST_SIZE))
            self._seconds = max(_SHARE * deadline.limit, LEAST_SECONDS)

    @contextmanager
    def enforced(
        self, variables: int, formulas: Callable[[], int], is_needless: Callable[[], bool]
    ) -> Iterator[None]:
        """`formulas` counts those read so far. `is_needless` is asked on reaching `HEAVY_SIZE`."""
        self.size = 0

        def charge(node: Operation) -> None:
            # The comparisons in constraint cells are made and thrown away, in linear models too.
            if type(node) is not Logical or node.name == "if":
                before, size = self.size, self.size + len(node.arguments)
                self.size = size
                if before < HEAVY_SIZE <= size and not self._is_list and is_needless():
                    raise TooMuchAlgebra
                if size > self._most_size:
                    raise TooMuchAlgebra(_TOO_LARGE if self._most_size == MOST_SIZE else _TOO_SLOW)
            checkpoint()

        def check_time() -> None:
            self._deadline.enforce()
            # Trials are no help if the time has gone on linear sums, or on plain numbers.
            is_late = self._deadline.seconds > self._seconds
            if is_late and self.size > max(_SIZE_PER_VARIABLE * variables, formulas() / 2):
                raise TooMuchAlgebra(_TOO_SLOW)

        with checking(check_time), _metered(charge):
            yield


@contextmanager
def linear_only() -> Iterator[None]:
    """Within, a formula that is not linear in the variables is beyond algebra."""

    def refuse(node: Operation) -> None:
        if node.arguments:  # the black box's own stand-ins have none
            raise NeedsNumbers

    with _metered(refuse):
        yield


@contextmanager
def _metered(meter: Callable[[Operation], None]) -> Iterator[None]:
    token = on_operation.set(meter)
    try:
        yield
    finally:
        on_operation.reset(token)
