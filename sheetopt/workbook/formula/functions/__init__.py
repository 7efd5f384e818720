"""Worksheet functions, by family. Importing a family registers its functions."""

from importlib import import_module
from typing import NoReturn

from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.functions.registry import FUNCTIONS, Function

# Imported only as far as needed, the commonest first: most models use nothing but sums.
_FAMILIES = (
    "sums maths statistics conditional ranges lookup offsets logic rounding order finance "
    "distributions text dates aggregate sorting mapping grouping formats returns shapes regression "
    "moments samples periods analytic special matrices splitting depreciation bonds distinct "
    "database significance complex_numbers odd_coupons numerals information patterns web units"
)
_RANDOM = ("RAND", "RANDBETWEEN", "RANDARRAY")


def find_function(name: str) -> Function:
    """A function that we lack is one that gives no result when it is called."""
    for family in _FAMILIES.split():
        if name in FUNCTIONS:
            break
        import_module(f"{__name__}.{family}")

    def refuse(*_arguments: object) -> NoReturn:
        if name in _RANDOM:
            raise Unsupported(f"draws random numbers with {name}")
        raise Unsupported(f"uses {name.rpartition('_XLUDF.')[2]}, which sheetopt cannot calculate")

    return FUNCTIONS.get(name) or Function(name, refuse, "|(r)", needs_cell=True)
