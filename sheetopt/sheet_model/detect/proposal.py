"""Putting the guesses together, each with its reason or its doubt."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from itertools import chain

from sheetopt.messages import Message, Remedy, listing
from sheetopt.sheet_model.declaration import RuleKind
from sheetopt.sheet_model.detect import words
from sheetopt.sheet_model.detect.abridgement import Uneven
from sheetopt.sheet_model.detect.domains import marked
from sheetopt.sheet_model.detect.graph import Graph, Node, inputs_first, readers
from sheetopt.sheet_model.detect.layout import Layout, label_in
from sheetopt.sheet_model.detect.objective import (
    Direction,
    Objective,
    find_direction,
    find_objective,
)
from sheetopt.sheet_model.detect.signs import (
    comparison_cells,
    find_signs,
    relation_in,
    sides_of,
    signed_limits,
)
from sheetopt.sheet_model.detect.spelling import Runs, runs_of, spell_comparisons
from sheetopt.sheet_model.detect.unsigned import UnsignedLimits
from sheetopt.sheet_model.detect.variables import find_variables
from sheetopt.sheet_model.places import hidden_by_merges
from sheetopt.sheet_model.spec import ConstraintSpec, ModelSpec, ObjectiveSpec, RangeSpec
from sheetopt.workbook.address import SHEET_STEP, Cell
from sheetopt.workbook.formula.evaluator import Evaluator
from sheetopt.workbook.rectangles import rectangles, spell_cells

_MODEL_WORDS = (words.MAXIMISE, words.MINIMISE, words.OBJECTIVE, words.CONSTRAINT, words.VARIABLE)
_MOST_FORMULAS_WITHOUT_A_HINT = 5000  # beyond this, a heading such as Stock is not worth a search


@dataclass(frozen=True)
class Proposal:
    spec: ModelSpec
    reasons: list[str]  # why each part was chosen
    doubts: list[str]  # what was assumed


@dataclass
class _Guess:
    objective: Objective
    direction: Direction
    variables: list[Cell]
    signed: Runs
    tests: list[Cell]  # comparison formulas
    labelled: Runs = field(default_factory=dict)
    is_shaped_like_a_model: bool = False


def propose(evaluator: Evaluator, sheet: int) -> Proposal | None:
    """The model that the sheet's layout suggests, if it suggests one."""
    if not evaluator.book.sheets[sheet].formulas:
        return None
    layout = Layout(evaluator)
    hints = sum(layout.says(sheet, kind) for kind in _MODEL_WORDS)
    is_small = len(evaluator.book.sheets[sheet].formulas) <= _MOST_FORMULAS_WITHOUT_A_HINT
    has_limits = is_small and layout.says(sheet, words.UPPER_LIMIT)
    marks = chain(find_signs(layout, sheet), comparison_cells(layout, sheet))
    if not (hints or has_limits) and next(marks, None) is None:
        return None
    layout.abridgement.shorten(evaluator, sheet, _kind_of_text)
    try:
        guess = _guess(layout, sheet)
    except Uneven:
        guess = _guess(Layout(evaluator), sheet)
    return _explained(layout, guess) if guess and _is_convincing(guess, hints) else None


def _kind_of_text(text: str) -> Hashable:
    label = label_in(text)
    return relation_in(text), bool(label), words.meanings(label)


def _guess(layout: Layout, sheet: int) -> _Guess | None:
    signs, tests = sorted(find_signs(layout, sheet)), sorted(comparison_cells(layout, sheet))
    compared = sides_of(layout, sheet, signs)
    graph = Graph(layout, [*layout.formulas(sheet), *compared])
    sides = [graph.nodes[cell] for cell in dict.fromkeys(compared + tests)]
    objective = find_objective(layout, graph, sheet, sides)
    if objective is None:
        return None
    nodes = find_variables(layout, graph, graph.nodes[objective.cell], sides)
    hidden = hidden_by_merges(layout.book, rectangles(node.cell for node in nodes))
    nodes = [node for node in nodes if node.cell not in hidden]
    moving = {node.cell for node in readers(graph.order, nodes) if node.cell >= 0}
    if objective.cell not in moving:
        return None
    widened, limits = layout.abridgement.widened, signed_limits(layout, signs, moving)
    signed, variables = runs_of(limits, widened), {node.cell for node in nodes}
    tests = sorted(widened(moving.intersection(tests)))
    direction = find_direction(layout, sheet, objective.cell) or _direction_against(signed)
    guess = _Guess(objective, direction, sorted(widened(variables)), signed, tests)
    if not tests:
        compared_cells = {side for limit in limits for side in (limit.left, limit.right)}
        _add_unsigned(layout, graph, guess, variables, moving, compared_cells)
    return guess


