"""The file that Download gives, and the words for what it holds."""

import io
import re
from pathlib import PurePath
from typing import NamedTuple

from sheetopt import Result
from sheetopt.api.view.solves import SolvedModel
from sheetopt.ui.page.changes import Scene


class Download(NamedTuple):
    name: str
    holds: str
    warnings: list[str]
    data: bytes


def of_scene(
    model: SolvedModel, name: str, scene: Scene, result: Result | None, has_table: bool
) -> Download:
    """`result` is that of the scene's solve, if the workbook is still as it was solved."""
    solved = scene.solved
    if solved and result and not solved.chosen:
        model.restore(solved.record, solved.sheet, solved.answers, result)
        ending, holds = "solved", "It has the answer and its reports."
        if not result.has_answer:
            ending = "unsolved"
            holds = "It has no answer: the variable cells are as they were before the solve."
    else:
        model.keep(scene.answers.values())
        ending, holds = "sweep" if has_table else "edited", _unsolved(scene)
        if solved and result:
            model.list_alternatives(result)
            ending = "solved"
            holds = f"It has answer {solved.chosen + 1:,}, and the report that lists them all."
    written = model.save(stream := io.BytesIO())
    stem = re.sub(r"\.(?:solved|unsolved|edited|sweep)$", "", PurePath(name).stem)
    name = f"{stem}.{ending}{written.output.suffix}"
    return Download(name, holds, written.warnings, stream.getvalue())


def _unsolved(scene: Scene) -> str:
    holds = "It has your changes, but" if scene.changes else "It has no changes, and"
    holds += " has not been solved as it stands, so there are no new reports."
    earlier = " The variable cells hold the earlier answer, which may no longer be best or valid."
    return holds + earlier * bool(scene.answers)
