"""`define`: storing a model that options give or change."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from sheetopt.api.declaring import stored_model
from sheetopt.api.editor import Editor
from sheetopt.api.job import Job
from sheetopt.api.model_flags import apply_flags, open_editor
from sheetopt.api.named_models import NamedModels
from sheetopt.messages import SheetoptError, counted
from sheetopt.parse_ranges import Site, choose_site, site_at
from sheetopt.sheet_model.declaration import Flags
from sheetopt.sheet_model.left_out import Difference
from sheetopt.sheet_model.short_list import ShortListLine, short_list
from sheetopt.sheet_model.sources.named_ranges import NamedRanges
from sheetopt.sheet_model.sources.source import Writable
from sheetopt.sheet_model.spec import ModelSpec
from sheetopt.workbook.additions import Additions


class Edits(NamedTuple):
    """What only `define` can do to a model. A constraint is given by its text or its number."""

    remove_constraint: tuple[str, ...] = ()
    switch_off: tuple[str, ...] = ()
    switch_on: tuple[str, ...] = ()
    as_names: bool = False
    save_as: str | None = None
    switch_to: str | None = None
    rename_model: str | None = None
    delete_model: str | None = None


class Defined(NamedTuple):
    sheet: str
    changes: Additions
    notes: list[str]  # on what the model had before, and has no longer


NO_EDITS = Edits()


def define_model(job: Job, sheet: str | None, flags: Flags, edits: Edits = NO_EDITS) -> Defined:
    """Give the job's workbook the names that hold the model."""
    if (edits.switch_to, edits.rename_model, edits.delete_model) != (None, None, None):
        return _manage(job, sheet, flags, edits)
    if flags == Flags(model=flags.model) and edits == NO_EDITS:
        raise SheetoptError(
            "Say what to store: give --variables, with --objective and --constraints; a change "
            "such as --add-constraints; or --detected for the model that 'sheetopt check' proposes."
        )
    site = choose_site(job.evaluator, sheet, flags)
    editor = _as_new_names(site, flags, edits) or _edited(site, flags, edits)
    used = editor.declaration(flags.overwrite_formulas)
    notes = _settle_source(editor, edits)
    floors = editor.idle_floors()
    if edits.save_as is None:
        changes = editor.changes()
    else:
        changes = NamedModels(editor).save_as(edits.save_as)
    with suppress(SheetoptError):  # a damaged model may be defined anew
        if stored := stored_model(site, flags, [], partial(_edit_list, edits=edits)):
            notes += Difference(site.places, used, stored[1]).dropped(flags)
    notes += filter(None, (each.note for each in editor.spec.constraints))
    notes += editor.hidden_models() + floors
    before = job.book.names
    job.rename(changes)
    try:
        _read_back(job, site, replace(flags, model=flags.model and (edits.save_as or flags.model)))
    except SheetoptError:
        job.use_names(before)
        raise
    return Defined(job.book.sheets[site.sheet].name, changes, notes)


def _as_new_names(site: Site, flags: Flags, edits: Edits) -> Editor | None:
    """Variables and constraints make a model in names, beside any that Solver saved."""
    names = site.source(NamedRanges)
    later = (flags.add_constraints, flags.target, flags.all_different, flags.sos1, flags.sos2)
    is_edit = edits != NO_EDITS or any(x is not None for x in (*later, flags.sos3, flags.model))
    if (is_edit and site.sources) or not (names.scopes or flags.variables):
        return None
    editor = Editor(site, names, None if names.scopes else ModelSpec())
    apply_flags(editor, flags, for_good=True)
    is_whole = editor.spec.of("comparison") or editor.spec.unconstrained
    return editor if is_whole or set(site.sources) <= {names} else None


def _edited(site: Site, flags: Flags, edits: Edits) -> Editor:
    editor = open_editor(site)
    _edit_list(editor, edits)
    return apply_flags(editor, flags, for_good=True)


def _edit_list(editor: Editor, edits: Edits) -> None:
    """All are found first, so that the numbers are those that `check` showed."""
    gone, off, on = (
        {line.number: line.part for text in texts for line in _lines(editor, text)}
        for texts in (edits.remove_constraint, edits.switch_off, edits.switch_on)
    )
    if both := sorted(on.keys() & {*off, *gone}):
        raise SheetoptError(f"Constraint {both[0]} cannot be both switched on and taken out.")
    editor.remove(*gone.values())
    for number, part in (off | on).items():
        if number not in gone:
            editor.switch(part, on=number in on)


def _lines(editor: Editor, text: str) -> list[ShortListLine]:
    lines, numbers = editor.lines(), [each.strip() for each in text.split(",")]
    if all(each.isdecimal() and len(each) < 10 for each in numbers):
        found = [line for line in lines if line.number in map(int, numbers)]
        found *= len(found) == len(set(map(int, numbers)))
    else:
        spellings = [text]
        with suppress(SheetoptError):
            typed = short_list(editor.places, editor.typed(text))
            spellings += [line.text for line in typed] * (len(typed) == 1)
        found = [line for line in lines if _key(line.text) in map(_key, spellings)]
    if not found:
        raise SheetoptError(
            f'The model has no constraint "{text}". It has {counted(len(lines), "constraint")}, '
            "which 'sheetopt check' lists with their numbers."
        )
    return found


def _key(text: str) -> str:
    return "".join(text.split()).casefold()


def _settle_source(editor: Editor, edits: Edits) -> list[str]:
    """Move the model to names if that is asked for, or takes nothing from the other program."""
    notes, origin = [], editor.origin
    if not isinstance(origin, Writable):
        editor.move_to_names()
        notes.append(f"The model is now kept in names. The one {origin.description} is unchanged.")
    elif edits.as_names:
        editor.move_to_names()
    elif editor.obstacles() and not editor.in_names:
        raise SheetoptError(
            editor.refusal() + " Add --as-names to keep it in named ranges instead, where Solver's "
            "dialog will no longer show it."
        )
    if isinstance(origin, NamedRanges):
        editor.source = NamedRanges(editor.places, editor.source.scopes, plain=True)
    return notes


def _read_back(job: Job, site: Site, flags: Flags) -> None:
    """A model that cannot be solved is never stored."""
    found = choose_site(job.evaluator, job.book.sheets[site.sheet].name, Flags(model=flags.model))
    job.case(open_editor(found).declaration(flags.overwrite_formulas))


def _manage(job: Job, sheet: str | None, flags: Flags, edits: Edits) -> Defined:
    if (
        flags.describes_model
        or sum(new != old for new, old in zip(edits, NO_EDITS, strict=True)) > 1
    ):
        raise SheetoptError(
            "--switch-to, --rename-model and --delete-model each go alone. Run define for each."
        )
    name = edits.switch_to or edits.delete_model or flags.model
    places = choose_site(job.evaluator, sheet, Flags(model=name)).places
    models = NamedModels(open_editor(site_at(job.evaluator, places.sheet)))
    if edits.rename_model is not None:
        changes = models.rename(name or models.current, edits.rename_model)
    elif edits.switch_to is not None:
        changes = models.switch_to(edits.switch_to)
    else:
        changes = models.delete(edits.delete_model or "")
    job.rename(changes)
    return Defined(job.book.sheets[places.sheet].name, changes, [])
