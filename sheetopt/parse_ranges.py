"""Which cells are the variables, constraints and objective.

The table of sources says where a sheet's model is kept, and `declare` finds the cells of its spec.
"""

from collections import defaultdict
from typing import NamedTuple, TypeVar

from sheetopt.messages import (
    Remedy,
    SheetoptError,
    Subject,
    did_you_mean,
    first_free,
    listing,
)
from sheetopt.sheet_model.checks import check_rules, check_variables
from sheetopt.sheet_model.declaration import Declaration, Flags
from sheetopt.sheet_model.hints import read_hints
from sheetopt.sheet_model.places import Places, sheet_number
from sheetopt.sheet_model.resolve import resolve
from sheetopt.sheet_model.sources import SOURCES
from sheetopt.sheet_model.sources.named_ranges import NamedRanges
from sheetopt.sheet_model.sources.source import Source, Writable
from sheetopt.sheet_model.sources.unread import lost_models
from sheetopt.sheet_model.spec import ModelSpec
from sheetopt.sheet_model.typed_formulas import add_typed_formulas
from sheetopt.workbook.formula.evaluator import Evaluator

S = TypeVar("S", bound=Source)


class Site(NamedTuple):
    """A sheet, and the sources that hold a model for it. Each hides those after it."""

    places: Places
    sources: tuple[Source, ...] = ()

    @property
    def sheet(self) -> int:
        return self.places.sheet

    def source(self, kind: type[S]) -> S:
        """The one of this kind or, failing that, an empty one to write to."""
        return next((each for each in self.sources if isinstance(each, kind)), kind(self.places))


def find_sites(evaluator: Evaluator, guesses: bool = False, spares: bool = False) -> list[Site]:
    """One for each sheet that has a model, or for which one may be guessed, in sheet order.

    Other add-ins' models count only where Solver and the names have none: in the workbook or,
    with `spares`, on that sheet.
    """
    sites = main_sites(evaluator, guesses)
    if not guesses and (spares or not sites):
        others = set(range(len(evaluator.book.sheets))).difference(site.sheet for site in sites)
        sites += [site for n in others if (site := _spare_site(Places(evaluator, n))).sources]
    return sorted(sites, key=lambda site: site.sheet)


def main_sites(evaluator: Evaluator, guesses: bool = False) -> list[Site]:
    """Without the spares, for which cells may have to be searched."""
    found = defaultdict(list)
    for kind in SOURCES:
        for source in (
            kind.find(evaluator) if kind.is_guess == guesses and not kind.is_spare else ()
        ):
            found[source.places.sheet].append(source)
    return [Site(Places(evaluator, sheet), tuple(found[sheet])) for sheet in sorted(found)]


def _spares(places: Places) -> list[Source]:
    return [source for kind in SOURCES if kind.is_spare for source in kind.find_on(places)]


def _spare_site(places: Places) -> Site:
    """A model that the user has put aside is never used unasked."""
    return Site(places, tuple(x for x in _spares(places) if not isinstance(x, Writable))[:1])


def site_at(evaluator: Evaluator, sheet: int, model: str | None = None) -> Site:
    places = Places(evaluator, sheet)
    if model is not None:
        models = models_at(places)
        return Site(places, (models[model_named(places, models, model)],))
    return next((x for x in main_sites(evaluator) if x.sheet == sheet), None) or _spare_site(places)


def models_at(places: Places) -> dict[str, Source]:
    """All the models of a sheet, by names that tell them apart."""
    main = (x for s in main_sites(places.evaluator) if s.sheet == places.sheet for x in s.sources)
    models: dict[str, Source] = {}
    for source in (*main, *_spares(places)):
        models[first_free(source.name, models)] = source
    return models


def model_named(places: Places, models: dict[str, Source], name: str) -> str:
    """As `models` spells it."""
    if found := _spelling(models, name):
        return found
    sheet, known = places.book.sheets[places.sheet].name, [f'"{each}"' for each in models]
    raise SheetoptError(
        f'The sheet "{sheet}" has no model "{name}".' + did_you_mean(name, models, '"{}"')
        + f" It has {listing(known, most=30)}." * bool(models)
    )  # fmt: skip


def _spelling(models: dict[str, Source], name: str) -> str | None:
    return next((each for each in models if each.casefold() == name.strip().casefold()), None)


def _sheet_of_model(evaluator: Evaluator, name: str) -> int:
    """The active sheet if it has a model of this name, or else the only one that has."""
    book = evaluator.book
    if _spelling(models_at(Places(evaluator, book.active_sheet)), name):
        return book.active_sheet
    models = {n: models_at(Places(evaluator, n)) for n in range(len(book.sheets))}
    sheets = [sheet for sheet, each in models.items() if _spelling(each, name)]
    if len(sheets) > 1:
        names = listing([f'"{book.sheets[sheet].name}"' for sheet in sheets], most=30)
        raise SheetoptError(f'The sheets {names} each have a model "{name}". ', Remedy.SOLVE_SINGLY)
    return next(iter(sheets or [sheet for sheet in models if models[sheet]]), book.active_sheet)


def choose_site(evaluator: Evaluator, sheet_name: str | None, flags: Flags) -> Site:
    book = evaluator.book
    sheet = book.active_sheet if sheet_name is None else sheet_number(book, sheet_name)
    if flags.model is not None:
        sheet = _sheet_of_model(evaluator, flags.model) if sheet_name is None else sheet
        return site_at(evaluator, sheet, flags.model)
    if flags.variables is not None:
        sites = main_sites(evaluator)
        if sheet_name is None:
            sheet = _sheet_of_flag(evaluator, flags.variables, sites)
    elif sheet_name is not None and (site := site_at(evaluator, sheet)).sources:
        return site
    else:
        sites = find_sites(evaluator)
    for site in sites:
        if site.sheet == sheet:
            return site
    if flags.variables is not None:
        return Site(Places(evaluator, sheet))
    if len(sites) == 1 and (sheet_name is None or sites[0].source(NamedRanges).scopes == (None,)):
        return sites[0]
    if not sites:
        raise no_model(evaluator)
    names = listing([f'"{book.sheets[site.sheet].name}"' for site in sites], most=30)
    if sheet_name is not None:
        raise SheetoptError(f'The sheet "{sheet_name}" has no model. Choose from {names}.')
    raise SheetoptError(f"The workbook has models on the sheets {names}. ", Remedy.CHOOSE_SHEET)


def _sheet_of_flag(evaluator: Evaluator, variables: str, sites: list[Site]) -> int:
    """A bare address means the active sheet, unless the workbook's only model is elsewhere."""
    places = Places(evaluator, sites[0].sheet if len(sites) == 1 else evaluator.book.active_sheet)
    title = Subject.VARIABLES.given(variables)
    return places.areas(places.parse(variables, title), title)[0].sheet


def no_model(evaluator: Evaluator) -> SheetoptError:
    others = lost_models(evaluator)
    return SheetoptError(f"The workbook declares no model. {others}", Remedy.DECLARE_OR_DETECT)


def declare(places: Places, spec: ModelSpec, overwrite_formulas: bool = False) -> Declaration:
    """The spec's cells, checked, with the workbook's advice for the search."""
    declaration, program = resolve(places, spec), places.evaluator.program
    check_variables(program, declaration, overwrite_formulas)
    check_rules(program, declaration)
    add_typed_formulas(places, declaration)
    declaration.hints = read_hints(places)
    return declaration
