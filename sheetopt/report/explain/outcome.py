"""The sentence that says how a solve ended."""

import numpy as np

from sheetopt.messages import Message, Remedy, listing
from sheetopt.report.explain.case import Case
from sheetopt.solver.core.solution import Reason, Solution

_LONGER = Message(" ", Remedy.SEARCH_LONGER)
_RANKED, _DUST = 1e5, 1e-14
_TELLS_NOTHING = 0.9995  # a gap that shows as 100%, as when all that is known of a fit is 0


def outcome_message(solution: Solution, case: Case) -> str:
    declaration = case.declaration
    why = solution.reason
    reason = _ending(why) if why else "."
    # More time helps a search that has none left, or one that gave up with no answer.
    helps = why and (why.kind == "time" or (why.kind == "no proof" and solution.values is None))
    advice = _LONGER if helps else ""
    if why and why.kind == "numbers" and (weighted := weighted_goals(case)):
        advice = " " + weighted
    match solution.status:
        case "optimal" if declaration.target is not None:
            return f"The objective reaches {case.target} and every constraint holds."
        case "optimal" if declaration.objective is None:
            return "Every constraint holds. The model has no objective, so any such answer is best."
        case "optimal":
            return "This is the best possible answer, and every constraint holds."
        case "feasible":
            gap, within = solution.gap, ""
            if gap is not None and gap < _TELLS_NOTHING:
                within = f" It is within {100 * gap:.3g}% of the best possible."
            doubt = "Every constraint holds, but this answer is not proven best" + reason
            return doubt + within + advice
        case "infeasible":
            return _infeasible(case)
        case "unbounded":
            way = "rise" if declaration.maximize else "fall"
            return (
                f"The objective {case.place(declaration.objective or 0)} can {way} without limit. "
                "A constraint is missing, or maximise and minimise are the wrong way round."
            )
    return "No answer that meets every constraint was found" + reason + advice


def because(reason: Reason) -> str:
    """The end of a sentence on what is missing from a list."""
    return _ending(reason) + (_LONGER if reason.kind == "time" else "")


def _ending(reason: Reason) -> str:
    return f": {reason.text}." + (reason.detail and " " + reason.detail)


def weighted_goals(case: Case) -> str:
    """For an objective like `1e7*a + b`, whose weights fall into two camps."""
    weights = np.unique(np.abs(case.model.cost))
    weights = weights[weights > _DUST * weights.max(initial=0.0)]
    if case.declaration.objective is None or not np.any(weights[1:] >= _RANKED * weights[:-1]):
        return ""
    return Message(
        f"The objective {case.named(case.declaration.objective)} weighs some terms far more than "
        "others. If that is to put one goal before another, give each a cell and ",
        Remedy.RANK_GOALS,
    )


def unread_message(interrupted: bool) -> str:
    if interrupted:
        return "The solve was stopped before there was an answer."
    return "The time limit was reached while the formulas were still being read." + _LONGER


def _infeasible(case: Case) -> str:
    declaration, model, place = case.declaration, case.model, case.place
    empty = np.diff(model.rows.starts) == 0
    false = np.flatnonzero(empty & ((model.row_lower > 1e-9) | (model.row_upper < -1e-9)))
    if cells := [model.row_origins[at] for at in false.tolist()]:
        return (
            f"The constraint on {listing(cells, place)} depends on no variable cell and does not "
            "hold, so no answer can meet it. Check for blank data or a formula that was typed over."
        )
    goal = "" if declaration.target is None else f" and reach {case.target}"
    return f"No values of the variable cells can meet all the constraints{goal}."