def _add_unsigned(
    layout: Layout,
    graph: Graph,
    guess: _Guess,
    variables: set[Cell],
    moving: set[Cell],
    compared: set[Cell],
) -> None:
    goal, widened = guess.objective.cell, layout.abridgement.widened
    taken = {node.cell for node in inputs_first(graph.nodes[cell] for cell in moving | compared)}
    limits = UnsignedLimits(layout, goal // SHEET_STEP, taken, guess.direction.maximize)
    free = moving - compared - {goal}
    totals = free.intersection(node.cell for node in graph.results)
    beside = limits.next_to(free)
    unlimited = totals.difference(limit.left for limit in beside)
    parallel = limits.parallel_to(widened(unlimited), widened(free & variables))
    guess.labelled = runs_of(beside, widened)
    for way, cells in runs_of(parallel).items():
        guess.labelled.setdefault(way, set()).update(cells)
    # A budget limits its lines and the subtotals that feed its total. A model limits sums that
    # are worked out for no other purpose.
    is_priced = any(node.kind == "product" for node in inputs_first([graph.nodes[goal]]))
    sums = {c for c, _, _ in beside + parallel if c in totals and _is_a_sum(graph.nodes[c])}
    guess.is_shaped_like_a_model = is_priced and len(sums) > 1


def _is_a_sum(formula: Node) -> bool:
    top = formula.parts[0]
    return top.kind in ("sum", "range") or any(part.kind == "range" for part in top.parts)


def _direction_against(limits: Runs) -> Direction:
    """Upper limits hold back a maximum, and lower limits a minimum."""
    lead = sum(len(cells) * (1 if way[0] == "<=" else -1) for way, cells in limits.items())
    return Direction(lead > 0, "", is_stated=False)


def _is_convincing(guess: _Guess, hints: int) -> bool:
    """Ordinary sheets also have totals, budgets and checks. `hints` counts kinds of model words."""
    if any(relation != "=" for relation, _ in guess.signed):
        return True
    if guess.signed or guess.tests:
        return bool(hints) or guess.direction.is_stated
    if guess.labelled:
        return guess.objective.is_named or hints > 1 or guess.is_shaped_like_a_model
    return guess.objective.is_named and hints > 1


def _explained(layout: Layout, guess: _Guess) -> Proposal:
    book = layout.book
    goal = ObjectiveSpec(book.address(guess.objective.cell), guess.direction.maximize)
    areas = spell_cells(book, guess.variables)
    variables = RangeSpec(",".join(areas))
    proposal = Proposal(ModelSpec(objectives=(goal,), variables=(variables,)), [], [])
    _explain_objective(proposal, guess)
    proposal.reasons.append(
        f"{listing(areas)} can change: "
        "of the input cells that the model's formulas read, these look least like data."
    )
    constraints = *_constraints(layout, proposal, guess), *_rules(layout, proposal, guess.variables)
    return replace(proposal, spec=replace(proposal.spec, constraints=constraints))


def _explain_objective(proposal: Proposal, guess: _Guess) -> None:
    cell = proposal.spec.objectives[0].cells
    label, direction = guess.objective.label, guess.direction
    if label:
        proposal.reasons.append(f'{cell} is the objective: the label near it says "{label}".')
    else:
        proposal.reasons.append(f"{cell} is the objective: it is a result of the variables.")
        proposal.doubts.append(f"No label says that {cell} is the objective.")
    way = "maximised" if direction.maximize else "minimised"
    if direction.is_stated:
        proposal.reasons.append(f'It is {way}: a label says "{direction.label}".')
    else:
        basis = f'the label "{direction.label}"' if direction.label else "the constraints' signs"
        proposal.doubts.append(f"That {cell} is to be {way} is a guess from {basis}.")


def _constraints(layout: Layout, proposal: Proposal, guess: _Guess) -> list[ConstraintSpec]:
    signed = spell_comparisons(layout.book, guess.signed)
    tests = list(map(ConstraintSpec, spell_cells(layout.book, guess.tests)))
    labelled = spell_comparisons(layout.book, guess.labelled)
    if signed:
        proposal.reasons.append(f"{_listed(signed)} must hold: a sign stands between the sides.")
    if tests:
        proposal.reasons.append(f"{_listed(tests)} must be TRUE: each compares the variables.")
    if labelled:
        proposal.doubts.append(
            f"{_listed(labelled)} is a guess from labels such as Capacity: no sign is shown."
        )
    if not signed and not tests:
        proposal.doubts.append(
            "The sheet shows no signs such as <=, so constraints may be missing."
        )
    return signed + tests + labelled


def _listed(constraints: list[ConstraintSpec]) -> str:
    return listing([each.text for each in constraints])


def _rules(layout: Layout, proposal: Proposal, variables: list[Cell]) -> list[ConstraintSpec]:
    def spelled(cells: dict[Cell, str], meaning: str) -> list[str]:
        areas = spell_cells(layout.book, cells)
        if areas:
            label = next(iter(cells.values()))
            proposal.reasons.append(f'{listing(areas)} must be {meaning}: a label says "{label}".')
        return areas

    binary = marked(layout, variables, words.BINARY)
    others = [cell for cell in variables if cell not in binary]
    whole = marked(layout, others, words.WHOLE)
    values = {cell: value for cell in others if type(value := layout.book.constant(cell)) is float}
    # Solver leaves specks such as -1e-12 in cells that it held at 0.
    positive = spell_cells(layout.book, (c for c in others if values.get(c, 0.0) > -1e-6))
    if positive:
        proposal.doubts.append(f"{listing(positive)} is assumed to be at least 0.")
    if not whole and set(values.values()) == {0.0, 1.0}:
        proposal.doubts.append(
            Message("The variables now hold only 0 and 1. If they must, ", Remedy.MAKE_BINARY)
        )
    elif others and not whole:
        proposal.doubts.append(
            Message("Fractions are assumed to be allowed. If not, ", Remedy.MAKE_INTEGER)
        )
    rules: dict[RuleKind, list[str]] = {
        "binary": spelled(binary, "0 or 1"),
        "integer": spelled(whole, "whole"),
        "non-negative": positive,
    }
    return [ConstraintSpec(",".join(areas), kind) for kind, areas in rules.items() if areas]
