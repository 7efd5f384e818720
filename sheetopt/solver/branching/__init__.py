"""The user's control of an integer search: priorities, directions, a rule, sets and binaries."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from sheetopt.model.model import Model
from sheetopt.solver.solution import Settings, Solution
from sheetopt.solver.watch import Watch

if TYPE_CHECKING:
    from sheetopt.solver.branching.guide import Guide

HINTS = ("priority", "up", "down")


def is_wanted(model: Model, settings: Settings) -> bool:
    asked = settings.binaries != "off" or settings.find_sets or settings.branch is not None
    return asked or any(hint.kind in HINTS for hint in model.hints)


def solve(model: Model, watch: Watch, method: Callable[["Guide"], Solution]) -> Solution:
    """`method` lets the guide run any search by branching. What goes unused gets a warning."""
    from sheetopt.solver.branching.guide import Guide  # plain models must start quickly

    guide = Guide(model, watch)
    return guide.review(method(guide))
