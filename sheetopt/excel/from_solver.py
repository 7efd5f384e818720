"""Copying the model that Excel Solver saved into names, so that marks can add to it."""

from sheetopt.declaration.declaration import Declaration, Flags, Requirement
from sheetopt.declaration.store import names_for
from sheetopt.errors import SheetoptError
from sheetopt.excel.named_model import NamedModel, address_lists
from sheetopt.formula import syntax
from sheetopt.wording import listing
from sheetopt.workbook.rectangles import rectangles

_ROLES = {"integer": "INT", "binary": "BIN"}


def copy_model(model: NamedModel, saved: Declaration) -> None:
    _refuse_what_names_cannot_hold(model, saved)
    job, book = model.job, model.book
    # Which variables Solver's tick box keeps from going negative is the core's to say.
    lower = job.case(saved).model.lower.tolist()
    model.add("SOL", saved.variables)
    model.add("NONNEG", (c for c, low in zip(saved.variables, lower, strict=False) if low == 0))
    model.add_texts("CON", [_comparison(model, each) for each in saved.requirements])
    for rule in [] if saved.ignore_integers else saved.rules:
        if rule.kind in _ROLES:
            model.add(_ROLES[rule.kind], rule.cells)
        else:
            model.add_texts("ALLDIFF", [",".join(address_lists(book, rectangles(rule.cells)))])
    if saved.objective is not None:
        flags = Flags(objective=book.address(saved.objective), maximize=saved.maximize)
        job.rename(names_for(job.evaluator, model.sheet, model.scopes, flags))


def _refuse_what_names_cannot_hold(model: NamedModel, saved: Declaration) -> None:
    if own := [name.name for name in model.names()]:
        cause = f"the name {listing(own)} would become part of it"
    elif saved.target is not None:
        cause = "marks cannot say Value Of"
    elif not saved.requirements:
        cause = "it has no constraints"
    else:
        return
    raise SheetoptError(
        f"This model was made in Excel Solver, and cannot be copied into marks because {cause}. "
        "Change it under Data > Solver. Solve works on it as it is."
    )


def _comparison(model: NamedModel, requirement: Requirement) -> str:
    chain = requirement.formula
    assert isinstance(chain, syntax.Chain)
    return chain.operators[0].join(map(model.text_of, syntax.parts(chain)))
