"""Whole numbers in other bases, their bits, and Roman numerals."""

import re
import string
from functools import partial

import numpy as np

from sheetopt.workbook.formula.faults import Failure, Unsupported, require
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.formula.scalars import Scalar, to_whole
from sheetopt.workbook.values import Error

_DIGITS = string.digits + string.ascii_uppercase
_BASES = {"BIN": 2, "OCT": 8, "HEX": 16}
_LONGEST = 255
_ROMAN = {"I": 1, "V": 5, "X": 10, "L": 50, "C": 100, "D": 500, "M": 1000}


@function("BASE", "ni|i")
def in_base(number: float, base: int, length: int = 0) -> str:
    require(0 <= number <= 2**53 and 2 <= base <= len(_DIGITS) and 0 <= length <= _LONGEST)
    return np.base_repr(int(number), base).zfill(length)


@function("DECIMAL", "ti")
def from_base(text: str, base: int) -> float:
    require(len(text) <= _LONGEST, Error.VALUE)
    require(2 <= base <= len(_DIGITS))
    if text != text.strip() or (base == 16 and text.lower().startswith("0x")):
        raise Unsupported("uses DECIMAL on more than digits")
    require(text.isascii() and set(text.upper()) <= set(_DIGITS[:base]))
    return float(int("0" + text, base))


@function("ARABIC", "t")
def arabic(text: str) -> float:
    """A letter is taken away if a larger one comes anywhere after it, as in `IIX` for 8."""
    found = re.fullmatch("(-?)([IVXLCDM]*)", text.strip(" ").upper())
    if not found or len(text) > _LONGEST:
        raise Failure(Error.VALUE)
    values = [_ROMAN[letter] for letter in found[2]]
    total = sum(x if x == max(values[at:]) else -x for at, x in enumerate(values))
    return float(-total if found[1] else total)


@function("ROMAN", "i|v")
def roman(number: int, style: Scalar = None) -> str:
    """Each step of the style lets one smaller letter be taken away from a larger."""
    form = 4 * (not style) if isinstance(style, bool) else to_whole(style)
    require(0 <= number < 4000 and 0 <= form <= 4, Error.VALUE)
    letters, words, text = list(_ROMAN)[::-1], dict(_ROMAN), ""
    for at, large in enumerate(letters):
        for small in letters[at + 2 - at % 2 :][: form + 1]:
            words[small + large] = _ROMAN[large] - _ROMAN[small]
    for word in sorted(words, key=words.__getitem__, reverse=True):
        times, number = divmod(number, words[word])
        text += word * times
    return text


def _bits(number: float) -> int:
    require(0 <= number < 2**48 and number == int(number))
    return int(number)


def _shifted(way: int, number: float, by: int) -> float:
    require(abs(by) <= 53)
    return float(_bits(_bits(number) * 2.0 ** (way * by) // 1))


function("BITAND", "nn")(lambda a, b: float(_bits(a) & _bits(b)))
function("BITOR", "nn")(lambda a, b: float(_bits(a) | _bits(b)))
function("BITXOR", "nn")(lambda a, b: float(_bits(a) ^ _bits(b)))
function("BITLSHIFT", "ni")(partial(_shifted, 1))
function("BITRSHIFT", "ni")(partial(_shifted, -1))


def _signed(base: int, text: str) -> float:
    """Ten digits hold a negative number as its complement."""
    require(len(text) <= 10 and text.isascii() and set(text.upper()) <= set(_DIGITS[:base]))
    number = int("00" + text, base)
    return float(number - base**10 * (2 * number >= base**10))


def _spelt(base: int, number: float, *places: int) -> str:
    whole = int(number)
    require(-(base**10) <= 2 * whole < base**10 and all(1 <= each <= 10 for each in places))
    text = np.base_repr(whole % base**10, base)
    require(whole < 0 or all(len(text) <= each for each in places))
    return text.zfill(max(places, default=0))


def _conversions(name: str, base: int) -> None:
    function(f"{name}2DEC", "t", toolpak=True)(lambda text: _signed(base, text))
    function(f"DEC2{name}", "n|i", toolpak=True)(lambda *given: _spelt(base, *given))
    for other in sorted(_BASES.keys() - {name}):
        function(f"{other}2{name}", "t|i", toolpak=True)(
            lambda text, *places, source=_BASES[other]: _spelt(base, _signed(source, text), *places)
        )


for _name, _base in _BASES.items():
    _conversions(_name, _base)
