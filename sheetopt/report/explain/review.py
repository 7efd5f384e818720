"""A model as it was understood, and what looks wrong with it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache, cached_property

import numpy as np

from sheetopt import solver
from sheetopt.formula_to_model import translate
from sheetopt.messages import Subject, counted, figure, listing
from sheetopt.model.clock import checkpoint
from sheetopt.report.explain.algebra import Algebra
from sheetopt.report.explain.answer import sense_of
from sheetopt.report.explain.case import Case
from sheetopt.report.explain.goals import objectives
from sheetopt.report.explain.outcome import weighted_goals
from sheetopt.report.review import Blocks, Part, Review
from sheetopt.sheet_model.translate.verify import Referee, Verdict, broken_rules, number_in
from sheetopt.solver.core.notes import scaling_notes
from sheetopt.solver.core.problem import Contradiction, Problem
from sheetopt.solver.methods.decomposition import named
from sheetopt.solver.methods.decomposition.finding import Finder
from sheetopt.solver.methods.decomposition.outline import Outline
from sheetopt.solver.methods.decomposition.structure import Structure
from sheetopt.solver.methods.goals.ranked import classify_goals
from sheetopt.workbook.address import Cell
from sheetopt.workbook.formula.faults import CannotCalculate
from sheetopt.workbook.rectangles import rectangles


class Parts:
    """A model's variables and constraints, put into words as they are asked for."""

    def __init__(self, case: Case) -> None:
        self.case, self.verdict, self.algebra = case, _as_it_stands(case), Algebra(case)
        self.variable_cells = case.declaration.variables
        self.constraint_cells = case.translation.sides.cells[: case.translation.constraint_count]

    def variables(self) -> list[Part]:
        case = self.case
        places, values = case.labels.addresses(self.variable_cells), case.model.start.tolist()
        return list(map(Part, places, case.variable_names(), values, _rules(case)))

    @cached_property
    def ranges(self) -> list[Part]:
        """The variables, as ranges that each have one rule."""
        names = dict(zip(self.variable_cells, self.case.variable_names(), strict=True))
        checkpoint()
        by_rule, address = defaultdict(list), self.case.before.book.area_address
        for cell, rule in zip(self.variable_cells, _rules(self.case), strict=True):
            by_rule[rule].append(cell)
        checkpoint()
        areas = sorted((area, rule) for rule, own in by_rule.items() for area in rectangles(own))
        return [
            Part(address(area), listing([names[c] for c in area.cells()], most=4), None, rule)
            for area, rule in areas
        ]

    def constraints(self, rows: slice = slice(None)) -> list[Part]:
        cells, lefts = self.constraint_cells, self.verdict.sides.lefts if self.verdict else []
        names, text = self._constraint_names, self.algebra.constraint
        return [
            self.part(cells[row], names[row], lefts[row] if lefts else None, text(row))
            for row in range(len(cells))[rows]
        ]

    @cached_property
    def _constraint_names(self) -> list[str]:
        return self.case.constraint_names()

    def part(self, cell: Cell, name: str, value: object, text: str) -> Part:
        return Part(
            self.case.address(cell), name, value if isinstance(value, float) else None, text
        )


def review_model(case: Case, max_blocks: int | None = None) -> Review:
    review = review_outline(parts := Parts(case), max_blocks)
    review.variables, review.constraints = parts.variables(), parts.constraints()
    return review


def review_outline(
    parts: Parts, max_blocks: int | None = None, finds_blocks: bool = True
) -> Review:
    """All but the variables and constraints. Blocks that names give are checked in any case."""
    case, verdict, algebra, part = parts.case, parts.verdict, parts.algebra, parts.part
    declaration, model = case.declaration, case.model
    problem_class, nonlinear = solver.classify(model)
    if goals := case.translation.goals:
        problem_class, model, nonlinear = classify_goals(goals)
    has_blocks = nonlinear is None and (finds_blocks or named.are_given(case.model))
    structure, wrong_names = _structure(case, max_blocks) if has_blocks else (None, ())
    review = Review(
        sheet=case.before.book.sheets[declaration.sheet].name,
        source=declaration.source,
        problem_class=problem_class,
        nonlinear_cell=None
        if nonlinear is None
        else model.describe(model.column_origins[nonlinear]),
        structure=structure,
        sense=sense_of(case.declaration),
        target=declaration.target,
        warnings=[*declaration.warnings, *_reading_notes(case), *_doubts(case, verdict)],
    )
    checkpoint()
    review.doubt, notes = case.second_opinion()
    review.warnings = list(filter(None, [review.doubt, *review.warnings, *notes, *wrong_names]))
    if declaration.objective is not None:
        goal, name = algebra.text(case.translation.goal), case.labels.label(declaration.objective)
        review.objective = part(declaration.objective, name, case.original_objective(), goal)
    values = [number_in(case.before, goal.cell) for goal in declaration.goals]
    review.objectives = objectives(case, values)
    for cell, own, formula in zip(
        declaration.later, review.objectives[1:], case.translation.later, strict=True
    ):
        review.later.append(part(cell, own.name, own.value, algebra.text(formula)))
    if declaration.each:
        review.warnings[:0] = _each_notes(case)
        review.other_lines = case.labels.addresses(declaration.each.cells[1:])
    return review


