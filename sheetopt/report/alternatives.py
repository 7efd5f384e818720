"""Several answers to one model, side by side.

The ribbon reads an answer back from these tables, so their layout is a format: see
"What is stored in workbooks" in the architecture.
"""

import math
from collections.abc import Sequence
from itertools import takewhile

from sheetopt.messages import listing
from sheetopt.report.document import Amount, Entry, Link, ReportTable, amount
from sheetopt.report.result import Alternative, Result, Variable

_MOST_NAMED = 3
_SAME = 1e-9

CELL, SHARED = "Cell", "Value"  # the headings by which an answer is read back

Row = Sequence[Entry]


def answer_title(number: int) -> str:
    return f"Answer {number}"


def differs(one: Variable, other: Variable) -> bool:
    if one.kind not in (None, "continuous"):
        return one.value != other.value
    return not math.isclose(one.value, other.value, rel_tol=_SAME, abs_tol=_SAME)


def figures_of(result: Result, answer: Alternative) -> list[Variable]:
    """What an answer is judged by: the objective, and then any other cells."""
    if result.objective_cell is None or answer.objective is None:
        return answer.figures
    name = result.objective_name or "Objective"
    return [Variable(result.objective_cell, name, answer.objective), *answer.figures]


def is_unbroken(result: Result) -> bool:
    """Whether a chart may join a trade-off's points. Between whole numbers there is nothing."""
    kinds = {each.kind for answer in (result.alternatives or [])[:1] for each in answer.variables}
    return kinds == {"continuous"} and not result.no_more_alternatives


def comparison(result: Result, answer: Alternative) -> str:
    """Such as `With Oslo; without Bergen; Chairs 4`, against the first answer."""
    pairs = zip(answer.variables, (result.alternatives or [answer])[0].variables, strict=True)
    changed = [own for own, first in pairs if differs(own, first)]
    # The other variables only follow the choices.
    changed = [each for each in changed if each.kind != "continuous"] or changed
    # A heading that all the choices share, such as Pick, says nothing here.
    names = [each.name.split() for each in answer.variables if each.kind == "binary"]
    endings = zip(*(words[:0:-1] for words in names), strict=False) if names[1:] else ()
    shared = len(list(takewhile(lambda words: len(set(words)) == 1, endings)))
    kinds: dict[str, list[str]] = {"With ": [], "Without ": [], "": []}
    for each in changed:
        if each.kind == "binary":
            name = each.name.rsplit(maxsplit=shared)[0]
            kinds["With " if each.value else "Without "].append(name)
        else:
            kinds[""].append(f"{each.name} = {result.format_of(each.cell).text(each.value)}")
    parts = [(word, listing(names, most=_MOST_NAMED)) for word, names in kinds.items() if names]
    return "; ".join((word.lower() if at else word) + x for at, (word, x) in enumerate(parts))


def alternatives_tables(result: Result) -> list[ReportTable]:
    answers = result.alternatives or []
    figures = [figures_of(result, answer) for answer in answers]
    titles = [each.name for own in figures[:1] for each in own]
    is_ranked = result.sense in ("minimize", "maximize")  # or else any answer is as good
    headings = ["Answer", *titles, *["Its Place"] * is_ranked]
    headings.append(
        "Given Up for Each 1 Gained" if result.objectives else "Compared with the First"
    )
    ranking: list[Row] = [
        (
            answer_title(number),
            *(amount(result, each.value, each.cell) for each in own),
            *["Proven" if answer.status == "optimal" else "Not proven"] * is_ranked,
            _rate(figures[:number][-2:]) if result.objectives else comparison(result, answer),
        )
        for number, (answer, own) in enumerate(zip(answers, figures, strict=True), 1)
    ]
    # A row holds one cell's values in every answer.
    differing = [_row(result, cell, marks=False) for cell in zip(*figures, strict=True)]
    shared: list[Row] = []
    for cell in zip(*(answer.variables for answer in answers), strict=True):
        if any(differs(each, cell[0]) for each in cell):
            differing.append(_row(result, cell, marks=True))
        elif cell[0].value:
            shared.append(_row(result, cell[:1], marks=False))
    numbers = map(answer_title, range(1, len(answers) + 1))
    return [
        ReportTable("Answers", headings, ranking),
        ReportTable("Where They Differ", (CELL, "Name", *numbers), differing),
        ReportTable("The Same in Every Answer", (CELL, "Name", SHARED), shared),
    ]


def _rate(neighbours: list[list[Variable]]) -> Amount:
    """On a trade-off, the price in the first goal of a step in the second."""
    loss, gain = (
        abs(one.value - other.value)
        for one, other in zip(neighbours[0], neighbours[-1], strict=True)
    )
    return Amount(float(f"{loss / gain:.4g}") if gain else None)


def _row(result: Result, cell: Sequence[Variable], marks: bool) -> Row:
    amounts = (
        amount(result, x.value, x.cell)._replace(marked=marks and differs(x, cell[0])) for x in cell
    )
    return Link(cell[0].cell), cell[0].name, *amounts
