"""What a reader of a sweep's results should know, said once for all the scenarios."""

from collections import defaultdict
from collections.abc import Sequence

from sheetopt.report.sweep import Scenario
from sheetopt.wording import listing

_MOST_NOTES = 10


def sweep_notes(scenarios: Sequence[Scenario]) -> list[str]:
    numbers: dict[str, list[int]] = defaultdict(list)
    for number, scenario in enumerate(scenarios, 1):
        for warning in dict.fromkeys(scenario.warnings):
            numbers[warning].append(number)
    solved = [scenario for scenario in scenarios if scenario.solved]
    notes = [
        text if len(found) >= len(solved) > 1 else f"{_which(found)}: {text}"
        for text, found in numbers.items()
    ]
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES:] = [f"There are {len(notes) - _MOST_NOTES:,} more; --json has them all."]
    if len(solved) == len(scenarios) > 1 and _are_alike(solved):
        notes.append(
            "Every scenario has the same result. Either these values make no difference, or the "
            "model does not read the cells that were varied."
        )
    return notes


def _which(numbers: list[int]) -> str:
    return f"Scenario{'s' * (len(numbers) > 1)} {listing(numbers)}"


def _are_alike(scenarios: Sequence[Scenario]) -> bool:
    first = scenarios[0]
    return (first.objective is not None or bool(first.watched)) and all(
        (each.objective, each.watched) == (first.objective, first.watched) for each in scenarios
    )
