"""The buttons that rank further goals after the objective, and trade two against each other."""

from sheetopt import Options
from sheetopt.api.editor import Editor
from sheetopt.api.goals import require_two_goals
from sheetopt.api.option_table import POINTS
from sheetopt.api.view.model_edits import ListEdits
from sheetopt.messages import Remedy, SheetoptError
from sheetopt.ui.ribbon import alternatives, selection, solving, storing
from sheetopt.ui.ribbon.live import Live
from sheetopt.workbook.additions import ALTERNATIVES


def add(live: Live, maximize: bool) -> str:
    """A cell that is a later goal already keeps its rank, so this also changes an allowance."""
    job, editor = storing.opened(live)
    cell, *others = selection.cells(live, job)
    if others:
        raise SheetoptError("A goal is one cell. Select only that one.")
    if not editor.cells("objective"):
        raise SheetoptError("The first goal is the objective. ", Remedy.GIVE_OBJECTIVE)
    spec, address = editor.spec, job.book.address(cell)
    ranks = (n for n, goal in enumerate(spec.later, 2) if editor.is_at(goal, cell))
    rank = next(ranks, len(spec.later) + 2)
    allowance = _allowance(live, editor, rank - 1, address)
    ListEdits(editor).goal(rank, address, "max" if maximize else "min", allowance)
    news = f"{address} is goal {rank}, and will be {'maximised' if maximize else 'minimised'}."
    return storing.store(live, editor, news)


def _allowance(live: Live, editor: Editor, rank: int, later: str) -> str:
    goals = [editor.spec.objectives[0], *editor.spec.later]
    if rank == 1 and editor.spec.objectives[0].target is not None:
        return ""
    return live.ask(
        f"How much may {editor.places.unanchored(goals[rank - 1].cells)} give up from its best, "
        f"for the sake of {later}?\n\nType 0, an amount such as 500, or a percentage such as 2%. "
        "Write decimals with a point.",
        editor.spec.allowances[rank - 1] or "0",
    )


def trade_off(live: Live) -> str:
    _, editor = storing.opened(live)
    require_two_goals(editor.declaration())
    most = alternatives.count(live, "How many answers should the curve have, at most?", POINTS, 20)
    return solving.solve(live, ALTERNATIVES, Options(trade_off=most))


def clear(live: Live) -> str:
    _, editor = storing.opened(live)
    if not (gone := editor.shown("goal")):
        return "The model has no later goals. Nothing was changed."
    editor.set_goals(())
    return storing.store(live, editor, f"The later goals ({gone}) are removed.")
