"""Constraints as the user types them, in an option or a dialog."""

from dataclasses import replace

from sheetopt.messages import Message, Subject
from sheetopt.sheet_model.entered import members, rule_in
from sheetopt.sheet_model.places import Places
from sheetopt.sheet_model.sources.named_ranges import role_of
from sheetopt.sheet_model.spec import ConstraintSpec


def typed_constraints(
    places: Places, text: str, origin: str | Subject, added: bool = False
) -> list[ConstraintSpec]:
    """From a list of comparisons, cells that hold them, and rules such as `B5:B9 = integer`."""
    parts = []
    for member in map(str.strip, members(text)):
        part = ConstraintSpec(member, added=added, title=Message(origin, f" {member}"))
        cells, word, kind = rule_in(member) or ("", "", None)
        name = places.book.find_name(word, places.sheet)
        # BIN marks the binary cells. Only --constraints has ever compared cells with it.
        if kind and (not name or (role_of(name) and origin != Subject.CONSTRAINTS)):
            part = replace(part, cells=cells, relation=kind)
        elif kind:
            part = replace(
                part,
                title=part.title + f", in which {word} is a name in the workbook,",
                note=f"{member} was read as a comparison with the workbook's name {word}. "
                f'To make the cells {kind}, put the word in quotes: "{word}".',
            )
        parts.append(part)
    return parts
