"""What is said of a list of the best answers."""

from collections.abc import Iterator

from sheetopt.messages import counted, listing
from sheetopt.report.explain.alternatives import add_alternatives, alternative
from sheetopt.report.explain.case import Case
from sheetopt.report.explain.outcome import because
from sheetopt.report.result import Result
from sheetopt.solver.methods.next_best.search import NextBest


def add_next_best(result: Result, case: Case, search: NextBest) -> None:
    if not result.solved:
        result.alternatives, result.no_more_alternatives = [], result.status == "infeasible"
        return
    answers = [alternative(result, case, x, value, not doubt) for x, value, doubt in search.answers]
    is_ranked = result.sense in ("minimize", "maximize")
    summary = " ".join(_summary(search, is_ranked, is_doubted=bool(result.doubt)))
    add_alternatives(result, case, answers, summary, search.is_all)
    doubts = {n: x.doubt for n, x in enumerate(search.answers, 1) if x.doubt and is_ranked}
    if later := [number for number in doubts if number > 1]:  # the message speaks for the first
        which = f"Answers {listing(later)} are" if later[1:] else f"Answer {later[0]} is"
        result.warnings.append(
            f"{which} not proven to be the next best" + because(doubts[later[0]])
        )
    if search.cut_short:
        result.warnings.append(
            f"The list ends at {len(answers):,} of the {search.wanted:,} answers asked for, and "
            "there may be more" + because(search.cut_short)
        )


def _summary(search: NextBest, is_ranked: bool, is_doubted: bool) -> Iterator[str]:
    count = len(search.answers)
    apart = f"in at least {counted(search.least, 'whole or binary variable')}"
    if count > 1:
        is_proven = not is_doubted and not any(each.doubt for each in search.answers)
        order = ", best first" + ", each proven to be the next best" * is_proven
        yield f"{count:,} answers are listed{order * is_ranked}."
        if search.least > 1:
            yield f"Any two differ {apart}."
    if search.is_all and (count == 1 or search.least > 1):
        listed = "them all" if count > 1 else "it"
        yield f"There are no more answers that differ from {listed} {apart}."
    elif search.is_all:
        yield "There are no more."
