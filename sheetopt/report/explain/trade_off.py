"""What is said of the curve between two goals."""

from collections.abc import Iterator

from sheetopt.messages import figure, listing
from sheetopt.report.explain.alternatives import add_alternatives, alternative
from sheetopt.report.explain.case import Case
from sheetopt.report.explain.outcome import because
from sheetopt.report.result import Result, Variable
from sheetopt.solver.core.solution import Reason
from sheetopt.solver.methods.goals.trade_off import TradeOff


def add_trade_off(result: Result, case: Case, curve: TradeOff) -> None:
    answers, second = [], result.objectives[1]
    if doubt := case.translation.doubt:  # a proof covers only the answers that the model has
        curve.doubt = Reason("sheet", doubt)
        curve.points = [point._replace(is_proven=False) for point in curve.points]
    for plan, is_proven in curve.points:
        first, other = plan.figures.tolist()
        answers.append(alternative(result, case, plan.values, first, is_proven))
        answers[-1].figures = [Variable(second.cell, second.name or "Second goal", other)]
    is_all = curve.is_complete and (curve.shape == "points" or len(answers) == 1)
    add_alternatives(result, case, answers, " ".join(_summary(case, curve)), is_all)
    if curve.cut_short:
        result.warnings.append("The trade-off was not finished" + because(curve.cut_short))
    elif curve.doubt:
        result.warnings.append(
            "The trade-off is not proven, so better answers may exist" + because(curve.doubt)
        )


def _summary(case: Case, curve: TradeOff) -> Iterator[str]:
    names, count = [case.named(goal.cell) for goal in case.declaration.goals], len(curve.points)
    if count == 1:
        yield (
            f"There is no trade-off: one answer is the best for both {listing(names)}."
            if curve.is_complete
            else f"No answer was found that does better than this one for {names[1]}."
        )
        return
    yield f"{count:,} answers trade {names[0]} against {names[1]}."
    if all(point.is_proven for point in curve.points):
        yield "None can be improved in one without loss in the other."
    if curve.has_more:
        what = "corners" if curve.shape == "corners" else "such answers"
        yield f"These are spread along the curve. It has more {what}: ask for more to see them."
    elif curve.shape == "points" and curve.is_complete:
        near = f", but for any within {figure(curve.resolution)} of these in {names[curve.axis]}"
        yield f"The list is complete{near * bool(curve.resolution)}."
    elif curve.is_complete:
        corners = set(map(id, curve.corners))
        numbers = [n for n, point in enumerate(curve.points, 1) if id(point.plan) in corners]
        yield (
            f"The curve is exact: it runs straight between answers {listing(numbers, most=count)}."
        )
    elif curve.shape == "curve" and not curve.cut_short:
        yield f"They were sought at equal steps of {names[curve.axis]}, and others may lie between."
