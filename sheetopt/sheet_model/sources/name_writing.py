"""What the sources that keep a model in defined names need for writing it."""

import re
from collections.abc import Callable, Collection

from sheetopt.messages import SheetoptError
from sheetopt.sheet_model.entered import members
from sheetopt.sheet_model.places import Places
from sheetopt.workbook.additions import Additions, is_hidden
from sheetopt.workbook.address import cell_at
from sheetopt.workbook.book import DefinedName, Workbook
from sheetopt.workbook.formula.tokens import CORNER, Token, tokenize
from sheetopt.workbook.literals import MAX_FORMULA

_LONGEST_LIST = MAX_FORMULA - 192  # Excel lengthens it if a sheet is renamed
_WORDS = re.compile(r'"[^"]{0,255}"')  # such as a model's title, which is sound as it is
_CALL_OR_TEXT = re.compile(r'\w\(|"')


def absolute(
    places: Places, text: str, may_change: Callable[[DefinedName], object] = lambda _: False
) -> str:
    """As a name must hold it. A name that `may_change` gives way to what it now stands for."""
    book = places.book

    def spelt(token: Token) -> str:
        if token.lastgroup == "area":
            anchored = CORNER.sub(r"$\2", token["area"].upper())
            return (token["sheet"] or book.sheets[places.sheet].prefix) + anchored
        name = book.find_name(token[0], places.sheet) if token.lastgroup == "name" else None
        if name and may_change(name):
            is_part = token[0] != text.strip().removeprefix("=")
            return f"({name.text})" if is_part and members(name.text)[1:] else name.text
        if name and name.sheet is not None:
            return book.sheets[name.sheet].prefix + name.name
        return token[0]

    tree = places.parse(text, f'"{text}"')
    whole = "".join(map(spelt, tokenize(text.strip().removeprefix("="))))
    from sheetopt.workbook.formula.prefixes import with_prefixes  # not for a plain solve

    return ",".join(map(str.strip, members(with_prefixes(whole, tree))))


def packed(text: str) -> list[str]:
    """A list of ranges, in as many pieces as it takes names to hold it."""
    texts: list[str] = []
    for member in members(text):
        if texts and len(texts[-1]) + len(member) < _LONGEST_LIST:
            texts[-1] += f",{member}"
        else:
            texts.append(member)
    return texts


def renaming(
    book: Workbook, old: Collection[DefinedName], new: Collection[DefinedName]
) -> Additions:
    """From the `old` names to the `new`, unless that would change a formula's result."""
    same = set(old).intersection(new)
    lost = [name for name in old if name not in same]
    if use := use_of(book, [name for name in lost if not name.name.startswith("sheetopt_")]):
        raise SheetoptError(
            f"The name {use[0]} is used by {use[1]}, so changing it would change that "
            "formula's result. Change it yourself under Formulas > Name Manager."
        )
    _check_formulas(book, new)
    kept = {(name.sheet, name.name.lower()) for name in new}
    return Additions(
        names=[name for name in new if name not in same],
        dropped_names=[name for name in lost if (name.sheet, name.name.lower()) not in kept],
    )


def _check_formulas(book: Workbook, names: Collection[DefinedName]) -> None:
    """A name, like a cell, must hold nothing that Excel would not have let anyone type."""
    held = {name.text for name in book.names.values()}
    for name in (x for x in names if x.text not in held and not _WORDS.fullmatch(x.text)):
        for text in filter(_CALL_OR_TEXT.search, members(name.text)):
            from sheetopt.workbook.formula.file_spelling import file_spelling  # seldom needed

            file_spelling(book, cell_at(name.sheet or 0, 0, 0), text, f"The formula {text[:60]}")


def use_of(book: Workbook, names: list[DefinedName]) -> tuple[str, str] | None:
    """One of these names that a formula or another name mentions, and where."""
    if not names:
        return None
    words = "|".join(re.escape(name.name) for name in names)
    mention = re.compile(rf"(?<![\w.])({words})(?![\w.(!])", re.IGNORECASE)
    going = set(names)
    users = [
        (f"the name {name.name}", name.text)
        for name in book.names.values()
        if name not in going and not (is_hidden(name) and name.text.startswith('"'))
    ]
    for sheet in book.sheets:
        users += [(book.address(cell), formula.text) for cell, formula in sheet.formulas.items()]
    return next(((found[1], at) for at, text in users if (found := mention.search(text))), None)
