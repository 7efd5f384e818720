"""Results as text short enough for a message box."""

from sheetopt import Progress
from sheetopt.messages import clipped, counted, figure, note_lines, standing, worded
from sheetopt.report.document import goal_standing, goal_text, objective_text, outline
from sheetopt.report.render.review_text import aim, heading, later_aim
from sheetopt.report.render.sweep_sheet import summary
from sheetopt.report.result import Result
from sheetopt.report.review import Part, Review
from sheetopt.report.sweep import Scenario, Tally
from sheetopt.ui.wording import RIBBON
from sheetopt.workbook.values import Constant, Error

TITLE = "sheetopt"
NONE = "none"  # what a user types for nothing, since an empty reply means Cancel
FINISHING = "sheetopt is finishing..."
_MOST_LINES, _LONGEST_LINE, _LONGEST_PART = 4, 400, 90


def for_ribbon(message: str) -> str:
    return "\n".join(clipped(line, _LONGEST_LINE) for line in in_our_words(message).split("\n"))


def in_our_words(message: str) -> str:
    """For a message that is to go into a longer text, or onto a sheet."""
    return worded(message, RIBBON)


def reword(result: Result) -> None:
    result.message = in_our_words(result.message)
    for notes in (result.warnings, *result.report_notes.values()):
        notes[:] = map(in_our_words, notes)
    for finding in result.findings:
        finding.text = in_our_words(finding.text)


def _few(lines: list[str]) -> str:
    more = len(lines) - _MOST_LINES
    return "\n".join(lines[:_MOST_LINES] + [f"... and {more:,} more."] * (more > 0))


def notes_text(warnings: list[str]) -> str:
    return _few(note_lines(map(in_our_words, warnings)))


def shown(value: Constant) -> str:
    if isinstance(value, float):
        return figure(value)
    return value.value if isinstance(value, Error) else "nothing" if value is None else f'"{value}"'


def progress_text(progress: Progress) -> str:
    return f"sheetopt is solving, {standing(*progress)}. Click Stop to keep the best so far."


def tally_text(tally: Tally) -> str:
    return (
        f"sheetopt: {tally.done:,} of {counted(tally.total, 'scenario')} done, "
        f"{tally.seconds:.0f} s. Click Stop to keep those."
    )


def scenarios_text(scenarios: list[Scenario], remark: str, warnings: list[str]) -> str:
    return "\n\n".join(filter(None, [*summary(scenarios), remark, notes_text(warnings)]))


def result_text(result: Result, remarks: list[str]) -> str:
    paragraphs = [outline(result)[0]]
    if result.solved and result.objectives:
        lines = (
            f"{rank}. {x.name or 'Goal'} ({x.cell}): "
            f"{goal_text(result, x)}, {goal_standing(result, x)}"
            for rank, x in enumerate(result.objectives, 1)
        )
        paragraphs.append("\n".join(lines))
    elif result.solved and result.objective is not None:
        name = result.objective_name or "Objective"
        paragraphs.append(f"{name} ({result.objective_cell}): {objective_text(result)}")
    for kinds in (("conflict", "runaway", "unsolved"), ("change", "hint")):
        paragraphs.append(_few([f"- {f.text}" for f in result.findings if f.kind in kinds]))
    paragraphs += [" ".join(remarks), notes_text(result.warnings)]
    return "\n\n".join(filter(None, paragraphs))


def review_text(review: Review) -> str:
    sections = [
        (aim(review), [review.objective] if review.objective else []),
        *((later_aim(review, at), [part]) for at, part in enumerate(review.later)),
        ("By changing", review.variables),
        ("So that", review.constraints),
    ]
    paragraphs = [f"{title}\n{_few(list(map(_line, s)))}" for title, s in sections if s]
    return "\n\n".join(
        [
            "\n".join(heading(review)),
            *paragraphs,
            notes_text(review.warnings) or "Nothing looks wrong.",
        ]
    )


def _line(part: Part) -> str:
    place = " ".join(filter(None, [part.cell.rpartition("!")[2], part.name]))
    return clipped(f"- {place}: {part.text}", _LONGEST_PART)
