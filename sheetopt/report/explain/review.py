"""A model as it was understood, and what looks wrong with it."""

from collections.abc import Iterator

import numpy as np

from sheetopt import solver
from sheetopt.formula_to_model import translate
from sheetopt.messages import Subject, counted, figure, listing
from sheetopt.report.explain.algebra import Algebra
from sheetopt.report.explain.answer import sense_of
from sheetopt.report.explain.case import Case
from sheetopt.report.explain.goals import objectives
from sheetopt.report.explain.outcome import weighted_goals
from sheetopt.report.review import Blocks, Part, Review
from sheetopt.sheet_model.translate.verify import Referee, Verdict, broken_rules, number_in
from sheetopt.solver.core.notes import scaling_notes
from sheetopt.solver.core.problem import Contradiction, Problem
from sheetopt.solver.methods.decomposition.finding import Finder
from sheetopt.solver.methods.decomposition.outline import Outline
from sheetopt.solver.methods.decomposition.structure import Structure
from sheetopt.solver.methods.goals.ranked import classify_goals
from sheetopt.workbook.formula.faults import CannotCalculate


def review_model(case: Case, max_blocks: int | None = None) -> Review:
    declaration, model, algebra = case.declaration, case.model, Algebra(case)
    problem_class, nonlinear = solver.classify(model)
    if goals := case.translation.goals:
        problem_class, model, nonlinear = classify_goals(goals)
    verdict = _as_it_stands(case)
    structure, wrong_names = _structure(case, max_blocks) if nonlinear is None else (None, ())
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
    review.doubt, notes = case.second_opinion()
    review.warnings = list(filter(None, [review.doubt, *review.warnings, *notes, *wrong_names]))

    def part(cell: int, name: str, value: object, text: str) -> Part:
        number = value if isinstance(value, float) else None
        return Part(case.address(cell), name, number, text)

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
    names = case.variable_names()
    review.variables = list(
        map(part, declaration.variables, names, model.start.tolist(), _rules(case))
    )
    lefts = verdict.sides.lefts if verdict else []
    for row, name in enumerate(case.constraint_names()):
        cell = case.translation.sides.cells[row]
        review.constraints.append(
            part(cell, name, lefts[row] if lefts else None, algebra.constraint(row))
        )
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
    for column, kind in enumerate(case.variable_kinds()):
        words = [] if kind == "continuous" else [kind]
        if kind in ("continuous", "integer"):
            bounds = {"at least": case.model.lower[column], "at most": case.model.upper[column]}
            words += [f"{side} {figure(x)}" for side, x in bounds.items() if np.isfinite(x)]
        yield ", ".join(filter(None, [*words, sets.get(column)])) or "any number"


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
