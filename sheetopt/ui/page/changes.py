"""A workbook as it was uploaded, and all that was done to it since: enough to build it again."""

import pickle
from collections.abc import Iterable
from functools import lru_cache
from typing import Any, Generic, NamedTuple, TypeVar

from sheetopt import Options, Progress, SheetoptError
from sheetopt.api.editor import ModelSpec
from sheetopt.api.view.editing import Entries
from sheetopt.api.view.interruptions import undisturbed
from sheetopt.api.view.model import ViewedModel
from sheetopt.api.view.remodelling import Remodelled
from sheetopt.api.view.solves import Answers, Record
from sheetopt.ui.page.answers import Baseline
from sheetopt.workbook.address import Area, Cell

Model = TypeVar("Model", bound=ViewedModel)


class Upload(NamedTuple):
    name: str
    data: bytes


class Typed(NamedTuple):
    """One step of typing, pasting or clearing."""

    entries: Entries
    area: Area  # where it was made
    alters_formulas: bool = False

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Typed):
            return False
        return self[1:] == other[1:] and _exactly(self.entries) == _exactly(other.entries)


def _exactly(entries: Entries) -> list[object]:
    """To compare them by: to Python, TRUE is 1."""
    return [(cell, entry, type(entry)) for cell, entry in entries.items()]


class Edited(NamedTuple):
    """One edit in the Model panel."""

    made: Remodelled

    def apply(self, model: ViewedModel) -> None:
        model.remodel(self.made)


class Declared(NamedTuple):
    """A whole model, as release 0.1.0's page sent it."""

    sheet: str
    spec: ModelSpec
    form: dict[str, Any]  # as it was filled in, for the page to show again

    def apply(self, model: ViewedModel) -> None:
        model.store(self.sheet, self.spec)


Changes = tuple[Typed | Edited | Declared, ...]


def declarations(changes: Changes) -> tuple[Edited | Declared, ...]:
    return tuple(change for change in changes if not isinstance(change, Typed))


def _to_variables(changes: Changes) -> list[Edited | Declared]:
    return [x for x in declarations(changes) if isinstance(x, Declared) or x.made.moves_variables]


def typings(changes: Changes) -> list[Typed]:
    return [change for change in changes if isinstance(change, Typed)]


def entered(changes: Iterable[Typed]) -> Entries:
    return {cell: entry for change in changes for cell, entry in change.entries.items()}


class Order(NamedTuple):
    """What to solve, once or for each scenario."""

    changes: Changes
    others: Answers  # of the workbook's other models
    sheet: str
    options: Options
    reports: list[str]


class Solved(NamedTuple):
    """A solve. It is current only while the workbook has exactly these changes."""

    changes: Changes
    sheet: str
    others: Answers  # of other models, which it built on
    own: bytes  # its answer, if it found one. Pickled, as most processes only pass it on.
    record: Record
    panel: dict[str, Any]  # the answer in words. Its prices may be filled in later.
    before: Baseline | None = None  # the last answer that was found before it
    after: Baseline | None = None  # its own, or that one still
    search: tuple[Progress, ...] = ()
    chosen: int = 0  # which of the result's alternatives is its own

    @property
    def answers(self) -> Answers:
        return self.others | ({self.sheet: _unpickled(self.own)} if self.own else {})


@lru_cache(maxsize=1)
def _unpickled(answer: bytes) -> dict[Cell, float]:
    found: dict[Cell, float] = pickle.loads(answer)  # made by our own worker
    return found


class Scene(NamedTuple):
    """All that decides what the page shows of a workbook."""

    changes: Changes = ()
    solved: Solved | None = None

    def last_solve(self) -> Solved:
        if self.solved is None:
            raise SheetoptError("There is no answer yet. Solve first.")
        return self.solved

    @property
    def is_current(self) -> bool:
        return self.solved is not None and self.solved.changes == self.changes

    @property
    def relevant(self) -> Solved | None:
        """An answer stays on show after a change, unless that was to which cells are variables."""
        solved = self.solved
        same = solved and _to_variables(solved.changes) == _to_variables(self.changes)
        return solved if same else None

    @property
    def answers(self) -> Answers:
        """Those that stand in their cells: one does until a cell of it is typed over."""
        if not (solved := self.relevant):
            return {}
        then, now = typings(solved.changes), typings(self.changes)
        since = entered(now[len(then) :] if now[: len(then)] == then else now).keys()
        return {sheet: own for sheet, own in solved.answers.items() if since.isdisjoint(own.keys())}


class Replica(Generic[Model]):
    """A worker's own copy of the workbook, which follows the changes."""

    def __init__(self, upload: Upload, kind: type[Model]) -> None:
        self.upload, self._kind = upload, kind
        self._model: Model | None = None
        self._written: list[object] = []  # what was typed into its file
        self._declared: tuple[Edited | Declared, ...] = ()

    def after(self, changes: Changes) -> Model:
        """The file is read again only if a formula changes, or an edit of a model is taken back."""
        ends = [at for at, c in enumerate(changes, 1) if isinstance(c, Typed) and c.alters_formulas]
        start, declared = max(ends, default=0), self._declared
        entries = entered(typings(changes[:start]))
        written = _exactly(entries)
        is_ahead = declarations(changes)[: len(declared)] != declared
        with undisturbed():
            if self._model is None or written != self._written or is_ahead:
                self._model = None  # so that its memory is free for the next
                self._model = self._kind(*self.upload, entries)
                self._written, self._declared = written, ()
            places = [(at, c) for at, c in enumerate(changes) if not isinstance(c, Typed)]
            for at, change in places[len(self._declared) :]:
                self._model.hold(entered(typings(changes[start:at])))
                change.apply(self._model)
                self._declared += (change,)
            self._model.hold(entered(typings(changes[start:])))
        return self._model

    def expect_changes(self) -> None:
        if self._model:
            self._model.expect_changes()