def _each_notes(case: Case) -> list[str]:
    """Refuses lines that a solve would refuse."""
    from sheetopt.sheet_model.translate.each_line import Layout, Split

    layout = Layout(case.declaration)
    split = Split(layout, translate(case.before.program, layout.whole(), {}))
    shown = " The objective that is shown is the first one's." * bool(split.goals)
    return [
        f"Each of {counted(layout.count, layout.noun)} is solved on its own.{shown}",
        *split.notes(),
    ]


def _reading_notes(case: Case) -> list[str]:
    translation = case.translation
    others = [note for note in translation.warnings if note not in translation.trial_notes]
    return [*translation.obstacles(), *others]


def _structure(case: Case, max_blocks: int | None) -> tuple[Blocks | None, tuple[str, ...]]:
    """Of a linear model, with any warning about the names that give it."""
    try:
        outline = Outline.of(case.model, Problem.from_model(case.model))
    except Contradiction:
        return None, ()
    finder = Finder(outline)
    found = finder.most_telling()
    if found is None or max_blocks == 1:
        return None, finder.warnings
    found = found.at_most(max_blocks)
    source = "Structure, as named" if found.named else "Structure"
    text = f"{source}: {_in_words(case, outline, found)}."
    return Blocks(found.shape, found.count, found.links, text), finder.warnings


def _in_words(case: Case, outline: Outline, found: Structure) -> str:
    if found.shape == "block-angular":
        coupling = np.flatnonzero(found.rows < 0).tolist()
        shared = list(dict.fromkeys(map(outline.row_origin, coupling)))
        return f"{found.count:,} blocks, tied together only by {listing(shared, case.named, 2)}"
    _, firsts = np.unique(found.rows, return_index=True)
    starts = listing(firsts.tolist(), lambda row: case.near(outline.row_origin(row)), 3)
    if found.shape == "separable":
        return f"{found.count:,} independent blocks, with first constraints at {starts}"
    most = counted(max(found.carried), "value")
    return f"{found.count:,} stages, starting at {starts}; each hands on at most {most}"


def _as_it_stands(case: Case) -> Verdict | None:
    try:
        referee = Referee(case.before.program, case.declaration, case.translation, {})
        return referee.judge(case.model.start)
    except CannotCalculate:
        return None


def _rules(case: Case) -> Iterator[str]:
    sets = {c: f"in an SOS{s.kind} set" for s in case.model.ordered_sets for c in s.columns}
    kinds, lower, upper = case.variable_kinds(), case.model.lower, case.model.upper
    return map(
        cache(_rule), kinds, lower.tolist(), upper.tolist(), map(sets.get, range(len(kinds)))
    )


def _rule(kind: str, lower: float, upper: float, in_set: str | None) -> str:
    words = [] if kind == "continuous" else [kind]
    if kind in ("continuous", "integer"):
        bounds = {"at least": lower, "at most": upper}
        words += [f"{side} {figure(x)}" for side, x in bounds.items() if np.isfinite(x)]
    return ", ".join(filter(None, [*words, in_set])) or "any number"


def _doubts(case: Case, verdict: Verdict | None) -> Iterator[str]:
    model, translation = case.model, case.translation
    cells, count = translation.sides.cells, translation.constraint_count
    if idle := _idle_variables(case):
        yield (
            f"Neither the objective nor any constraint is affected by {listing(idle, case.named)}. "
            "Check for a formula that stops short of them, or blank data."
        )
    yield from case.constant_constraints()
    yield from scaling_notes(model)
    yield from filter(None, [weighted_goals(case)])
    present = Subject.PRESENT_VALUES.given("the variable cells")
    if verdict and not verdict.has_numbers:
        yield "With " + present + (
            ", the objective or a constraint gives an error. That does not stop a solve, which "
            "looks only at values that give none."
        )  # fmt: skip
    elif verdict and (broken := [row for row in verdict.broken_rows if row < count]):
        places = listing(broken, lambda row: f"{case.named(cells[row])}: {case.formula(row)}")
        yield present + f" break the constraint on {places}."
    if wrong := [case.translation.unknowns[column] for column in broken_rules(model, model.start)]:
        value = Subject.PRESENT_VALUE.given(listing(wrong, case.named))
        yield value + " is not one that its rules allow."


def _idle_variables(case: Case) -> list[int]:
    goals = case.translation.goals
    model = goals.model if goals else case.model
    if model.black_box or case.declaration.each:
        return []
    used = np.any([goal.cost for goal in goals.ranked], axis=0) if goals else model.cost != 0
    used[model.rows.columns[~case.bound_rows[model.rows.row_of_entries()]]] = True
    for column, _, arguments in reversed(model.definitions):
        if used[column]:
            for argument in arguments:
                used[list(argument.terms)] = True
    return [cell for column, cell in enumerate(case.declaration.variables) if not used[column]]
