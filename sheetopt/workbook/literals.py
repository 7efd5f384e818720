"""Numbers and text as a formula or a name spells them, and Excel's limits on their length."""

MAX_TEXT = 32_767  # characters in a cell
MAX_FORMULA = 8192  # in a formula, or in what a name stands for


def number_literal(number: float) -> str:
    return repr(number + 0.0).removesuffix(".0").upper()


def text_literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def unquoted(literal: str) -> str:
    return literal[1:-1].replace('""', '"')
