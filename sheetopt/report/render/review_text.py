"""A reviewed model as text for an analyst."""

from sheetopt.messages import figure, model_size, note_lines
from sheetopt.report.render.columns import aligned
from sheetopt.report.render.terminal import MOST_ROWS
from sheetopt.report.review import Part, Review


def review_text(review: Review) -> str:
    if review.error:
        refusal = f"The model on sheet {review.sheet} cannot be solved."
        return "\n".join([refusal, review.error, *_short_list(review)])
    lines = heading(review)
    if review.structure:
        lines.append(review.structure.text)
    lines += [f"  - {reason}" for reason in review.reasons]
    lines += _short_list(review)
    if review.objective:
        lines += _section(aim(review), [review.objective])
    for at, part in enumerate(review.later):
        lines += _section(later_aim(review, at), [part])
    lines += _section("By changing", review.variables)
    lines += _section("So that", review.constraints)
    lines += ["", *(note_lines(review.warnings) or ["Nothing looks wrong."])]
    return "\n".join(lines)


def heading(review: Review) -> list[str]:
    sizes = model_size(len(review.variables), len(review.constraints))
    lines = [f"Model on sheet {review.sheet}, {review.source}: {review.problem_class}, {sizes}."]
    if review.nonlinear_cell:
        lines.append(f"The first cell that is not linear is {review.nonlinear_cell}.")
    return lines


def aim(review: Review) -> str:
    aims = {"minimize": "Minimise", "maximize": "Maximise"}
    return aims.get(review.sense or "") or f"Make equal to {figure(review.target or 0)}"


def later_aim(review: Review, at: int) -> str:
    before, own = review.objectives[at : at + 2]
    allowed = f", giving up at most {before.allowance} of that," * bool(before.allowance)
    return f"Then{allowed} {'maximise' if own.sense == 'maximize' else 'minimise'}"


def _short_list(review: Review) -> list[str]:
    """In full, as `define` takes its numbers."""
    lines = []
    if len(review.models) > 1:
        lines += ["", "Models on this sheet"]
        lines += [f"  {name}" + "  (this one)" * (name == review.model) for name in review.models]
    if review.short_list:
        lines += ["", "Constraints"]
        lines += aligned(
            [
                (str(x.number), x.text, "" if x.enabled else "switched off")
                for x in review.short_list
            ]
        )
    return lines


def _section(title: str, parts: list[Part]) -> list[str]:
    if not parts:
        return []
    lines = ["", title, *aligned([(p.cell, p.name, p.text) for p in parts[:MOST_ROWS]])]
    if len(parts) > MOST_ROWS:
        lines.append(f"  ... and {len(parts) - MOST_ROWS:,} more; --json lists them all.")
    return lines
