"""What the model options of a run, such as `--objective`, do to the model that is stored."""

import re
from collections.abc import Iterator
from dataclasses import replace

from sheetopt.api.editor import Editor
from sheetopt.messages import Remedy, SheetoptError, Subject
from sheetopt.parse_ranges import Site
from sheetopt.sheet_model.declaration import Flags
from sheetopt.sheet_model.left_out import Difference
from sheetopt.sheet_model.resolve import cells_in, marked_cells, resolve
from sheetopt.sheet_model.sources.named_ranges import NamedRanges
from sheetopt.sheet_model.sources.source import switched_on
from sheetopt.sheet_model.spec import (
    JOINT_RULES,
    ConstraintSpec,
    GoalSpec,
    ModelSpec,
    ObjectiveSpec,
    RangeSpec,
)
from sheetopt.sheet_model.typed_constraints import typed_constraints


def open_editor(site: Site, flags: Flags | None = None) -> Editor:
    """The model that a solve with these options would use."""
    flags, sources = flags or Flags(), site.sources
    if None not in (flags.variables, flags.constraints, flags.objective) and not flags.model:
        # That is a whole model, which owes nothing to one that another program saved.
        sources = tuple(each for each in sources if isinstance(each, NamedRanges))
    if not sources:
        return apply_flags(Editor(site, NamedRanges(site.places, (None,)), ModelSpec()), flags)
    first = apply_flags(Editor(site, sources[0]), flags)
    has_constraints = flags.constraints is not None or any(
        each.kind == "comparison" and not each.added for each in first.spec.constraints
    )
    if has_constraints or first.spec.unconstrained or not first.in_names or len(sources) == 1:
        return first
    own = replace(flags, add_constraints=None)
    named, saved = (
        resolve(site.places, apply_flags(Editor(site, s), own).spec) for s in sources[:2]
    )
    second = apply_flags(Editor(site, sources[1]), flags)
    second.note(
        "The workbook has a name SOL but no names for constraints, "
        f"so the model that {second.source.author} saved was solved instead.",
        *Difference(site.places, saved, named).dropped(flags),
    )
    return second


def apply_flags(editor: Editor, flags: Flags, for_good: bool = False) -> Editor:
    """Each option replaces its own part. For one solve, those that give rules only add."""
    rules = list(_rules(flags))
    if for_good:
        editor.remove(*switched_on(editor.spec).of(*(rule.kind for rule in rules)))
        if flags.non_negative is not None and not editor.in_names:
            editor.set_non_negative(False)
            editor.remove_cells(editor.cells("variables"), "non-negative")
    if flags.variables is not None:
        editor.remove(*editor.spec.variables)
        part = RangeSpec(flags.variables, title=Subject.VARIABLES.given(flags.variables))
        editor.add(part)
        if not (for_good and editor.in_names):
            editor.narrow_rules(set(cells_in(editor.places, part)))
    _split(editor, flags)
    _aim(editor, flags, keep_direction=for_good or not editor.in_names)
    if flags.then is not None:
        editor.set_goals(GoalSpec(x, up, title=f"the goal {x}") for x, up in flags.then)
    if flags.allowance is not None:
        editor.set_allowances(flags.allowance)
    if flags.constraints is None:
        editor.spec = editor.source.imply(editor.spec)
    else:
        editor.remove(*switched_on(editor.spec).of("comparison"))
        editor.add(*typed_constraints(editor.places, flags.constraints, Subject.CONSTRAINTS))
    editor.add(*rules)
    if (text := flags.add_constraints) is not None:
        editor.add(*typed_constraints(editor.places, text, Subject.ADDED_CONSTRAINTS, added=True))
    return editor


def _split(editor: Editor, flags: Flags) -> None:
    if flags.each_row or flags.each_column:
        editor.set_each("row" if flags.each_row else "column")
    elif (
        editor.spec.each
        and len(marked_cells(editor.places, [RangeSpec(flags.objective or "")])) == 1
    ):
        editor.note(f"The objective is one cell, so the {editor.spec.each}s make one model here.")
        editor.set_each("")


def _aim(editor: Editor, flags: Flags, keep_direction: bool) -> None:
    old = editor.spec.objectives
    if flags.objective is not None:
        title = Subject.OBJECTIVE.given(flags.objective)
        goal = ObjectiveSpec(flags.objective, title=title)
        node = editor.places.parse(goal.cells, title)
        cell, *_ = editor.places.objectives(node, title, editor.spec.each)
        for each in sorted(old, key=lambda each: each.maximize):
            if keep_direction or cell in marked_cells(editor.places, [each]):
                goal = replace(each, cells=goal.cells, title=title, names=(), note="")
        # An allowance is in the units of the cell that it was given to.
        allowance = editor.spec.allowance * (cell in marked_cells(editor.places, old))
        editor.spec = replace(editor.spec, objectives=(goal,), allowance=allowance)
    if flags.maximize is not None or flags.target is not None:
        if not any(goal.cells for goal in editor.spec.objectives):
            raise SheetoptError("The model has no objective cell. ", Remedy.GIVE_OBJECTIVE)
        goals = [
            replace(goal, maximize=bool(flags.maximize), target=flags.target, note="", fault="")
            for goal in editor.spec.objectives
        ]
        editor.spec = replace(editor.spec, objectives=tuple(goals))


def _rules(flags: Flags) -> Iterator[ConstraintSpec]:
    if (text := flags.integer) is not None:
        yield ConstraintSpec(text, "integer", title=Subject.INTEGER.given(text))
    if (text := flags.binary) is not None:
        yield ConstraintSpec(text, "binary", title=Subject.BINARY.given(text))
    if (text := flags.non_negative) is not None:
        yield ConstraintSpec(text, "non-negative", title=Subject.NON_NEGATIVE.given(text))
    for text in flags.all_different or ():
        yield ConstraintSpec(text, "all different", title=f"the all-different set {text}")
    for kind, texts in zip(JOINT_RULES[1:], (flags.sos1, flags.sos2, flags.sos3), strict=True):
        for text in texts or ():
            cells, *row = re.split(r"\s+by\s+(?=(?:[^']*'[^']*')*[^']*$)", text, maxsplit=1)
            yield ConstraintSpec(cells, kind, "".join(row), title=f"the ordered set {text}")
