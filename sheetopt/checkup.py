"""Looking at a workbook's models without solving them, and storing a declaration."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sheetopt import parse_ranges
from sheetopt.declaration.declaration import Flags
from sheetopt.declaration.named_ranges import NAMED
from sheetopt.declaration.places import sheet_number
from sheetopt.declaration.store import names_for
from sheetopt.destination import Destination
from sheetopt.detect import Proposal, propose
from sheetopt.errors import SheetoptError
from sheetopt.explain.review import review_model
from sheetopt.job import Job
from sheetopt.options import arguments_for
from sheetopt.parse_ranges import Site
from sheetopt.report.review import Review
from sheetopt.workbook.additions import Additions, earlier_reports
from sheetopt.workbook.files import replace_file


def review_workbook(
    job: Job, sheet: str | None, flags: Flags, max_blocks: int | None = None
) -> list[Review]:
    book, sites = job.book, parse_ranges.find_sites(job.evaluator)
    if flags.describes_model:
        return [review_model(job.case(job.declare(sheet, flags)), max_blocks)]
    if sheet is not None:
        number = sheet_number(book, sheet)
        sites = [site for site in sites if site.sheet == number]
    if sites:
        return [_review_site(job, site, flags, max_blocks) for site in sites]
    number, proposal = _proposal(job, sheet)
    review = _review_site(job, Site(number), proposal.flags, max_blocks)
    review.source, review.proposal = "guessed from the layout", arguments_for(proposal.flags)
    review.reasons = proposal.reasons
    review.warnings[:0] = proposal.doubts
    return [review]


def _review_site(job: Job, site: Site, flags: Flags, max_blocks: int | None) -> Review:
    try:
        return review_model(job.case(parse_ranges.declare(job.evaluator, site, flags)), max_blocks)
    except SheetoptError as error:
        return Review(sheet=job.book.sheets[site.sheet].name, error=str(error))


def _proposal(job: Job, sheet: str | None) -> tuple[int, Proposal]:
    book = job.book
    numbers = list(dict.fromkeys([book.active_sheet, *range(len(book.sheets))]))
    reports = set(earlier_reports(book).values())
    for number in numbers if sheet is None else [sheet_number(book, sheet)]:
        proposal = None if number in reports else propose(job.evaluator, number)
        if proposal:
            with suppress(SheetoptError):  # a guess that cannot even be read is no help
                job.case(parse_ranges.declare(job.evaluator, Site(number), proposal.flags))
                return number, proposal
    raise SheetoptError(
        "No model is declared there, and the layout does not suggest one. "
        + parse_ranges.HOW_TO_DECLARE
    )


def store_declaration(
    job: Job,
    sheet: str | None,
    flags: Flags,
    detected: bool,
    destination: Destination,
    target: Path,
) -> None:
    in_place = destination.in_place
    if in_place:
        job.file.check_in_place(adds=True)
    _, additions = name_model(job, sheet, flags, detected)
    destination.check_source_unchanged()
    replace_file(target, lambda stream: job.file.write(stream, (), {}, additions, in_place))


def name_model(job: Job, sheet: str | None, flags: Flags, detected: bool) -> tuple[str, Additions]:
    """Give the job's workbook the names that declare a model. Returns its sheet and the names."""
    if flags.target is not None:
        raise SheetoptError("A target cannot be stored. Give --target when you solve.")
    if detected:
        number, proposal = _proposal(job, sheet)
        given = {key: value for key, value in vars(flags).items() if value is not None}
        flags, sheet = replace(proposal.flags, **given), job.book.sheets[number].name
    site = parse_ranges.choose_site(job.evaluator, sheet, flags) if flags != Flags() else None
    if not site or not (site.named or flags.variables):
        raise SheetoptError(
            "Say what to store: give --variables, with --objective and --constraints, "
            "or --detected for the model that 'sheetopt check' proposes."
        )
    additions = names_for(job.evaluator, site.sheet, site.named, flags)
    name, before = job.book.sheets[site.sheet].name, job.book.names
    job.rename(additions)
    try:
        _read_back(job, name, flags)
    except SheetoptError:
        job.use_names(before)
        raise
    return name, additions


def _read_back(job: Job, sheet: str, flags: Flags) -> None:
    """A declaration that cannot be solved is never stored."""
    declaration = job.declare(sheet, Flags(overwrite_formulas=flags.overwrite_formulas))
    if declaration.source != NAMED:
        raise SheetoptError(
            f"Without constraints of their own, the names would give way to the model that Excel "
            f"Solver saved on {sheet}. Give --constraints too."
        )
    job.case(declaration)
