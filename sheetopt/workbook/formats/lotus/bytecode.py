"""The bytes of a stored formula as steps."""

import re
import struct
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence

from sheetopt.workbook.address import Cell, locate
from sheetopt.workbook.book import Sheet
from sheetopt.workbook.formats.imported import Unreadable
from sheetopt.workbook.formats.lotus import numbers
from sheetopt.workbook.formats.lotus.characters import Charset
from sheetopt.workbook.formats.lotus.steps import (
    BRACKETS,
    NEGATE,
    PLUS,
    Apply,
    Corner,
    LotusReference,
    Step,
    place,
)
from sheetopt.workbook.values import Error

_END, _BRACKETS, _TEXT = 3, 4, 6
_OPERATORS = [
    Apply(NEGATE, 1),
    *[Apply(name, 2) for name in (*"+-*/^=", "<>", "<=", ">=", "<", ">", "#AND#", "#OR#")],
    Apply("#NOT#", 1),
    Apply(PLUS, 1),
    Apply("&", 2),
]


def _functions(first: int, listing: str) -> dict[int, tuple[str, int | None]]:
    """In order of code, each with its number of arguments, or * if the next byte gives that."""
    return {
        code: ("@" + entry[:-1], None if entry[-1] == "*" else int(entry[-1]))
        for code, entry in enumerate(listing.split(), first)
        if entry != "-"
    }


_RELEASE_2 = _functions(
    31,
    """NA0 ERR0 ABS1 INT1 SQRT1 LOG1 LN1 PI0 SIN1 COS1 TAN1 ATAN22 ATAN1 ASIN1 ACOS1 EXP1 MOD2
    CHOOSE* ISNA1 ISERR1 FALSE0 TRUE0 RAND0 DATE3 NOW0 PMT3 PV3 FV3 IF3 DAY1 MONTH1 YEAR1 ROUND2
    TIME3 HOUR1 MINUTE1 SECOND1 ISNUMBER1 ISSTRING1 LENGTH1 VALUE1 STRING2 MID3 CHAR1 CODE1 FIND3
    DATEVALUE1 TIMEVALUE1 CELLPOINTER1 SUM* AVG* COUNT* MIN* MAX* VLOOKUP3 NPV2 VAR* STD* IRR2
    HLOOKUP3 DSUM3 DAVG3 DCOUNT3 DMIN3 DMAX3 DVAR3 DSTD3 INDEX3 COLS1 ROWS1 REPEAT2 UPPER1 LOWER1
    LEFT2 RIGHT2 REPLACE4 PROPER1 CELL2 TRIM1 CLEAN1 S1 N1 EXACT2 - @1 RATE3 TERM3 CTERM3 SLN3
    SYD4 DDB4""",
)
_RELEASE_3 = {
    **_RELEASE_2,
    **_functions(91, "DSUM* DAVG* DCOUNT* DMIN* DMAX* DVAR* DSTD* INDEX*"),
    **_functions(
        123,
        """SHEETS1 INFO1 SUMPRODUCT* ISRANGE1 DGET* DQUERY* COORD4 - TODAY0 VDB* DVARS* DSTDS*
        VARS* STDS* D3602""",
    ),
    **_functions(
        153, "PUREAVG* PURECOUNT* PUREMAX* PUREMIN* PURESTD* PUREVAR* PURESTDS* PUREVARS*"
    ),
}
_NAMED_FUNCTION = 122
_LAST_WORD = re.compile(r"(\w+)\W*$", re.ASCII)


