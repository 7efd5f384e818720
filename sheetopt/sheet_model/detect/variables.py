"""Telling the variables from the data, among the input cells that the model reads.

Each input gets points for looking like a variable. Then each product is followed only into its
best factor, which keeps the model linear where it can be.
"""

import math
from collections import defaultdict
from functools import cache

from sheetopt.sheet_model.detect import words
from sheetopt.sheet_model.detect.graph import Graph, Node, inputs_first
from sheetopt.sheet_model.detect.layout import Layout
from sheetopt.workbook.address import ROW_STEP, Cell

_NOTHING = -100.0
_DIVISOR_PENALTY = 3.0
_TELLING_LABEL = 2.0
_SIDES_TOLD_APART = 61  # the sides that an input feeds are bits of one small integer


def find_variables(layout: Layout, graph: Graph, objective: Node, sides: list[Node]) -> list[Node]:
    # Without signs, the sheet's other results are the best stand-in for the constraints.
    sides = sides or [node for node in graph.results if node is not objective]
    order = inputs_first([objective, *sides])
    inputs = [node for node in order if node.kind == "input"]
    labels = _label_points(layout, inputs)
    fed = _sides_fed(order, objective, sides)
    points = _points(layout, order, fed, set(sides), labels)
    paid = _follow([objective], points)
    limited = _follow([side for side in sides if side.parts], points)
    weighed = {node for node in inputs if paid.get(node)}
    added = {node for node in inputs if node in paid} - weighed
    if not weighed or (weighed.isdisjoint(limited) and weighed.isdisjoint(sides)):
        weighed |= {node for node in added if labels[node] >= 0} or added
    chosen = weighed | {
        node
        for node in inputs
        if (node in paid or node in limited) and labels[node] >= _TELLING_LABEL
    }
    chosen |= {node for node in added if labels[node] >= 0 and not layout.book.constant(node.cell)}
    chosen |= _range_mates(paid | limited, chosen)
    shared = [n for n in inputs if n in limited and labels[n] >= 0 and fed[n].bit_count() > 1]
    chosen |= _adjoining(chosen, shared, added)
    return sorted(_without_stragglers(chosen, points, labels), key=lambda node: node.cell)


def _label_points(layout: Layout, inputs: list[Node]) -> dict[Node, float]:
    @cache
    def worth(label: str) -> float:
        if words.VARIABLE.said_in(label):
            return 3.0
        return -1.5 if words.DATA.said_in(label) else 1.0 * words.AMOUNT.said_in(label)

    def of(cell: Cell) -> float:
        left, above = worth(layout.left(cell)), worth(layout.above(cell))
        # A heading such as "x1" stands over the variable's coefficients too.
        has_own_heading = isinstance(layout.book.grid_of(cell).constants.get(cell - ROW_STEP), str)
        return left + (above if above < _TELLING_LABEL or (has_own_heading and not left) else 0.5)

    return {node: of(node.cell) for node in inputs}


def _points(
    layout: Layout,
    order: list[Node],
    fed: dict[Node, int],
    compared: set[Node],
    labels: dict[Node, float],
) -> dict[Node, float]:
    """An input's own points. A range has its cells' average, and a formula its best part's."""
    alone = _summed_alone(order)
    points: dict[Node, float] = {}
    for node in order:
        if node.kind == "input":
            in_objective, side_count = fed[node] & 1, (fed[node] >> 1).bit_count()
            value = layout.book.constant(node.cell)
            points[node] = (
                labels[node]
                + 3.0 * bool(in_objective and side_count)
                + math.log2(max(1, in_objective + side_count))
                + 1.0 * (node in alone)
                + (1.5 if value is None else 1.0 if value == 0 else 0.0)
                - 0.5 * (node in compared)
            )
        elif node.kind == "range":
            known = [part for part in node.parts if points.get(part, _NOTHING) > _NOTHING]
            size = sum(part.size for part in known)
            points[node] = sum(points[p] * p.size for p in known) / size if size else _NOTHING
        elif node.kind == "key":
            points[node] = _NOTHING
        else:
            points[node] = max([points.get(p, _NOTHING) for p in node.parts], default=_NOTHING)
    return points


