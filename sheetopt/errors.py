"""The one exception that sheetopt raises on purpose, and the words for any other."""

import os


class SheetoptError(Exception):
    """A file, model or option cannot be used. The message says where, why and what to do."""


def message_for(error: Exception) -> str:
    """What to tell the user. With SHEETOPT_DEBUG set, a fault of our own is raised again."""
    if isinstance(error, SheetoptError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs and try again."
    if os.environ.get("SHEETOPT_DEBUG"):
        raise error
    return (
        f"sheetopt met a fault of its own ({type(error).__name__}: {error}). Your workbook is "
        "unharmed. Please report this; set SHEETOPT_DEBUG=1 to see the details."
    )
