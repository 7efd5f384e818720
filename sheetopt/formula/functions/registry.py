"""How a worksheet function declares its arguments.

A signature has one letter for each argument. Those after `|` are optional, and a group in
brackets repeats. A single value (lower rows) makes the function spread over an array.

    r  a reference or any value, as it comes      R  the same, calculated as an array
    a  an array, calculated as one

    x  a number or an expression                  n  a plain number       i  a whole number
    c  a condition, perhaps on the variables      b  plain TRUE or FALSE  t  text
    v  any single value, errors included          k  the same, as a criterion
    w  the same, but a `Choice` comes whole, where for `v` the function runs on each outcome
"""

from collections.abc import Callable
from typing import NamedTuple, TypeVar

from sheetopt.formula.arrays import Value

F = TypeVar("F", bound=Callable[..., Value])


class Function(NamedTuple):
    name: str
    run: Callable[..., Value]
    signature: str
    needs_context: bool = False  # takes the context first
    needs_cell: bool = False  # takes the context, the formula's cell and whether it is an array
    refers: bool = False  # may return a reference

    def kinds_for(self, count: int) -> str | None:
        """A letter for each of so many arguments, or None if that many will not do."""
        fixed, _, repeated = self.signature.rstrip(")").partition("(")
        required, _, optional = fixed.partition("|")
        kinds = required + optional
        if count > len(kinds) and repeated and (count - len(kinds)) % len(repeated) == 0:
            return (kinds + repeated * count)[:count]
        return kinds[:count] if len(required) <= count <= len(kinds) else None


JOINED_CRITERION = "criterion"  # in lower case, which no formula can call
FUNCTIONS: dict[str, Function] = {}


def function(
    names: str, signature: str, *, context: bool = False, cell: bool = False, refers: bool = False
) -> Callable[[F], F]:
    def register(run: F) -> F:
        for name in names.split():
            FUNCTIONS[name] = Function(name, run, signature, context, cell, refers)
        return run

    return register
