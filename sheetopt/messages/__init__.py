"""What sheetopt says: messages, its one exception, the pieces of its sentences, and its log."""

import sys

from sheetopt.messages.errors import (
    OUT_OF_MEMORY,
    SheetoptError,
    is_out_of_memory,
    memory_errors,
    message_for,
)
from sheetopt.messages.message import Message, Remedy, Subject, Wording, sentence, worded
from sheetopt.messages.sentences import (
    clipped,
    counted,
    did_you_mean,
    figure,
    first_free,
    listing,
    model_size,
    nearest,
    note_lines,
    standing,
    tidy,
)

__all__ = [
    "OUT_OF_MEMORY", "Message", "Remedy", "SheetoptError", "Subject", "Wording", "clipped",
    "counted", "did_you_mean", "figure", "first_free", "is_out_of_memory", "listing",
    "memory_errors", "message_for", "model_size", "nearest", "note_lines", "say", "sentence",
    "standing", "tidy", "worded",
]  # fmt: skip


def say(text: str) -> None:
    """What sheetopt is doing, for the standard logger "sheetopt" and so for `--verbose`."""
    # Nobody can be listening unless `logging` is loaded, and loading it slows every start.
    if "logging" in sys.modules:
        import logging  # which waits, if another thread is still loading it

        logging.getLogger("sheetopt").info("%s", text)
