"""The 15 digits that a spreadsheet looks at when it compares or rounds."""


def significant(number: float) -> float:
    return number if number.is_integer() and abs(number) < 1e15 else float(f"{number:.15g}")


def is_odd_root(exponent: float) -> bool:
    """Such as 1/3, the only kind of fraction to which a negative number can be raised."""
    return 0 < abs(exponent) < 1 and significant(1 / exponent) % 2 == 1
