"""A workbook's models, for a front that lists and edits them but keeps the changes itself."""

from dataclasses import replace
from typing import Any, NamedTuple

from sheetopt.api.editor import Editor, ModelSpec
from sheetopt.api.job import Job
from sheetopt.api.model_flags import open_editor
from sheetopt.api.named_models import NamedModels
from sheetopt.api.view.model_edits import ListEdits
from sheetopt.api.view.model_lines import ModelList
from sheetopt.messages import SheetoptError
from sheetopt.parse_ranges import Site, find_sites, site_at
from sheetopt.report.labels import Labels
from sheetopt.sheet_model.places import sheet_number
from sheetopt.sheet_model.sources.named_ranges import NamedRanges
from sheetopt.workbook.additions import Additions


class Edit(NamedTuple):
    action: str  # a method of `ListEdits` or of `NamedModels`
    arguments: list[Any]
    as_names: bool = False  # the user has agreed to that, if the model's source cannot hold it


class Remodelled(NamedTuple):
    """What an edit comes to."""

    sheet: str
    names: Additions
    unstored: ModelSpec | None  # a model that has no variables yet, and so cannot be in names
    moves_variables: bool


class Models:
    """As the workbook now stands. A `guess` stands in for the model of a sheet that has none."""

    def __init__(self, job: Job, unstored: dict[str, ModelSpec]) -> None:
        self._job, self._unstored = job, unstored
        sites = find_sites(job.evaluator, spares=True)
        self._stored = [job.book.sheets[site.sheet].name for site in sites]
        self._lists: dict[tuple[str, bool], ModelList] = {}
        self._last: tuple[object, dict[str, Any]] | None = None  # a listing, after what was asked

    def listing(
        self, sheet: str, own: bool, most: int, find: str, guess: ModelSpec | None = None
    ) -> dict[str, Any]:
        """Of that sheet's model or, unless it is to have its `own`, of the first that there is."""
        asked = sheet, own, most, find, guess
        if not self._last or self._last[0] != asked:
            self._last = asked, self._listing(*asked)
        return self._last[1]

    def _listing(
        self, sheet: str, own: bool, most: int, find: str, guess: ModelSpec | None
    ) -> dict[str, Any]:
        sheets = list(dict.fromkeys([*self._stored, *self._unstored]))
        sheet = sheet if own or sheet in sheets or not sheets else sheets[0]
        key, unreadable = (sheet, bool(guess)), ""
        if key not in self._lists:
            try:
                editor = self._editor(sheet, guess)
            except SheetoptError as error:
                editor, unreadable = self._blank(sheet, ModelSpec()), str(error)
            self._lists[key] = ModelList(editor, Labels(editor.book, self._job.evaluator.values))
        lines = self._lists.pop(key) if unreadable else self._lists[key]
        named, is_stored = NamedModels(lines.editor), sheet in self._stored
        return {
            "sheet": sheet,
            "sheets": sheets,
            "source": lines.editor.spec.source if is_stored and not unreadable else "",
            "isNew": not (is_stored or guess),
            "guess": bool(guess),
            "reasons": guess.reasons if guess else (),
            "unreadable": unreadable,
            "named": {"names": named.names, "current": named.current},
            "objective": lines.objective(),
            "goals": lines.goals(),
            "variables": lines.variables(most),
            "constraints": lines.constraints(most, find),
            "tickBoxes": lines.tick_boxes(),
        }

    def edit(self, sheet: str, edit: Edit, guess: ModelSpec | None) -> Remodelled | str | None:
        """Changes nothing. Returns a question if the user must agree, and None for no change."""
        editor = self._editor(sheet, guess and replace(guess, notes=(), reasons=()))
        before, variables = editor.spec, editor.cells("variables")
        if hasattr(NamedModels, edit.action):
            names = getattr(NamedModels(editor), edit.action)(*edit.arguments)
            return Remodelled(sheet, names, None, edit.action == "switch_to")
        getattr(ListEdits(editor), edit.action)(*edit.arguments)
        if editor.spec == before and not guess:
            return None
        if not editor.spec.variables and sheet not in self._stored:
            return Remodelled(sheet, Additions(), editor.spec, False)
        if editor.obstacles() and not editor.in_names:
            if not edit.as_names:
                return editor.question()
            editor.move_to_names()
        return Remodelled(sheet, editor.changes(), None, editor.cells("variables") != variables)

    def _editor(self, sheet: str, guess: ModelSpec | None) -> Editor:
        if sheet in self._stored:
            return open_editor(self._site(sheet))
        return self._blank(sheet, guess or self._unstored.get(sheet, ModelSpec()))

    def _blank(self, sheet: str, spec: ModelSpec) -> Editor:
        site = self._site(sheet)
        return Editor(site, site.source(NamedRanges), spec)

    def _site(self, sheet: str) -> Site:
        return site_at(self._job.evaluator, sheet_number(self._job.book, sheet))
