"""Numbered lists in Excel's plain boxes: the model's constraints, and choosing from a list."""

import re
import sys
from collections.abc import Sequence
from typing import Any

from sheetopt.api.editor import Editor
from sheetopt.api.job import Job
from sheetopt.api.snapshot import model_list
from sheetopt.messages import SheetoptError, clipped
from sheetopt.ui.ribbon.live import Live
from sheetopt.ui.ribbon.messages import notes_text

Row = dict[str, Any]  # of a `ModelList`

_LONGEST_LINE = 80
_IN_A_QUESTION, _IN_A_MESSAGE = 10, 20  # lines; a question may have 1,024 characters
_MORE = "more"


def constraint_rows(job: Job, editor: Editor) -> list[Row]:
    return list(model_list(job, editor).constraints(sys.maxsize, "")["rows"])


def line_of(row: Row) -> str:
    """What is wrong with it comes first, where a long line cannot push it out of sight."""
    state = "(off) " * (not row["enabled"]) + "(broken) " * bool(row["fault"])
    return f"{state}{row['text']}   {row['label']}".rstrip()


def _pages(lines: Sequence[str], size: int) -> list[str]:
    numbered = [clipped(f"{number}. {line}", _LONGEST_LINE) for number, line in enumerate(lines, 1)]
    return ["\n".join(numbered[start : start + size]) for start in range(0, len(lines), size)]


def first_page(job: Job, editor: Editor) -> str:
    first, *rest = _pages(list(map(line_of, constraint_rows(job, editor))), _IN_A_MESSAGE) or [""]
    return first + "\nClick List to see the rest." * bool(rest)


def show(live: Live, job: Job, editor: Editor) -> str:
    """As Solver's dialog has it. Returns the last page, once the user has seen the others."""
    parts = model_list(job, editor)
    lines = list(map(line_of, constraint_rows(job, editor)))
    variables = [line_of(row) for row in parts.variables(_IN_A_QUESTION)["rows"]]
    title = " ".join(filter(None, ["The model", editor.spec.name and f'"{editor.spec.name}"']))
    aims = [_aim(parts.objective()), *map(_later_aim, parts.goals())]
    heading = [f"{title}, {editor.spec.source}", "\n".join(aims)]
    heading.append("\n".join(["By changing", *(clipped(x, _LONGEST_LINE) for x in variables)]))
    if len(variables) < parts.variables(0)["count"]:
        heading[-1] += "\n... and more."
    pages = _pages(lines, _IN_A_MESSAGE) or ["There are none."]
    pages[0] = "\n\n".join([*heading, f"Constraints\n{pages[0]}"])
    for page in pages[:-1]:
        live.insist(f"{page}\n\nShow more?")
    boxes = [f"{box['label']}: {'yes' if box['on'] else 'no'}." for box in parts.tick_boxes()]
    notes = notes_text([*editor.spec.notes, *editor.hidden_models()])
    return "\n\n".join(filter(None, [pages[-1], "\n".join(boxes), notes]))


def _later_aim(goal: Row) -> str:
    allowed = f", giving up at most {goal['allowance']} of that" * bool(goal["allowance"])
    return f"Then{allowed}: {_aim(goal | {'target': ''})}"


def _aim(goal: Row) -> str:
    if not goal["cells"]:
        return "No objective"
    aim = {"max": "Maximise", "min": "Minimise", "value": f"Value of {goal['target']} for"}
    return f"{aim[goal['aim']]} {goal['cells']}   {goal['label']}".rstrip()


def choose(
    live: Live, question: str, lines: Sequence[str], likely: int | None = None, many: bool = False
) -> list[int]:
    """Places in the list, counted from 0."""
    pages, offer = _pages(lines, _IN_A_QUESTION), "" if likely is None else str(likely + 1)
    how = "its number, or several such as 1,3" if many else "its number"
    more = f" Type {_MORE} to see the others of the {len(lines):,}." * (len(pages) > 1)
    page, wording = (likely or 0) // _IN_A_QUESTION, f"{question} Type {how}.{more}"
    while (reply := live.ask(f"{wording}\n\n{pages[page]}", offer)).lower() == _MORE:
        page, offer = (page + 1) % len(pages), ""
    places = {str(place + 1): place for place in range(len(lines))}
    numbers = set(re.split(r"\s*[,;\s]\s*", reply))
    if not numbers <= places.keys() or (len(numbers) > 1 and not many):
        raise SheetoptError(
            f'"{reply}" is not a number from 1 to {len(lines):,}, so nothing was changed.'
        )
    return sorted(places[number] for number in numbers)
