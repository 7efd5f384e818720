"""Looking at a workbook's models without solving them."""

from contextlib import suppress
from dataclasses import replace

from sheetopt.api.declaring import declare
from sheetopt.api.defining import define_model
from sheetopt.api.editor import Editor
from sheetopt.api.job import Job
from sheetopt.api.model_flags import open_editor
from sheetopt.api.named_models import NamedModels
from sheetopt.api.options import arguments_for
from sheetopt.messages import Remedy, SheetoptError
from sheetopt.parse_ranges import Site, choose_site, find_sites, site_at
from sheetopt.report.explain.review import review_model
from sheetopt.report.review import ListedConstraint, Review
from sheetopt.sheet_model.declaration import Flags
from sheetopt.sheet_model.places import sheet_number
from sheetopt.sheet_model.sources.named_ranges import NamedRanges
from sheetopt.sheet_model.sources.unread import lost_models
from sheetopt.workbook.additions import Additions


def review_workbook(
    job: Job, sheet: str | None, flags: Flags, max_blocks: int | None = None
) -> list[Review]:
    if flags.describes_model or flags.model is not None:
        site = choose_site(job.evaluator, sheet, flags)
        return [_listed(review_model(job.case(declare(site, flags)), max_blocks), site, flags)]
    sites = _on_sheet(job, find_sites(job.evaluator, spares=True), sheet)
    reviews = [_listed(_review_site(job, site, flags, max_blocks), site, flags) for site in sites]
    return reviews or [review_guess(job, best_guess(job, sheet), max_blocks)]


def _listed(review: Review, site: Site, flags: Flags) -> Review:
    """With the short list and the sheet's other models, which a broken model has too."""
    with suppress(SheetoptError):
        editor = open_editor(site, flags)
        review.short_list = [ListedConstraint(x.number, x.text, x.enabled) for x in editor.lines()]
        models = NamedModels(editor)
        review.model, review.models = models.current, models.names
    return review


def _on_sheet(job: Job, sites: list[Site], sheet: str | None) -> list[Site]:
    number = None if sheet is None else sheet_number(job.book, sheet)
    return [site for site in sites if number in (None, site.sheet)]


def _review_site(job: Job, site: Site, flags: Flags, max_blocks: int | None) -> Review:
    try:
        return review_model(job.case(declare(site, flags)), max_blocks)
    except SheetoptError as error:
        return Review(sheet=job.book.sheets[site.sheet].name, error=str(error))


def _guess(job: Job, sheet: str | None) -> Editor | None:
    """The first model that a layout suggests, beginning with the active sheet's."""
    sites = _on_sheet(job, find_sites(job.evaluator, guesses=True), sheet)
    for site in sorted(sites, key=lambda site: site.sheet != job.book.active_sheet):
        for source in site.sources:
            if (found := Editor(site, source)).spec.variables:
                with suppress(SheetoptError):  # a guess that cannot even be read is no help
                    job.case(found.declaration())
                    return found
    return None


def best_guess(job: Job, sheet: str | None) -> Editor:
    if found := _guess(job, sheet):
        return found
    others = lost_models(job.evaluator)
    raise SheetoptError(
        f"No model is declared there, and the layout does not suggest one. {others}", Remedy.DECLARE
    )


def review_guess(job: Job, found: Editor, max_blocks: int | None = None) -> Review:
    spec, flags = found.spec, found.spec.as_flags()
    review = _review_site(job, Site(found.places), flags, max_blocks)
    review.source, review.proposal = spec.source, arguments_for(flags)
    review.reasons = list(spec.reasons)
    review.warnings[:0] = spec.notes
    return review


def with_guess(job: Job, sheet: str | None, flags: Flags) -> tuple[str, Flags]:
    """The sheet and options of the model that `check` proposes, but for those that are given."""
    found = best_guess(job, sheet)
    given = {key: value for key, value in vars(flags).items() if value is not None}
    return job.book.sheets[found.places.sheet].name, replace(found.spec.as_flags(), **given)


def sheets_with_models(job: Job) -> list[int]:
    return [site.sheet for site in find_sites(job.evaluator)]


def edit_model(job: Job, sheet: int | None = None) -> Editor:
    """An editor for the model of a sheet, or the one that a solve would choose, where it is kept.

    On a sheet that has none, it begins with any names such as INT that would join one.
    """
    if sheet is None:
        site = choose_site(job.evaluator, None, Flags())
    else:
        site = site_at(job.evaluator, sheet)
    return open_editor(site) if site.sources else Editor(site, site.source(NamedRanges))


def try_guess(job: Job) -> tuple[Review, Additions] | None:
    """The active sheet's guess, as it is once the job has the names that would store it."""
    sheet = job.book.sheets[job.book.active_sheet].name
    if not (found := _guess(job, sheet)):
        return None
    spec = found.spec
    additions = define_model(job, sheet, spec.as_flags()).changes
    review = review_model(job.case(job.declare(sheet, Flags())))
    return replace(review, source=spec.source, warnings=list(spec.notes)), additions
