"""The steps of a Lotus formula as Excel text, whether they came from a file or were typed."""

from collections.abc import Iterable

from sheetopt.workbook.formats.imported import Unreadable
from sheetopt.workbook.formats.lotus import functions
from sheetopt.workbook.formats.lotus.steps import (
    BRACKETS,
    NEGATE,
    PLUS,
    Apply,
    LotusReference,
    Step,
)
from sheetopt.workbook.formats.lotus.terms import (
    ATOM,
    Kind,
    Surroundings,
    Term,
    as_item,
    call,
    infix,
    negated,
    number_term,
    text_term,
    without_label,
    without_test,
)
from sheetopt.workbook.values import Error

_LONGEST = 8000  # Excel allows 8,192 characters
_MOST_JOINED = 500  # characters of one AND or OR, which keeps it within Excel's 255 arguments


def spell(steps: Iterable[Step], around: Surroundings) -> Term:
    stack: list[Term] = []
    for step in steps:
        if isinstance(step, Apply):
            start = len(stack) - step.operands
            if start < 0:
                raise Unreadable("lacks an operand")
            stack[start:] = [_apply(step.name, stack[start:], around)]
        else:
            stack.append(_operand(step, around))
        if len(stack[-1].text) > _LONGEST:
            raise Unreadable("is too long for Excel")
    if len(stack) != 1:
        raise Unreadable("lacks an operator")
    return stack[0]


def _operand(step: float | str | Error | LotusReference, around: Surroundings) -> Term:
    if isinstance(step, Error):
        return Term(step.value)
    if not isinstance(step, LotusReference):
        return text_term(step) if isinstance(step, str) else number_term(step)
    area = step.areas[0] if len(step.areas) == 1 else None
    term = Term(step.text, area=area, sheet=step.sheet)
    if area and area.size == 1:
        return term._replace(kind=around.kind(area.first), passes_on=(area.first,))
    return term


def _apply(name: str, operands: list[Term], around: Surroundings) -> Term:
    if name.startswith("@"):
        return functions.translate(name[1:], operands, around)
    first, last = operands[0], operands[-1]
    if name in (PLUS, BRACKETS):
        is_idle = name == PLUS or first.level == ATOM
        return first if is_idle else first._replace(text=f"({first.text})", level=ATOM)
    if name == NEGATE:
        return negated(without_label(first))
    if name in ("#AND#", "#OR#", "#NOT#"):
        return _logic(name.strip("#"), operands)
    if name == "&":
        return infix(first, name, last)
    if name in "+-*/^":
        return infix(without_label(first), name, without_label(last))
    return infix(_compared(first, last), name, _compared(last, first))


def _logic(function: str, operands: list[Term]) -> Term:
    first, *others = [x if x.kind is Kind.TEST else as_item(x) for x in operands]
    if others and first.function == function and len(first.text) < _MOST_JOINED:
        first = Term(first.text[len(function) + 1 : -1])
    return call(function, first, *others, kind=Kind.TEST)


def _compared(side: Term, other: Term) -> Term:
    """Against a number, a label is 0. Excel would rank it above every number."""
    if side.kind is Kind.LABEL and other.kind in (Kind.NUMBER, Kind.TEST):
        return without_label(side)
    return without_test(side)
