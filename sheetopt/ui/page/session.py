"""One open workbook, as the server holds it: its bytes, its changes and its last solve."""

import pickle
import secrets
import threading
from typing import Any

from sheetopt import Options, SheetoptError
from sheetopt.api.executors.worker import WarmWorkers
from sheetopt.api.options import require_one_answer
from sheetopt.api.view.clipboard import Copied
from sheetopt.api.view.remodelling import Edit
from sheetopt.api.view.solves import Answers
from sheetopt.ui.page.changes import (
    Changes,
    Declared,
    Edited,
    Order,
    Scene,
    Upload,
    declarations,
    typings,
)
from sheetopt.ui.page.downloads import Download
from sheetopt.ui.page.errand import POLL_SECONDS
from sheetopt.ui.page.history import History
from sheetopt.ui.page.resident import Resident
from sheetopt.ui.page.solving import Modelling, Run
from sheetopt.ui.page.sweeping import Asked, Table, WhatIfs
from sheetopt.ui.page.viewer import Viewer


class NeedsConsent(SheetoptError):
    """Its message is a question."""


class Session:
    def __init__(self, workers: WarmWorkers, upload: Upload) -> None:
        self.key = secrets.token_urlsafe(12)
        self._upload = upload
        # A large model takes seconds to read and solve, and the sheet must scroll in the meantime.
        self._viewer = Resident(workers, Viewer, upload)
        self._modelling = Modelling(workers, upload)
        self._lock = threading.RLock()
        self._changing = threading.Lock()  # all that a solve waits for, as the viewer may be busy
        self._scene = Scene()
        self._history = History()
        self._copied: Copied | None = None
        self._running: Run | None = None
        self._revision = 0  # rises whenever the scene changes
        self.what_ifs = WhatIfs(workers, upload)
        self._written: tuple[int, Download] | None = None  # the download of a revision

    def view(self, question: str, *arguments: Any) -> Any:
        with self._lock:
            return self._viewer.ask(lambda: self._scene, question, *arguments)

    def consult(self, question: str, *arguments: Any) -> Any:
        """As `view`, of the modeller. It may take long, so the workbook can change meanwhile."""
        return self._modelling.ask(lambda: self._scene, question, *arguments)

    def answer(self, is_early: bool) -> dict[str, Any]:
        """An early one may lack its prices, and then says that it is `pricing`."""
        with self._lock:
            scene, charts = self._scene, self.view("answer")
        solved = scene.last_solve()
        if solved.panel["pricing"] and not is_early:
            solved.panel.update(
                self._modelling.ask(lambda: Scene(solved.changes, solved), "prices")
            )
        return {**solved.panel, **charts}

    def prices(self) -> dict[str, Any]:
        """Of whichever answer is current when their turn comes. The reply says which."""
        asked = self._scene

        def scene() -> Scene:
            nonlocal asked
            return (asked := self._scene)

        prices = self._modelling.ask(scene, "prices")
        asked.last_solve().panel.update(prices)
        return {"solve": id(asked.solved), "panel": asked.last_solve().panel}

    def state(self) -> dict[str, Any]:
        with self._lock:
            scene = self._scene
            return {
                "key": self.key,
                "name": self._upload.name,
                "revision": self._revision,
                "canUndo": bool(self._history.past),
                "canRedo": bool(self._history.future),
                "solve": scene.solved and id(scene.solved),  # tells one answer from another
                "running": self._running is not None,
                "answer": scene.relevant and ("current" if scene.is_current else "stale"),
                "whatIf": self._what_if_state(),
                **self.view("outline"),
            }

    def edit(self, how: str, *arguments: Any) -> dict[str, Any]:
        """`how` is the viewer's method that works out the step."""
        with self._lock:
            step, notes = self.view(how, *arguments)
            changes = (*self._scene.changes, step) if step.entries else self._scene.changes
            return self._change(changes) | {"at": step.area, "notes": notes}

    def copy(self, cells: str) -> dict[str, str]:
        with self._lock:
            self._copied = None  # or a copy that is refused would leave an older one to paste
            self._copied = copied = self.view("copied", cells)
            return {"text": copied.text}

    def paste(self, cells: str, text: str | None) -> dict[str, Any]:
        """With no text, what was last copied here."""
        if (what := self._copied if text is None else text) is None:
            raise SheetoptError("There is nothing to paste. Copy the cells again.")
        return self.edit("pasted", cells, what)

    def listing(self, sheet: str, guess: bool, own: bool, most: int, find: str) -> Any:
        return self.view(
            "listing", sheet, own, most, find, self.consult("guess") if guess else None
        )

    def remodel(self, sheet: str, guess: bool, edit: Edit) -> dict[str, Any]:
        """Any edit to the model that was guessed accepts it."""
        guessed = self.consult("guess") if guess else None
        with self._lock:
            made = self.view("remodelled", sheet, edit, guessed)
            if isinstance(made, str):
                raise NeedsConsent(made)
            return self._change((*self._scene.changes, Edited(made))) if made else self.state()

    def declare(self, declared: Declared) -> dict[str, Any]:
        """It takes the place of any that was declared here before."""
        with self._lock:
            typed = [c for c in self._scene.changes if not isinstance(c, Declared)]
            return self._change((*typed, declared))

    def reset(self) -> dict[str, Any]:
        """Back to the file's own inputs. What was declared here stays."""
        with self._lock:
            return self._change(declarations(self._scene.changes))

    def undo(self) -> dict[str, Any]:
        """The last change or solve."""
        return self._travel(self._history.past, self._history.future)

    def redo(self) -> dict[str, Any]:
        return self._travel(self._history.future, self._history.past)

    def _travel(self, ahead: list[Scene], behind: list[Scene]) -> dict[str, Any]:
        with self._lock:
            if not ahead:
                return self.state()
            left = self._scene
            self._become(ahead[-1])
            ahead.pop()
            behind.append(left)
            fewer, more = sorted((typings(s.changes) for s in (left, self._scene)), key=len)
            return self.state() | {"at": more[-1].area if len(more) > len(fewer) else None}

    def undo_change(self) -> dict[str, Any]:
        """As release 0.1.0 did it: a solve is no step, and its answer stays."""
        with self._lock:
            past = self._history.past
            if (at := self._history.before_change(self._scene.changes)) is not None:
                self._become(self._scene._replace(changes=past[at].changes))
                del past[at:], self._history.future[:]
            return self.state()

    def _change(self, changes: Changes) -> dict[str, Any]:
        if changes != (before := self._scene).changes:
            self._become(before._replace(changes=changes))
            self._history.leave(before)
        return self.state()

    def _become(self, scene: Scene) -> None:
        with self._changing:
            self._refuse_while_solving()
            self._viewer.ask(lambda: scene, "outline")  # which refuses an impossible change
            self._scene = scene
            self._revision += 1
            self._modelling.follow(lambda: self._scene)

    def _refuse_while_solving(self) -> None:
        if self._running:
            raise SheetoptError("A solve is under way. Wait for it, or press Stop.")

    def solve(self, sheet: str, options: Options, reports: list[str]) -> dict[str, Any]:
        with self._changing:
            self._refuse_while_solving()
            self._running = self._modelling.solve(self._scene, self._order(sheet, options, reports))
        return self.state()

    def _order(self, sheet: str, options: Options, reports: list[str]) -> Order:
        return Order(self._scene.changes, self._others(sheet), sheet, options, reports)

    def _others(self, sheet: str) -> Answers:
        solved = self._scene.solved
        if not (solved and self._scene.is_current):
            return {}
        answers = solved.others if sheet == solved.sheet else solved.answers
        return {name: answer for name, answer in answers.items() if name != sheet}

    def search(self, objective: str) -> Any:
        """The chart of the solve that is under way."""
        return (run := self._running) and self.view("search", run.points, objective)

    def sweep(self, sheet: str, options: Options, asked: Asked) -> None:
        require_one_answer(options, "each scenario")
        with self._lock:
            trials = self.view("what_if", "trials", sheet, asked.inputs, asked.watch)
            self.what_ifs.start(self._order(sheet, options, []), trials, asked.form)

    def sweep_progress(self) -> dict[str, Any]:
        before, progress = self.what_ifs.made, self.what_ifs.progress()
        if self.what_ifs.made != before:
            with self._lock:
                self._revision += 1
        return progress

    def use_scenario(self, row: int) -> dict[str, Any]:
        with self._lock:
            typed = self.view("what_if", "typed", self.what_ifs.last(), row)
            return self._change((*self._scene.changes, *typed))

    def use_alternative(self, row: int) -> dict[str, Any]:
        with self._lock:
            before, solved = self._scene, self._scene.solved
            if not (solved and before.is_current):
                raise SheetoptError("Solve the workbook as it now stands, to choose an answer.")
            if row != solved.chosen:
                values, after = self.view("alternative", row)
                own = pickle.dumps(solved.answers[solved.sheet] | values)
                new = solved._replace(own=own, after=after, chosen=row)
                self._become(before._replace(solved=new))
                self._history.leave(before)
            return self.state()

    def remove_table(self) -> dict[str, Any]:
        with self._lock:
            self.what_ifs.table = None
            self._revision += 1
            return self.state()

    def _matches(self, table: Table) -> bool:
        return table.matches(self._scene.changes, self._others(table.order.sheet))

    def _what_if_state(self) -> dict[str, Any]:
        what_ifs, table = self.what_ifs, self.what_ifs.table
        standing = table and {
            "number": what_ifs.made,
            "matches": self._matches(table),
            "row": self.view("what_if", "row_in_sheet", table.trials),
        }
        return {"table": standing, "form": what_ifs.form, "running": bool(what_ifs.running)}

    def progress(self) -> dict[str, Any]:
        """Waits a moment, so that the end of a solve is heard of at once."""
        if (run := self._running) is None:
            return {"done": True, "points": []}
        if not run.ended.wait(POLL_SECONDS):
            return run.progress() | {"done": False}
        with self._lock, self._changing:
            if self._running is run:
                self._running = None
                if run.solved:
                    self._history.leave(self._scene)
                    self._scene = self._scene._replace(solved=run.solved)
                    self._revision += 1
        return run.progress() | {"done": True, "error": not run.solved and str(run.error)}

    def stop(self, now: bool) -> None:
        if (run := self._running) and not run.ended.is_set():
            run.abandon() if now else run.stop()

    def written(self, revision: int) -> dict[str, Any]:
        """The name of the download, and what the user should know about it."""
        name, holds, warnings, _ = self._file(revision)
        return {"name": name, "holds": holds, "warnings": warnings}

    def download(self, revision: int) -> bytes:
        return self._file(revision).data

    def _file(self, revision: int) -> Download:
        with self._lock:
            if revision != self._revision:
                raise SheetoptError("The workbook was changed in another tab. Reload this page.")
            scene, table, written = self._scene, self.what_ifs.table, self._written
        if written and written[0] == revision:
            return written[1]
        made: Download = self._modelling.ask(lambda: scene, "download", bool(table))
        if table:
            made = self.view("what_if", "download", table, self._matches(table), made)
        self._written = revision, made
        return made

    @property
    def is_solving(self) -> bool:
        runs = (self._running, self.what_ifs.running)
        return any(run and not run.ended.is_set() for run in runs)

    def close(self) -> None:
        self.what_ifs.stop(now=True)
        self._viewer.close()
        self._modelling.close()
