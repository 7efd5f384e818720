"""The small pieces of sentences: counts, lists, figures and suggestions."""

from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import TypeVar

T = TypeVar("T")


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def listing(items: Sequence[T], spell: Callable[[T], str] = str, most: int = 5) -> str:
    """Such as `A1, A2 and 7 more`."""
    words = [spell(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def clipped(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 3]}..."


def model_size(variables: int, constraints: int) -> str:
    return f"{counted(variables, 'variable')}, {counted(constraints, 'constraint')}"


def note_lines(warnings: Iterable[str]) -> list[str]:
    return ["Note: " + warning for warning in warnings]


def first_free(name: str, taken: Iterable[str]) -> str:
    """The name, or else `name 2`, `name 3`..., whatever the case of those that are taken."""
    used = {each.casefold() for each in taken}
    names = (name + f" {n}" * (n > 1) for n in count(1))
    return next(each for each in names if each.casefold() not in used)


def nearest(word: str, choices: Iterable[str]) -> str | None:
    """The choice that the word is a slip for, or the beginning of."""
    from difflib import get_close_matches

    known, word = {choice.lower(): choice for choice in choices}, word.lower()
    begun = [key for key in known if len(word) > 2 and key.startswith(word)]
    near = get_close_matches(word, begun, 1, 0) or get_close_matches(word, known, 1, 0.7)
    return known[near[0]] if near else None


def did_you_mean(word: str, choices: Iterable[str], form: str = "{}") -> str:
    """A sentence to go after another, or nothing."""
    near = nearest(word, choices)
    return f" Did you mean {form.format(near)}?" if near else ""


def figure(number: float) -> str:
    """A number for reading: ten digits at most, with thousands marked."""
    return f"{number + 0.0:,.0f}" if 1e9 <= abs(number) < 1e15 else f"{number + 0.0:,.10g}"


def standing(seconds: float, best: float | None, bound: float | None) -> str:
    """How a search stands, such as `12 s, best so far 40, bound 42`."""
    figures = {"best so far": best, "bound": bound}
    known = (f"{what} {figure(x)}" for what, x in figures.items() if x is not None)
    return ", ".join([f"{seconds:.0f} s", *known])


def tidy(number: float) -> float:
    """Without the last few digits, which in a price or a range are only rounding."""
    return float(f"{number:.12g}") + 0.0
