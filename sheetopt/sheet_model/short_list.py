"""A model's constraints as Solver's dialog lists them: `B5:B9 <= D5:D9`."""

from collections.abc import Iterable
from typing import NamedTuple

from sheetopt.sheet_model.places import Places
from sheetopt.sheet_model.spec import ConstraintSpec


class ShortListLine(NamedTuple):
    number: int  # from 1
    part: ConstraintSpec  # to give to the editor's `replace`, `remove` and `switch`
    left: str  # without anchors, or the name of the model's sheet
    relation: str  # <=, = or >=; a rule such as "integer"; or "holds" for TRUE/FALSE cells
    right: str

    @property
    def enabled(self) -> bool:
        return self.part.enabled

    @property
    def text(self) -> str:
        if self.relation == "holds":
            return self.left
        if self.relation == "non-negative":
            return f"{self.left} >= 0"
        if self.part.kind == "comparison":
            return f"{self.left} {self.relation} {self.right}"
        return f"{self.left} = {self.relation}" + f", ordered by {self.right}" * bool(self.right)


def short_list(places: Places, parts: Iterable[ConstraintSpec]) -> list[ShortListLine]:
    lines = []
    for number, part in enumerate(parts, 1):
        cut = part.in_sides()
        left, right = (places.unanchored(side) for side in (cut.cells, cut.right))
        lines.append(ShortListLine(number, part, left, cut.relation, right))
    return lines