def _sides_fed(order: list[Node], objective: Node, sides: list[Node]) -> dict[Node, int]:
    """The lowest bit stands for the objective, and the others for sides of constraints."""
    fed: dict[Node, int] = defaultdict(int)
    for number, side in enumerate(sides):
        fed[side] |= 2 << number % _SIDES_TOLD_APART
    fed[objective] |= 1
    for node in reversed(order):
        if node.kind != "key":
            for part in node.parts:
                fed[part] |= fed[node]
    return fed


def _summed_alone(order: list[Node]) -> set[Node]:
    """What some formula adds up without a coefficient."""
    alone: set[Node] = set()
    for node in reversed(order):
        is_total = node.kind == "sum" and sum(part.size for part in node.parts) > 1
        if is_total or (node.kind == "range" and node in alone):
            alone.update(node.parts)
    return alone


def _follow(roots: list[Node], points: dict[Node, float]) -> dict[Node, bool]:
    """The nodes reached through best factors, and whether each is itself such a factor."""
    reached: dict[Node, bool] = {}
    pending = [(root, True) for root in roots]
    while pending:
        node, is_factor = pending.pop()
        if node.kind == "key" or (node in reached and reached[node] >= is_factor):
            continue
        reached[node] = is_factor
        if node.kind in ("product", "quotient"):
            pending.append((_best_factor(node, points), True))
        else:
            whole = node.kind == "range" or len(node.parts) == 1 or _are_alike(node.parts, points)
            pending += [(p, is_factor and (whole or p.kind == "range")) for p in node.parts]
    return reached


def _are_alike(terms: list[Node], points: dict[Node, float]) -> bool:
    """As in price*(B2+C2). Among unlike terms, an input is often opening stock or a fixed cost."""
    if not terms or any(term.kind != "input" for term in terms):
        return False
    rows, columns = zip(*(divmod(term.cell, ROW_STEP) for term in terms), strict=True)
    spread = max(map(points.__getitem__, terms)) - min(map(points.__getitem__, terms))
    return spread <= 1 and 1 in (len(set(rows)), len(set(columns)))


def _best_factor(node: Node, points: dict[Node, float]) -> Node:
    first, *others = node.parts
    penalty = _DIVISOR_PENALTY if node.kind == "quotient" else -1e-9
    rival = max(reversed(others), key=points.__getitem__)
    return rival if points[rival] - penalty > points[first] else first


def _range_mates(reached: dict[Node, bool], chosen: set[Node]) -> set[Node]:
    """Inputs in one range with variables, such as those that cost nothing."""
    return {
        part
        for node in reached
        if node.kind == "range" and not chosen.isdisjoint(node.parts)
        for part in node.parts
        if part.kind == "input"
    }


def _adjoining(chosen: set[Node], candidates: list[Node], added: set[Node]) -> set[Node]:
    """The candidates that continue a block of variables, though they have no price."""
    by_cell = {node.cell: node for node in candidates}
    block = {node.cell for node in chosen}
    found, pending = set(), sorted(block)
    while pending:
        cell = pending.pop()
        for step, across in ((1, ROW_STEP), (-1, ROW_STEP), (ROW_STEP, 1), (-ROW_STEP, 1)):
            neighbour = by_cell.get(cell + step)
            if neighbour is None or neighbour.cell in block:
                continue
            # A second line that is only added, as orders are beside production, is data.
            if neighbour not in added or block.isdisjoint((cell - across, cell + across)):
                found.add(neighbour)
                block.add(neighbour.cell)
                pending.append(neighbour.cell)
    return found


def _without_stragglers(
    chosen: set[Node], points: dict[Node, float], labels: dict[Node, float]
) -> set[Node]:
    """Drop what is labelled as data and scores far below the best variable."""
    if not chosen:
        return chosen
    best = max(points[node] for node in chosen)
    return {node for node in chosen if labels[node] >= 0 or points[node] > best - 4}
