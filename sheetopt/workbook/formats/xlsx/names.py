"""Adding, replacing and removing the defined names in a workbook's XML."""

import re
from collections.abc import Iterable

from sheetopt.messages import SheetoptError
from sheetopt.workbook.additions import is_hidden
from sheetopt.workbook.book import DefinedName
from sheetopt.workbook.formats.xlsx.markup import Splice, XmlNode, outline, quoted, spliced
from sheetopt.workbook.formats.xlsx.text import encode_controls, escape
from sheetopt.workbook.literals import MAX_FORMULA

_BEFORE_NAMES = ("sheets", "functionGroups", "externalReferences")
_NAME = re.compile(r"(?![A-Z]{1,3}\d+$|R\d*(C\d*)?$|C\d*$)(?:[^\W\d]|\\)[\w.\\?]{0,254}", re.I)
_HIDDEN = ' hidden="1"'

_Key = tuple[int | None, str]


def patch_names(
    workbook_xml: str,
    visible: Iterable[DefinedName],
    hidden: Iterable[DefinedName],
    dropped: Iterable[DefinedName],
) -> str:
    new = dict.fromkeys(map(_key, dropped), "")
    new |= {_key(name): _spell(name, _HIDDEN * is_hidden(name)) for name in visible}
    new |= {_key(name): _spell(name, _HIDDEN) for name in hidden}
    root = outline(workbook_xml)
    if listing := root.find("definedNames"):
        return spliced(workbook_xml, _patch_listing(listing, new))
    if added := "".join(new.values()):
        insertion = root.insert(f"<definedNames>{added}</definedNames>", _BEFORE_NAMES)
        return spliced(workbook_xml, [insertion])
    return workbook_xml


def _patch_listing(listing: XmlNode, new: dict[_Key, str]) -> list[Splice]:
    """`new` holds the XML of each name to write, and nothing for each to remove."""
    entries = listing.all("definedName")
    changed = [entry for entry in entries if _stored_key(entry) in new]
    if len(changed) == len(entries) and not any(new.values()):
        return [listing.remove()]
    waiting = dict(new)
    splices = [
        Splice(entry.start, entry.end, listing.spell(waiting.pop(_stored_key(entry), "")))
        for entry in changed
    ]
    return [*splices, listing.append("".join(waiting.values()))]


def _key(name: DefinedName) -> _Key:
    return name.sheet, name.name.lower()


def _stored_key(entry: XmlNode) -> _Key:
    scope = entry.attributes.get("localSheetId")
    return None if scope is None else int(scope), entry.attributes.get("name", "").lower()


def _spell(name: DefinedName, state: str) -> str:
    if not _NAME.fullmatch(name.name):
        raise SheetoptError(f"Excel does not allow the name {name.name}. Choose another.")
    if not 0 < len(name.text) <= MAX_FORMULA:
        raise SheetoptError(
            f"The name {name.name} would hold {len(name.text):,} characters, and Excel allows "
            f"from 1 to {MAX_FORMULA:,}. Give its cells as a few ranges."
        )
    scope = "" if name.sheet is None else f' localSheetId="{name.sheet}"'
    text = escape(encode_controls(name.text))
    return f"<definedName name={quoted(name.name)}{scope}{state}>{text}</definedName>"
