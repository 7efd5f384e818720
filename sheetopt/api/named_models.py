"""Several models on one sheet. The current one stays in its source, where other programs see it."""

from dataclasses import replace
from itertools import count

from sheetopt.api.editor import Editor
from sheetopt.messages import SheetoptError, first_free
from sheetopt.parse_ranges import model_named, models_at
from sheetopt.sheet_model.sources.kept import KeptModel
from sheetopt.sheet_model.sources.named_ranges import NamedRanges
from sheetopt.sheet_model.sources.saved_solver import SavedSolver
from sheetopt.sheet_model.sources.source import Source, Writable
from sheetopt.sheet_model.spec import ModelSpec
from sheetopt.workbook.additions import Additions

_LONGEST_NAME = 100


class NamedModels:
    """The models of an editor's sheet. The editor's own is the current one.

    Each action returns the names to change, as `Editor.changes` does. Apply them, and open a new
    editor. Only `save_as` stores the editor's unsaved edits.
    """

    def __init__(self, editor: Editor) -> None:
        self._editor, self._site = editor, editor.site
        self._models = models_at(editor.places)
        numbers = [x.number for x in self._models.values() if isinstance(x, KeptModel)]
        self._free_numbers = count(max(numbers, default=0) + 1)

    @property
    def names(self) -> list[str]:
        return list(self._models)

    @property
    def current(self) -> str:
        """Empty for a model that has never been stored."""
        return next((name for name, x in self._models.items() if x == self._editor.origin), "")

    def save_as(self, name: str) -> Additions:
        """The editor's model becomes the current one, and the stored one is kept as it was."""
        editor, name = self._editor, self._checked(name)
        spec, origin = replace(editor.spec, name=name), editor.origin
        if isinstance(origin, KeptModel):
            return self._keep(spec, origin.home)
        editor.spec = spec
        if not isinstance(editor.source, Writable):
            editor.move_to_names()
        if not (self.current and isinstance(origin, Writable)):
            return editor.changes()
        return self._keep(self._spec(self.current), origin.key) + editor.changes()

    def switch_to(self, name: str) -> Additions:
        """It returns to the source that it came from. One that we cannot write is copied."""
        name = model_named(self._site.places, self._models, name)
        if name == self.current:
            return Additions()
        source, spec = self._models[name], self._spec(name)
        if not isinstance(source, Writable):
            spec = replace(spec, name=first_free(f"{name} copy", self._models))
        home, changes = self._home(source, spec), Additions()
        for title, other in self._models.items():
            if isinstance(other, Writable) and not other.is_spare and other != source:
                changes += self._keep(self._spec(title), other.key)
            if isinstance(other, Writable) and other != home.source:
                changes += other.erase() if other == source or not other.is_spare else Additions()
        return changes + home.changes()

    def _home(self, source: Source, spec: ModelSpec) -> Editor:
        """An editor that is ready to store the model as the current one."""
        key = source.home if isinstance(source, KeptModel) else getattr(source, "key", "")
        editor = Editor(self._site, self._site.source(SavedSolver), spec)
        if key == NamedRanges.key or editor.obstacles():
            editor = Editor(self._site, self._site.source(NamedRanges), spec)
            editor.untick_boxes()
        return editor

    def rename(self, old: str, new: str) -> Additions:
        old = model_named(self._site.places, self._models, old)
        return self._writable(old).retitle(self._checked(new, but=old))

    def delete(self, name: str) -> Additions:
        name = model_named(self._site.places, self._models, name)
        if name == self.current:
            raise SheetoptError(f'"{name}" is the model in use. Switch to another one first.')
        return self._writable(name).erase()

    def _writable(self, name: str) -> Writable:
        if isinstance(source := self._models[name], Writable):
            return source
        raise SheetoptError(
            f'The model "{name}" is written in the workbook\'s cells, which sheetopt leaves as '
            "they are. Switch to it, which makes a copy."
        )

    def _spec(self, name: str) -> ModelSpec:
        source = self._models[name]
        return replace(source.imply(source.read()), name=name)

    def _keep(self, spec: ModelSpec, home: str) -> Additions:
        kept = KeptModel(self._site.places, next(self._free_numbers), home)
        return Editor(self._site, kept, spec).changes()

    def _checked(self, name: str, but: str = "") -> str:
        name = " ".join(name.split())
        if not 0 < len(name) <= _LONGEST_NAME:
            raise SheetoptError(f"Give the model a name of 1 to {_LONGEST_NAME} characters.")
        if name.casefold() in {each.casefold() for each in self._models if each != but}:
            raise SheetoptError(f'The sheet already has a model "{name}". Choose another name.')
        return name
