"""Telling whether a graph of expressions has kept its shape while some of its numbers changed."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

from sheetopt.model.expression import Expression, Linear, Variable


class _Reshaped(Exception):
    pass


def replacements(
    old_roots: list[Expression], new_roots: list[Expression], uses: Mapping[Expression, int]
) -> list[tuple[Linear, Linear]] | None:
    """Each old sum with the new one that has all its places, after those that it uses.

    `uses` counts the places of every old node. None if anything else differs, other than numbers
    and the variables that a sum has as terms of its own.
    """
    old_of: dict[Linear, Linear] = {}
    taken, done = Counter[Linear](), list[tuple[Linear, Linear]]()
    path: list[tuple[Linear, Linear]] = []
    stack = [_differing(old_roots, new_roots)]
    try:
        while stack:
            for old, new in stack[-1]:
                is_first = new not in old_of
                if new in uses or old_of.setdefault(new, old) is not old:
                    return None
                taken[old] += 1
                if is_first:
                    path.append((old, new))
                    stack.append(_differing(old.terms, new.terms))
                    break
            else:
                stack.pop()
                done += [path.pop()] if path else []
    except _Reshaped:
        return None
    is_one_for_one = len(taken) == len(old_of) and all(uses[x] == n for x, n in taken.items())
    return done if is_one_for_one else None


def _differing(
    olds: Iterable[Expression], news: Iterable[Expression]
) -> Iterator[tuple[Linear, Linear]]:
    olds, news = ([x for x in nodes if type(x) is not Variable] for nodes in (olds, news))
    if len(olds) != len(news):
        raise _Reshaped
    for old, new in zip(olds, news, strict=True):
        if old is not new:
            if not (type(old) is Linear and type(new) is Linear):
                raise _Reshaped
            yield old, new
