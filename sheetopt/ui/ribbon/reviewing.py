"""Check model and Detect model."""

from dataclasses import replace

from sheetopt.api.checkup import sheets_with_models, try_guess
from sheetopt.api.snapshot import SnapshotModel
from sheetopt.messages import SheetoptError
from sheetopt.ui.ribbon import storing
from sheetopt.ui.ribbon.live import Live
from sheetopt.ui.ribbon.messages import review_text
from sheetopt.ui.ribbon.snapshot import snapshot
from sheetopt.ui.wording import HOW_TO_MARK


def check(live: Live) -> str:
    return review_text(SnapshotModel(snapshot(live)).review())


def detect(live: Live) -> str:
    job = snapshot(live)
    before, question = replace(job.book), "Store it as the sheet's model?"
    if before.active_sheet in sheets_with_models(job):
        question = "Use it in place of the model that the sheet has now?"
    if not (tried := try_guess(job)):
        raise SheetoptError(f"The layout of this sheet does not suggest a model. {HOW_TO_MARK}")
    review, names = tried
    live.insist(f"{review_text(review)}\n\nThis is only a guess. {question}")
    live.change_names(before, names)
    news = "The guess is stored. Correct it with the marking buttons."
    return storing.report(live, before.active_sheet, news)
