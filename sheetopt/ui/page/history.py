"""What Undo and Redo go through."""

from sheetopt.ui.page.changes import Changes, Scene

_MOST_SOLVES = 20  # each keeps its answer and its reports


class History:
    def __init__(self) -> None:
        self.past: list[Scene] = []
        self.future: list[Scene] = []

    def leave(self, scene: Scene) -> None:
        """Something new was done in this scene."""
        self.past.append(scene)
        self.future.clear()
        while len({id(each.solved) for each in self.past}) > _MOST_SOLVES:
            del self.past[0]

    def before_change(self, changes: Changes) -> int | None:
        """Where the past was last different, if solves are passed over."""
        others = [at for at, scene in enumerate(self.past) if scene.changes != changes]
        return others[-1] if others else None
