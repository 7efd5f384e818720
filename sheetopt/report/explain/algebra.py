"""A model's rows and objective as readable algebra, with the variables' labels."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from sheetopt.messages import figure
from sheetopt.model.clock import checkpoint
from sheetopt.model.expression import Number
from sheetopt.model.flatten import Flattener
from sheetopt.model.model import Affine
from sheetopt.model.operations import OPERATIONS
from sheetopt.report.explain.case import Case

_MOST_TERMS = 8
_FEW_PARTS = 5  # of a list that each of several ranks repeats
_MOST_PARTS = 40  # in one whole formula, however they nest


class Algebra:
    def __init__(self, case: Case) -> None:
        translation, self._case = case.translation, case
        sides, self._unknowns = translation.sides, translation.unknowns
        self._flattener = Flattener(
            [translation.goal, *sides.lefts, *sides.rights, *translation.later], len(self._unknowns)
        )
        checkpoint()
        self._labels = [case.label(cell) for cell in self._unknowns]
        self._uses = Counter(self._labels)
        self._parts_left = 0

    def constraint(self, row: int) -> str:
        sides = self._case.translation.sides
        return (
            f"{self.text(sides.lefts[row])} {sides.relations[row]} {self.text(sides.rights[row])}"
        )

    def text(self, value: Number) -> str:
        checkpoint()
        self._parts_left = _MOST_PARTS
        return self._sum(self._flattener.affine(value))

    def _sum(self, form: Affine) -> str:
        if math.isnan(form.constant):
            return "an error"
        words = list(islice(self._terms(form), _MOST_TERMS))
        if len(form.terms) > len(words):
            words.append(f"+ ... ({len(form.terms) - len(words):,} more)")
        if form.constant or not words:
            words.append(f"{'-' if form.constant < 0 else '+'} {figure(abs(form.constant))}")
        text = " ".join(words)
        return text[2:] if text[0] == "+" else "-" + text[2:]

    def _terms(self, form: Affine) -> Iterator[str]:
        for column, weight in sorted(form.terms.items()):
            if self._parts_left <= 0:
                return
            self._parts_left -= 1
            factor = "" if abs(weight) == 1 else f"{figure(abs(weight))} * "
            yield f"{'-' if weight < 0 else '+'} {factor}{self._column(column)}"

    def _column(self, column: int) -> str:
        if column < len(self._unknowns):
            label, place = self._labels[column], self._case.near(self._unknowns[column])
            if not label:
                return place
            return f"[{label}]" if self._uses[label] == 1 else f"[{label} {place}]"
        _, operation, arguments = self._flattener.definitions[column - len(self._unknowns)]
        if operation == "opaque":
            return "(a formula that is not algebra)"
        if operation == "lookup" and not arguments[1].terms:
            return f"INDEX(a list, {self._sum(arguments[0])})"
        if operation in ("table", "lookup"):
            return f"INDEX(a table, {self._sum(arguments[0])}, {self._sum(arguments[1])})"
        if operation in ("irr", "rate"):  # without the guess, or IRR's times
            shown = arguments[1 if operation == "rate" else len(arguments) // 2 + 1 :]
            return f"{operation.upper()}({self._list(shown)})"
        if operation in ("failed", "log_or_least"):
            return "ISERROR" * (operation == "failed") + f"({self._sum(arguments[1])})"
        if operation in ("linear", "positive", "not_negative", "checked"):
            return self._operand(arguments[0])
        if operation == "multiply" and arguments[0] == arguments[1]:
            return f"{self._operand(arguments[0])}^2"
        facts = OPERATIONS[operation]
        if facts.infix and facts.shape == "steps":  # a comparison
            return f"({f' {facts.infix} '.join(map(self._sum, arguments))})"
        if facts.infix:
            return f" {facts.infix} ".join(self._operand(x) for x in arguments)
        if operation == "small":
            return self._order_statistic(int(arguments[0].constant), arguments[1:])
        return f"{(facts.excel or operation.upper()).split()[0]}({self._list(arguments)})"

    def _order_statistic(self, rank: int, listed: tuple[Affine, ...]) -> str:
        """Counted from the nearer end, which is how it was most likely written."""
        from_top = len(listed) + 1 - rank
        name = "LARGE" if from_top < rank else "SMALL"
        return f"{name}({{{self._list(listed, _FEW_PARTS)}}}, {min(rank, from_top)})"

    def _list(self, arguments: tuple[Affine, ...], most_parts: int = _MOST_PARTS) -> str:
        shown, end = [], max(self._parts_left - most_parts, 0)
        for argument in arguments[:_MOST_TERMS]:
            shown.append(self._sum(argument))
            if self._parts_left <= end:
                break
        return ", ".join(shown + ["..."] * (len(arguments) > len(shown)))

    def _operand(self, form: Affine) -> str:
        lone_variable = list(form.terms.values()) == [1] and not form.constant
        plain = lone_variable and next(iter(form.terms)) < len(self._unknowns)
        text = self._sum(form)
        return text if plain or (not form.terms and form.constant >= 0) else f"({text})"
