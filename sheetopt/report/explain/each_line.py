"""The result of a model that was solved for each row or column: each line's own, and a summary."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np

from sheetopt import solver
from sheetopt.messages import Message, Remedy, counted, listing, sentence
from sheetopt.report.explain.answer import add_entries, build_result, sense_of
from sheetopt.report.explain.case import Case
from sheetopt.report.kinds import REPORTS
from sheetopt.report.numbers import formats_of
from sheetopt.report.result import Finding, Result, Status, bare_result, worst_status
from sheetopt.sheet_model.translate.each_line import Split
from sheetopt.sheet_model.translate.verify import Verdict
from sheetopt.solver.core.solution import Solution

if TYPE_CHECKING:
    from sheetopt.solver.methods.independent.scanning import Scan

REFUTED = "Its answer failed the check on the sheet, once the other answers were there too."
_MOST_NAMED, _MOST_NOTES = 20, 5
_SCANNED: dict[Status, str] = {
    "optimal": "Every constraint holds, and no answer is better.",
    "feasible": "Every constraint holds, but this answer, the best of a scan, is not proven best.",
    "no_solution": "A scan found no answer, but that does not prove that there is none.",
}


class LineAnswer(NamedTuple):
    result: Result  # which several lines may share until `combined_result` gives each its own
    values: list[float] | None = None
    notes: tuple[str, ...] = ()  # those of its warnings that reading all the lines has not given


def failure(message: str) -> LineAnswer:
    return LineAnswer(bare_result("no_solution", message))


def scanned_answers(parts: Mapping[int, int], scan: "Scan") -> dict[int, LineAnswer]:
    """`parts` has the scanned part of each line."""
    answers, known = {}, dict[tuple[Status, str], Result]()
    values, is_proven = scan.values.tolist(), (scan.room == 0).tolist()
    for line, part in parts.items():
        if (found := values[part] == values[part]) or scan.tried[part]:
            status: Status = (
                "optimal" if is_proven[part] else "feasible" if found else "no_solution"
            )
            if (key := (status, scan.method(part))) not in known:
                known[key] = bare_result(status, _SCANNED[status], method=key[1])
            answers[line] = LineAnswer(known[key], [values[part]] if found else None)
    return answers


def combined_result(
    case: Case,
    split: Split,
    answers: Mapping[int, LineAnswer],
    verdict: Verdict | None,
    reports: Collection[str],
    interrupted: bool,
) -> Result:
    """`case` is that of all the lines as they were read, and `verdict` is on all their answers."""
    layout = split.layout
    case = replace(
        case, translation=replace(case.translation, constraint_count=split.constraint_count)
    )
    result = build_result(case, Solution("no_solution", _class_of(split)), None, [])
    result.sense, values = sense_of(layout.declaration), split.model.start.copy()
    for line, answer in answers.items():
        values[layout.columns[line]] = answer.values or 0.0
    add_entries(result, case, Solution("feasible", "", values), verdict, reports)
    cause = "The run was stopped" if interrupted else "The time limit was reached"
    unreached = failure(f"{cause} before this {layout.noun} was solved.")
    every = [answers.get(line, unreached) for line in range(layout.count)]
    result.models = models = list(_lines(result, case, split, every, verdict))
    result.status = worst_status(models)
    result.gap = 0.0 if result.status == "optimal" else None
    methods = list(dict.fromkeys(each.method for each in models if each.method and each.solved))
    result.method = f"each {layout.noun} on its own" + f": {'; '.join(methods[:2])}" * bool(methods)
    result.variables = [variable for each in models for variable in each.variables]
    result.constraints = list({id(x): x for each in models for x in each.constraints}.values())
    result.conflict = list(dict.fromkeys(cell for each in models for cell in each.conflict))
    failed = [line for line, each in enumerate(models) if not each.solved]
    firsts = [case.declaration.variables[layout.columns[line][0]] for line in failed]
    result.findings = [
        Finding("unsolved", f"{models[line].title}: " + models[line].message, case.address(cell))
        for line, cell in zip(failed, firsts, strict=True)
    ]
    result.message = _summary(models, split, case, firsts)
    if count := layout.count - len(answers):
        result.message += f" {cause} before {count:,} of them had their turn."
        result.message += Message(" ", Remedy.SEARCH_LONGER) if not interrupted else ""
    result.message += f" {result.doubt}" * bool(result.doubt)
    result.warnings += [*split.notes(), *_resting_on(split, failed), *_own_notes(models, every)]
    for kind in set(result.reports) - {"answer"}:
        note = f"A model that is solved for each {layout.noun} has no {REPORTS[kind].name} Report."
        result.report_notes[kind] = [note]
    return result


def _class_of(split: Split) -> str:
    model = split.model
    kept = np.isfinite(model.row_lower) | np.isfinite(model.row_upper)
    lower, upper = model.row_lower[kept], model.row_upper[kept]
    limited = replace(model, rows=model.rows.keep_rows(kept), row_lower=lower, row_upper=upper)
    return solver.classify(limited)[0]


def _lines(
    whole: Result, case: Case, split: Split, answers: list[LineAnswer], verdict: Verdict | None
) -> Iterator[Result]:
    layout, goals = split.layout, [case.translation.sides.cells[row] for row in split.goals]
    addresses, names = case.labels.addresses(goals), case.labels.of_cells(goals)
    whole.formats |= formats_of(case.before.book, goals if whole.reports else ())
    for line, (own, values, _) in enumerate(answers):
        result = Result(
            status=own.status,
            message=own.message,
            sheet=whole.sheet,
            problem_class=own.problem_class or whole.problem_class,
            method=own.method,
            sense=whole.sense,
            gap=0.0 if own.status == "optimal" else own.gap,
            variable_count=len(layout.columns[line]),
            constraint_count=len(split.rows[line]),
            conflict=own.conflict[:],
            findings=own.findings[:],
            warnings=own.warnings[:],
            title=sentence(layout.title(line)),
        )
        if goals:
            result.objective_cell, result.objective_name = addresses[line], names[line]
        if values and verdict:
            result.variables = [whole.variables[column] for column in layout.columns[line]]
            result.constraints = [whole.constraints[row] for row in split.rows[line]]
            result.objective = (
                cast(float, verdict.sides.lefts[split.goals[line]]) if goals else None
            )
        yield result


def _summary(models: list[Result], split: Split, case: Case, failed: list[int]) -> str:
    noun, declared = split.layout.noun, split.layout.declaration
    solved, unproven = len(models) - len(failed), sum(x.status == "feasible" for x in models)
    text = f"Solved {solved:,} of {counted(len(models), noun)}."
    if solved:
        aim = "every constraint holds"
        if declared.target is not None:
            aim = f"the objective reaches {replace(case, declaration=declared).target} and {aim}"
        elif split.goals and not unproven:
            aim = f"the answer is the best possible and {aim}"
        text += f" In each{' of those' * bool(failed)}, {aim}."
    if unproven:
        text += f" The answer is not proven best in {counted(unproven, noun)}."
    if failed:
        which = f"{noun} of {{}} has no answer, and keeps its"
        which = f"{noun}s of {{}} have no answer, and keep their" if failed[1:] else which
        text += f" The {which.format(listing(failed, case.near, _MOST_NAMED))} values."
    return text


def _resting_on(split: Split, failed: list[int]) -> Iterator[str]:
    lacking, lines = sum(1 << line for line in failed) if split.needs else 0, []
    for line in split.order:
        if split.needs.get(line, 0) & lacking and not lacking >> line & 1:
            lines.append(line)
            lacking |= 1 << line
    if lines:
        yield (
            f"Do not rely on {split.layout.titles(sorted(lines))}: the answer there rests on the "
            f"values that were left in a {split.layout.noun} with no answer."
        )


def _own_notes(models: list[Result], answers: list[LineAnswer]) -> list[str]:
    notes = [
        f"{x.title}: " + note for x, own in zip(models, answers, strict=True) for note in own.notes
    ]
    more = len(notes) - _MOST_NOTES
    return notes[:_MOST_NOTES] + [f"There are {more:,} more such notes."] * (more > 0)
