"""From a model as the user wrote it to the cells and formulas that it stands for."""

import math
from collections.abc import Iterable
from contextlib import suppress
from itertools import chain

from sheetopt.messages import Remedy, SheetoptError, listing
from sheetopt.sheet_model.declaration import Declaration, Each, GoalCell, Requirement, Rule
from sheetopt.sheet_model.entered import entered_leeway
from sheetopt.sheet_model.places import Places, name_node
from sheetopt.sheet_model.spec import ConstraintSpec, ModelSpec, RangeSpec
from sheetopt.workbook.address import Cell
from sheetopt.workbook.book import Workbook
from sheetopt.workbook.formula import syntax


def resolve(places: Places, spec: ModelSpec) -> Declaration:
    goals = [goal for goal in spec.objectives if goal.cells]
    constraints = [each for each in spec.constraints if each.enabled]
    notes = [*(goal.note for goal in goals), *spec.notes, *(each.note for each in constraints)]
    model = Declaration(
        places.sheet,
        spec.source,
        list(dict.fromkeys(chain.from_iterable(cells_in(places, x) for x in spec.variables))),
        maximize=any(goal.maximize for goal in spec.objectives),
        lower=dict(spec.lower),
        upper=dict(spec.upper),
        non_negative=spec.non_negative,
        ignore_integers=spec.ignore_integers,
        time_limit=spec.time_limit,
        saved_gap=spec.gap,
        warnings=list(filter(None, notes)),
    )
    if len(goals) > 1:
        rivals = " and ".join(goal.names[0].name if goal.names else goal.cells for goal in goals)
        raise SheetoptError(
            f"The names {rivals} each declare an objective. ", Remedy.CHOOSE_OBJECTIVE
        )
    model.each = Each(spec.each, None, []) if spec.each else None
    for goal in goals:
        cells = places.objectives(node := _node(places, goal), goal.called, spec.each)
        model.objective, model.target = cells[0], goal.target
        model.each = model.each and Each(spec.each, Requirement(node, goal.called), cells)
    if spec.each and spec.later:
        raise SheetoptError(
            f"A model that is solved for each {spec.each} can have no later goals. ",
            Remedy.ONE_GOAL,
        )
    for each in constraints:
        if (kind := each.kind) == "comparison":
            model.requirements += _requirements(places, each)
        elif kind != "variables" and kind != "objective" and kind != "goal":
            cells, name = cells_in(places, each), each.names[0].name if each.names else ""
            model.rules.append(Rule(kind, cells, each.called, _weights(places, each), name))
    model.goals = _goals(places, spec, model) if spec.later else []
    _check_settings(places.book, spec, model.variables)
    if spec.whole:
        _set_whole(places.book, model, spec.whole)
    return model


def _goals(places: Places, spec: ModelSpec, model: Declaration) -> list[GoalCell]:
    if model.objective is None:
        raise SheetoptError(
            "The model has later goals, but no objective to come first. ", Remedy.GIVE_OBJECTIVE
        )
    # The last goal has none after it to give anything up for.
    first, *leeways = map(entered_leeway, [*spec.allowances[:-1], ""])
    if first.amount and model.target is not None:
        raise SheetoptError(
            "An objective that must reach a value can have no allowance. Take the allowance off, "
            "or give the range that will do as two constraints."
        )
    return [GoalCell(model.objective, model.maximize, first)] + [
        GoalCell(places.cell(_node(places, goal), goal.called), goal.maximize, leeway)
        for goal, leeway in zip(spec.later, leeways, strict=True)
    ]


def cells_in(places: Places, part: RangeSpec) -> list[Cell]:
    return places.cells(_node(places, part), part.called)


def marked_cells(places: Places, parts: Iterable[RangeSpec]) -> list[Cell]:
    """Those of the parts that are sound ranges. A comparison marks the cells on its left."""
    cells: list[Cell] = []
    for part in parts:
        with suppress(SheetoptError):
            cells += cells_in(places, part.in_sides() if isinstance(part, ConstraintSpec) else part)
    return list(dict.fromkeys(cells))


def _node(places: Places, part: RangeSpec, right: str = "") -> syntax.Node:
    """Of its cells, or of its `right` side: the name that it came from, while that holds it."""
    if part.fault:
        raise SheetoptError(part.fault)
    book, text = places.book, right or part.cells
    for name in part.names[1:] if right else part.names[:1]:
        if name.text == text and book.names.get((name.sheet, name.name.lower())) == name:
            return name_node(book, name)
    return places.parse(text, part.called)


def _requirements(places: Places, part: ConstraintSpec) -> list[Requirement]:
    node = _node(places, part)
    if part.relation != "holds":
        if not part.right.strip():
            raise SheetoptError(f"The constraint on {part.cells} has only one side. Fill it in.")
        node = syntax.Chain((part.relation,), (node, _node(places, part, part.right)))
    is_list = isinstance(node, syntax.Chain) and node.operators[0] == ","
    formulas = syntax.parts(node) if is_list else (node,)
    return [Requirement(each, part.called, part.text, added=part.added) for each in formulas]


def _weights(places: Places, part: ConstraintSpec) -> list[Cell] | None:
    if not part.right:
        return None
    title = "the reference row of " + part.called
    return places.cells(_node(places, part, part.right), title)


def _check_settings(book: Workbook, spec: ModelSpec, variables: list[Cell]) -> None:
    if others := sorted({*spec.whole, *spec.lower, *spec.upper}.difference(variables)):
        raise SheetoptError(
            f"{listing(others, book.address)} is not a variable cell, so it takes no bound or "
            "integer rule. Add it to the variables, or limit it with a constraint."
        )
    if crossed := [c for c, low in spec.lower.items() if low > spec.upper.get(c, math.inf)]:
        raise SheetoptError(
            f"The lower bound of {listing(crossed, book.address)} is above its upper bound. "
            "Give both bounds anew."
        )


def _set_whole(book: Workbook, model: Declaration, whole: dict[Cell, bool]) -> None:
    relaxed, rules = {cell for cell in whole if not whole[cell]}, []
    for rule in model.rules:
        freed: set[Cell] = set()
        if rule.kind in ("integer", "binary", "all different"):
            freed = set(rule.cells) if model.ignore_integers else relaxed & set(rule.cells)
        if rule.kind == "all different" and freed and not model.ignore_integers:
            raise SheetoptError(
                f"{listing(sorted(freed), book.address)} must be all different, which "
                "needs whole numbers. Remove that rule from the workbook's model first."
            )
        rules.append(rule._replace(cells=[cell for cell in rule.cells if cell not in freed]))
        low, high = rule.limits
        for cell in freed if rule.kind != "integer" else ():  # fractions still keep to the range
            model.lower[cell] = max(model.lower.get(cell, low), low)
            model.upper[cell] = min(model.upper.get(cell, high), high)
    rules.append(Rule("integer", [cell for cell in whole if whole[cell]], "set_integer"))
    model.rules, model.ignore_integers = [rule for rule in rules if rule.cells], False