class Code(ABC):
    """One formula, read from left to right."""

    functions: Mapping[int, tuple[str, int | None]]
    first_operator: int

    def __init__(self, charset: Charset, sheets: Sequence[Sheet]) -> None:
        self._charset, self._sheets = charset, sheets
        self._data, self._at, self._cell = b"", 0, 0

    def steps(self, data: bytes, cell: Cell) -> list[Step]:
        self._data, self._at, self._cell = data, 0, cell
        try:
            return list(self._steps())
        except (struct.error, IndexError):
            raise Unreadable("is cut short") from None

    def _steps(self) -> Iterator[Step]:
        while (code := self._take(1)[0]) != _END:
            if code == _BRACKETS:
                yield Apply(BRACKETS, 1)
            elif code == _TEXT:
                yield self._text()
            elif 0 <= code - self.first_operator < len(_OPERATORS):
                yield _OPERATORS[code - self.first_operator]
            elif code in self.functions:
                name, count = self.functions[code]
                yield Apply(name, self._take(1)[0] if count is None else count)
            elif (step := self._other(code)) is not None:
                yield step
            else:
                raise Unreadable(f"has the unknown code {code}")

    @abstractmethod
    def _other(self, code: int) -> Step | None:
        """Numbers and references, which differ between releases. None for an unknown code."""

    def _take(self, size: int) -> bytes:
        self._at += size
        return self._data[self._at - size : self._at]

    def _text(self) -> str:
        text = self._data[self._at :].partition(b"\0")[0]
        return self._charset.decode(self._take(len(text) + 1))

    def _place(self, first: Corner, last: Corner) -> LotusReference | Error:
        return place(first, last, self._sheets, locate(self._cell)[0])


class Wk1Code(Code):
    functions, first_operator = _RELEASE_2, 8

    def __init__(self, charset: Charset, sheets: Sequence[Sheet], rows: int) -> None:
        super().__init__(charset, sheets)
        self._rows = rows

    def _other(self, code: int) -> Step | None:
        if code == 0:
            return numbers.double(self._take(8), 0)
        if code == 5:
            return float(struct.unpack("<h", self._take(2))[0])
        if code not in (1, 2):
            return None
        corners = [self._corner() for _ in range(code)]
        return self._place(corners[0], corners[-1]) if corners[0] and corners[-1] else Error.REF

    def _corner(self) -> Corner | None:
        """A relative part is a distance, which wraps round the edge of the sheet."""
        column, row = struct.unpack("<HH", self._take(4))
        _, home_row, home_column = locate(self._cell)
        fixed_row, fixed_column = row < 0x8000, column < 0x8000
        row = row if fixed_row else (home_row + row) % self._rows
        column = column if fixed_column else (home_column + column) % 256
        is_deleted = column > 255 or row >= self._rows
        return None if is_deleted else Corner(0, row, column, fixed_row, fixed_column)


class Wk3Code(Code):
    functions, first_operator = _RELEASE_3, 14

    def __init__(
        self, charset: Charset, sheets: Sequence[Sheet], names: Mapping[str, LotusReference | Error]
    ) -> None:
        super().__init__(charset, sheets)
        self._names = names

    def _other(self, code: int) -> Step | None:
        match code:
            case 0:
                return numbers.extended(self._take(10), 0)
            case 5:
                return numbers.small(self._take(2), 0)
            case 1 | 2:
                relative = self._take(1)[0]
                corners = [self._corner(relative >> 3 * at) for at in range(code)]
                return self._place(corners[0], corners[-1])
            case 7 | 8:
                return self._names.get(self._text().lower().removeprefix("$"))
            case 9 | 10 | 11:  # a range, a cell or a constant that has become ERR
                self._take({9: 4, 10: 5, 11: 10}[code])
                return Error.REF
        return self._named_function() if code == _NAMED_FUNCTION else None

    def _corner(self, relative: int) -> Corner:
        row, sheet, column = struct.unpack("<HBB", self._take(4))
        return Corner(sheet, row, column, not relative & 2, not relative & 1)

    def _named_function(self) -> Apply | None:
        count, size = struct.unpack("<BH", self._take(3))
        name = _LAST_WORD.search(self._charset.decode(self._take(size))[-64:])
        return Apply("@" + name[1].upper(), count) if name else None
