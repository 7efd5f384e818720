"""`sheetopt check`."""

import os
import re
import shlex
from typing import Any

import sheetopt
from sheetopt.report.render.review_text import review_text
from sheetopt.ui.cli.output import Printout


def check(options: dict[str, Any], as_json: bool) -> Printout:
    reviews = sheetopt.check(**options)
    errors = [review.error for review in reviews if review.error]
    proposal = next((review.proposal for review in reviews if review.proposal), None)
    code = 2 if errors else 0
    if as_json:
        status = "error" if errors else "proposed" if proposal else "ok"
        faults = errors + [review.doubt for review in reviews if review.doubt]
        message = " ".join(faults) or ("A model was guessed." if proposal else "No errors.")
        models = [review.to_dict() for review in reviews]
        warnings = [warning for review in reviews for warning in review.warnings]
        return Printout(
            {"status": status, "message": message, "warnings": warnings, "models": models}, code
        )
    parts = list(map(review_text, reviews))
    if proposal:
        path, sheet = options["path"], reviews[0].sheet
        parts.append(
            "No model is declared, so this is only a guess. If it is right, solve it with\n\n"
            f"  {command_line('solve', path, *proposal)}\n\n"
            "or store it in the workbook with\n\n"
            f"  {command_line('define', path, '--detected', '--sheet', sheet)}"
        )
    return Printout("\n\n".join(parts), code)


def command_line(*words: str) -> str:
    return " ".join(["sheetopt", *map(_quoted, words)])


def _quoted(word: str) -> str:
    """A sheet's name is the user's text, and must not act as a command when this is pasted."""
    if os.name != "nt":
        return shlex.quote(word)
    if re.fullmatch(r"[\w.:\\/-]+", word):
        return word
    # No quoting makes these literal in both Command Prompt and PowerShell: the user must type them.
    return '"' + re.sub(r'[$`"%\u201c-\u201e]', "?", word) + '"'
