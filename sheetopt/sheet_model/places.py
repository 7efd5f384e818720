"""From a name or an address to the cells that it stands for."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain

from sheetopt.messages import Remedy, SheetoptError, clipped, did_you_mean, sentence
from sheetopt.workbook.address import Area, Cell, cell_at
from sheetopt.workbook.book import DefinedName, Workbook, sheet_prefix
from sheetopt.workbook.formula import syntax
from sheetopt.workbook.formula.arrays import Areas, Value
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.formula.faults import Unsupported
from sheetopt.workbook.formula.lambdas import BY_NAME, passed_names
from sheetopt.workbook.formula.names import find_name, is_known
from sheetopt.workbook.formula.parser import parse
from sheetopt.workbook.formula.references import areas_in, first_value
from sheetopt.workbook.formula.tokens import tokenize
from sheetopt.workbook.rectangles import spell_cells
from sheetopt.workbook.values import Error

MAX_CELLS = 5_000_000


def name_node(book: Workbook, name: DefinedName) -> syntax.Name:
    return syntax.Name(name.name, None if name.sheet is None else book.sheets[name.sheet].name)


class Places:
    """Names and addresses as seen from one sheet."""

    def __init__(self, evaluator: Evaluator, sheet: int) -> None:
        self.evaluator, self.book, self.sheet = evaluator, evaluator.book, sheet

    def parse(self, text: str, title: str) -> syntax.Node:
        """Read a range that the user typed, and check the names and sheets in it."""
        example = "Give a name, or an address such as B4:D4 or 'My plan'!B4:D4."
        try:
            node = parse(text.strip().removeprefix("="))
        except Unsupported as reason:
            raise SheetoptError(sentence(title) + f" {reason}. {example}") from None
        local = syntax.local_names(node)
        calls = (part for part in syntax.walk(node) if isinstance(part, syntax.Call))
        passed = {x for call in calls for x in passed_names(call) if is_known(x.name.upper())}
        for part in syntax.walk(node):
            if (
                isinstance(part, syntax.Name)
                and not self._knows(part, local)
                and part not in passed
            ):
                hint = did_you_mean(part.name, (name.name for name in self.book.names.values()))
                raise SheetoptError(
                    sentence(title) + f": the workbook has no name {part.name}.{hint} {example}"
                )
            for sheet in part.sheets if isinstance(part, syntax.Reference) else ():
                sheet_number(self.book, sheet)
        return node

    def spelt(self, cells: Iterable[Cell]) -> str:
        """As a list of ranges, which `typed_cells` reads back."""
        return ",".join(spell_cells(self.book, cells))

    def shortened(self, text: str) -> str:
        return clipped(self.unanchored(text), 100)

    def unanchored(self, text: str) -> str:
        """A formula without anchors or this sheet's name, as Solver's dialog shows it."""
        own, words = self.book.sheets[self.sheet].name.lower(), []
        with suppress(Unsupported):
            for token in tokenize(text.removeprefix("=")):
                word, sheet = token[0], token["sheet"] or ""
                if token.lastgroup == "area":
                    is_own = sheet.lower() in (sheet_prefix(own), f"'{own}'!")
                    word = ("" if is_own else sheet) + token["area"].replace("$", "")
                words.append(f" {word} " if word in syntax.COMPARISONS else word)
            is_spaced = any("  " in word.strip() for word in words)  # inside quotes
            text = "".join(words).strip() if is_spaced else " ".join("".join(words).split())
        return text

    def _knows(self, name: syntax.Name, local: set[str]) -> bool:
        if syntax.local_key(name.name) in local or name.name.lower().startswith(BY_NAME):
            return True
        return bool(find_name(self.book, name, self.sheet)) or name.name.lower() in self.book.tables

    def value(self, node: syntax.Node, title: str) -> Value:
        code = self.evaluator.program.compilers[self.sheet].raw(node, array=True)
        try:
            return self.evaluator.run(code, cell_at(self.sheet, 0, 0))
        except Unsupported as reason:
            raise SheetoptError(
                sentence(title) + f" {reason}. Point it at cells in this workbook."
            ) from None

    def first_value(self, node: syntax.Node, title: str) -> object:
        """Of a setting, which may be a constant, a formula or a reference."""
        found = self.value(node, title)
        return self.evaluator.settle(lambda: first_value(self.evaluator, found))

    def areas(self, node: syntax.Node, title: str) -> Sequence[Area]:
        value = self.value(node, title)
        if value is Error.REF:
            raise SheetoptError(
                sentence(title) + " refers to cells that have been deleted (#REF!). "
                "Select the cells again."
            )
        if not isinstance(value, Area | Areas):
            raise SheetoptError(sentence(title) + " is not a range of cells. Point it at one.")
        return areas_in(value)

    def cells(self, node: syntax.Node, title: str) -> list[Cell]:
        """Each cell once, in the order given. A merged area counts as its first cell."""
        areas = self.areas(node, title)
        cells = cells_of(areas, title)
        cells = list(dict.fromkeys(cells)) if len(areas) > 1 else cells
        hidden = hidden_by_merges(self.book, areas)
        if not hidden:
            return cells
        given = set(cells)
        for cell, merge in hidden.items():
            if merge.first not in given:
                raise SheetoptError(
                    sentence(title)
                    + f" includes {self.book.address(cell)}, which is hidden inside "
                    f"the merged cells {merge.a1()}. Unmerge them, or use their first cell."
                )
        return [cell for cell in cells if cell not in hidden]

    def typed_cells(self, text: str, title: str) -> list[Cell]:
        return self.cells(self.parse(text, title), title)

    def objectives(self, node: syntax.Node, title: str, each: str) -> list[Cell]:
        """One cell, unless the model is solved for `each` row or column."""
        return self.cells(node, title) if each else [self.cell(node, title, " ", Remedy.SOLVE_EACH)]

    def cell(self, node: syntax.Node, title: str, *advice: str | Remedy) -> Cell:
        cells = self.cells(node, title)
        if len(cells) > 1:
            raise SheetoptError(
                sentence(title) + f" covers {len(cells):,} cells, but an objective is one cell. "
                "Add them up in one cell and use that.",
                *advice,
            )
        return cells[0]


def cells_of(areas: Sequence[Area], title: str) -> list[Cell]:
    if sum(area.size for area in areas) > MAX_CELLS:
        raise SheetoptError(
            sentence(title) + f" covers more than {MAX_CELLS:,} cells, which is sheetopt's limit. "
            "Select only the cells that are in use."
        )
    return list(chain.from_iterable(area.cells() for area in areas))


def hidden_by_merges(book: Workbook, areas: Sequence[Area]) -> dict[Cell, Area]:
    """The cells of these areas that lie in a merge without being its first, and that merge."""
    return {
        cell: merge
        for area in areas
        for merge in book.sheets[area.sheet].grid.merges
        if (common := merge.overlap(area))
        for cell in common.cells()
        if cell != merge.first
    }


def sheet_number(book: Workbook, name: str) -> int:
    number = book.sheet_number(name)
    if number is None:
        # A space at the end of a sheet's name cannot be seen on its tab.
        close = [n for n, s in enumerate(book.sheets) if s.name.strip().lower() == name.lower()]
        if len(close) != 1:
            names = [f'"{sheet.name}"' for sheet in book.sheets]
            hint = did_you_mean(name, (sheet.name for sheet in book.sheets), '"{}"')
            raise SheetoptError(
                f'The workbook has no sheet "{name}".{hint} Its sheets are {", ".join(names)}.'
            )
        return close[0]
    return number
