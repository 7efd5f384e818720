"""The fonts, colours and number formats of an .xls workbook."""

from typing import Literal, NamedTuple

from sheetopt.workbook.formats.imported import Style
from sheetopt.workbook.formats.xls.records import Record
from sheetopt.workbook.number_formats import BUILT_IN_FORMATS
from sheetopt.workbook.palette import FIXED_COLOURS, INDEXED_COLOURS

_ALIGNMENTS: dict[int, Literal["left", "center", "right"]] = {1: "left", 2: "center", 3: "right"}
_MISSING_FONT = 4  # no font has this number
_ITALIC, _WRAP, _SOLID, _BOLD = 0x02, 0x08, 1, 600


class _Font(NamedTuple):
    name: str
    twips: int
    flags: int
    colour: int
    weight: int
    underline: int


class XlsStyles:
    def __init__(self) -> None:
        self._fonts: list[_Font] = []
        self._formats = dict(BUILT_IN_FORMATS)
        self._colours = list(INDEXED_COLOURS)
        self._records: list[tuple[int, ...]] = []

    def read_font(self, record: Record) -> None:
        measures = record.unpack("<4H2xB3x")
        self._fonts.append(_Font(record.text(1), *measures))

    def read_number_format(self, record: Record) -> None:
        number, code = record.number(2), record.text(2)
        self._formats[number] = "General" if code.lower() in ("general", "") else code

    def read_palette(self, record: Record) -> None:
        colours = [record.take(4)[:3].hex().upper() for _ in range(record.number(2))]
        self._colours[FIXED_COLOURS : FIXED_COLOURS + len(colours)] = colours

    def read_style(self, record: Record) -> None:
        self._records.append(record.unpack("<HH2xB3xH2xIH"))

    def all(self) -> list[Style]:
        """By the number that cells give. The first is the workbook's Normal style."""
        return [self._style(*fields) for fields in self._records]

    def _style(
        self, font: int, number_format: int, alignment: int, lines: int, pattern: int, fill: int
    ) -> Style:
        return self._lettering(font - (font > _MISSING_FONT))._replace(
            number_format=self._formats.get(number_format, "General"),
            fill=self._colour(fill & 0x7F) if pattern >> 26 == _SOLID else None,
            align=_ALIGNMENTS.get(alignment & 0x07),
            wrap=bool(alignment & _WRAP),
            borders="".join(side for at, side in enumerate("lrtb") if lines >> 4 * at & 0x0F),
        )

    def _lettering(self, number: int) -> Style:
        if number >= len(self._fonts):
            return Style()
        font = self._fonts[number]
        return Style(
            font=font.name,
            size=font.twips / 20,
            bold=font.weight >= _BOLD,
            italic=bool(font.flags & _ITALIC),
            underline=bool(font.underline),
            colour=self._colour(font.colour),
        )

    def _colour(self, number: int) -> str | None:
        """Those beyond the palette are "automatic"."""
        return f"#{self._colours[number]}" if number < len(self._colours) else None
