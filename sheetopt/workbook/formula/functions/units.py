"""CONVERT."""

from sheetopt.workbook.formula.faults import Failure, require
from sheetopt.workbook.formula.functions.registry import function
from sheetopt.workbook.values import Error

_FOOT, _POUND, _GALLON, _IMPERIAL_GALLON = 0.3048, 453.59237, 0.003785411784, 0.00454609
_HORSE = 745.69987158227
# These have squares and cubes too. A unit with a star takes a prefix.
_LENGTHS = {"m*": 1, "mi": 1609.344, "Nmi": 1852, "in": 0.0254, "ft": _FOOT, "yd": 0.9144}
_LENGTHS |= {"ang*": 1e-10, "ly*": 9460730472580800, "Picapt Pica": 0.0254 / 72}
# fmt: off
_QUANTITIES: list[dict[str, float]] = [
    {**_LENGTHS, "ell": 1.143, "parsec* pc*": 3.08567758128155e16, "pica": 0.0254 / 6,
     "survey_mi": 5280 * 1200 / 3937},
    {"uk_acre": 4046.8564224, "us_acre": 43560 * (1200 / 3937) ** 2, "ar*": 100, "ha": 1e4,
     "Morgen": 2500},
    {"tsp": _GALLON / 768, "tspm": 5e-6, "tbs": _GALLON / 256, "oz": _GALLON / 128,
     "cup": _GALLON / 16, "pt us_pt": _GALLON / 8, "qt": _GALLON / 4, "gal": _GALLON,
     "uk_pt": _IMPERIAL_GALLON / 8, "uk_qt": _IMPERIAL_GALLON / 4, "uk_gal": _IMPERIAL_GALLON,
     "l* L* lt*": 1e-3, "barrel": 42 * _GALLON, "bushel": 0.03523907016688,
     "GRT regton": 100 * _FOOT**3, "MTON": 40 * _FOOT**3},
    {"g*": 1, "sg": 14593.9029372064, "lbm": _POUND, "u*": 1.660538782e-24, "ozm": _POUND / 16,
     "grain": _POUND / 7000, "cwt shweight": 100 * _POUND, "uk_cwt lcwt hweight": 112 * _POUND,
     "stone": 14 * _POUND, "ton": 2000 * _POUND, "uk_ton LTON brton": 2240 * _POUND},
    {"yr": 31557600, "day d": 86400, "hr": 3600, "mn min": 60, "sec* s*": 1},
    {"Pa* p*": 1, "atm* at*": 101325, "mmHg*": 133.322, "psi": 6894.75729316836,
     "Torr": 101325 / 760},
    {"N*": 1, "dyn* dy*": 1e-5, "lbf": 4.4482216152605, "pond*": 0.00980665},
    {"J*": 1, "e*": 1e-7, "c*": 4.184, "cal*": 4.1868, "eV* ev*": 1.602176487e-19,
     "HPh hh": 3600 * _HORSE, "Wh* wh*": 3600, "flb": 1.3558179483314, "BTU btu": 1055.05585262},
    {"HP h": _HORSE, "PS": 735.49875, "W* w*": 1},
    {"T*": 1, "ga*": 1e-4},
    {"C cel": 1, "F fah": 5 / 9, "K* kel*": 1, "Rank": 5 / 9, "Reau": 1.25},
    {"admkn": 6080 * _FOOT / 3600, "kn": 1852 / 3600, "m/h* m/hr*": 1 / 3600, "m/s* m/sec*": 1,
     "mph*": 0.44704},
    {"bit*": 1, "byte*": 8},
]
_PREFIXES = {"Y": 24, "Z": 21, "E": 18, "P": 15, "T": 12, "G": 9, "M": 6, "k": 3, "h": 2, "da": 1,
             "e": 1, "d": -1, "c": -2, "m": -3, "u": -6, "n": -9, "p": -12, "f": -15, "a": -18,
             "z": -21, "y": -24}
# fmt: on
_AT_ZERO = {"F": -160 / 9, "fah": -160 / 9, "K": -273.15, "kel": -273.15, "Rank": -273.15}  # in °C


def _units() -> dict[str, tuple[int, float, float]]:
    """For each spelling: the number of its quantity, its size, and where its zero is."""
    plain, prefixed = {}, {}
    listed = [(at, *unit, 1) for at, units in enumerate(_QUANTITIES) for unit in units.items()]
    listed += [(power - 1, *unit, power) for power in (2, 3) for unit in _LENGTHS.items()]
    for quantity, names, size, power in listed:
        for name in names.split():
            bare, zero = name.rstrip("*"), _AT_ZERO.get(name.rstrip("*"), 0.0)
            factors = {prefix: 10.0**n for prefix, n in _PREFIXES.items() if name != bare}
            if bare in ("bit", "byte"):
                factors |= {f"{prefix}i": 1024.0**n for n, prefix in enumerate("kMGTPEZY", 1)}
            for spelt in (f"{bare}{power}", f"{bare}^{power}") if power > 1 else (bare,):
                plain[spelt] = quantity, size**power, zero
                for prefix, factor in factors.items():
                    prefixed[prefix + spelt] = quantity, (factor * size) ** power, zero
    return prefixed | plain


_UNITS = _units()


@function("CONVERT", "ntt", toolpak=True)
def convert(number: float, source: str, target: str) -> float:
    if source not in _UNITS or target not in _UNITS:
        raise Failure(Error.NA)
    (quantity, size, zero), (other, new_size, new_zero) = _UNITS[source], _UNITS[target]
    require(quantity == other, Error.NA)
    return (number * size + (zero - new_zero)) / new_size
