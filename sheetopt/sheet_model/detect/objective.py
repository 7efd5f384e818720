"""Which formula is the objective, and whether more of it is better."""

import heapq
from collections import Counter
from itertools import islice
from typing import NamedTuple

from sheetopt.sheet_model.detect import words
from sheetopt.sheet_model.detect.graph import Graph, Node, inputs_first
from sheetopt.sheet_model.detect.layout import Layout
from sheetopt.workbook.address import Cell
from sheetopt.workbook.formula import syntax

_NAMING = (words.MAXIMISE, words.MINIMISE, words.OBJECTIVE)
_LABEL_POINTS = (
    (_NAMING, 6.0),
    ((words.MOST, words.LEAST), 2.0),
    ((words.GAIN, words.LOSS), 2.5),
    ((words.TOTAL,), 1.0),
)
_HEADING_POINTS = ((3, 3.0), (8, 2.0))  # by how many rows above it "Objective" stands
_MOST_CANDIDATES = 400
_SHORTLIST = 8


class Objective(NamedTuple):
    cell: Cell
    label: str  # the one that speaks most for it, if any does
    is_named: bool  # a label calls it the objective, or says to maximise or minimise it


class Direction(NamedTuple):
    maximize: bool
    label: str
    is_stated: bool


def find_objective(layout: Layout, graph: Graph, sheet: int, sides: list[Node]) -> Objective | None:
    """The best labelled formula that feeds no other and reads what the constraints read."""
    last = set(graph.results)
    compared = set(sides)
    constrained = {node for node in inputs_first(sides) if node.kind == "input"}
    weight = _weights(graph, constrained)
    formulas = [graph.nodes[cell] for cell in layout.formulas(sheet)]
    formulas = [node for node in formulas if weight[node]]
    # Where there are too many to weigh, an objective is a last result or has its own label.
    texts = layout.labels(sheet)
    formulas = heapq.nlargest(
        _MOST_CANDIDATES,
        formulas,
        key=lambda node: ((node in last) + (node.cell - 1 in texts), weight[node]),
    )
    points = {
        node: _label_points(layout, node.cell) + 2.5 * (node in last) - 5 * (node in compared)
        for node in formulas
    }
    ranked = sorted(formulas, key=lambda node: (-points[node], -weight[node], node.cell))
    numeric = (node for node in ranked if _is_numeric(layout, node.cell))
    shortlist = list(islice(numeric, _SHORTLIST))
    if not shortlist:
        return None
    shared = _shared_inputs(graph, shortlist, constrained)
    most = max(*shared.values(), 1)
    best = max(shortlist, key=lambda node: points[node] + 3 * shared[node] / most)
    return _described(layout, best.cell) if points[best] > 0 else None


def _is_numeric(layout: Layout, cell: Cell) -> bool:
    """Calculating it may mean the whole sheet, so its last step decides where that is enough."""
    match layout.evaluator.patterns.of(layout.book.grid_of(cell).formulas[cell]).tree:
        case syntax.Chain(("+" | "-" | "*" | "/", *_)) | syntax.Call("SUM" | "SUMPRODUCT"):
            return True
    return not isinstance(layout.shown(cell), str | bool)


def _weights(graph: Graph, constrained: set[Node]) -> dict[Node, float]:
    """Roughly how many constrained inputs each node reads; how many inputs, if none is."""
    weight: dict[Node, float] = {}
    for node in graph.order:
        if node.kind == "input":
            weight[node] = float(not constrained or node in constrained)
        else:
            weight[node] = min(sum([weight.get(part, 0.0) for part in node.parts]), 1e12)
    return weight


def _shared_inputs(graph: Graph, shortlist: list[Node], constrained: set[Node]) -> dict[Node, int]:
    """Exactly what `_weights` estimates. One pass serves them all, with a bit for each."""
    feeds = {node: 1 << at for at, node in enumerate(shortlist)}
    for node in reversed(graph.order):
        if bits := feeds.get(node):
            for part in node.parts:
                feeds[part] = feeds.get(part, 0) | bits
    inputs = constrained or (node for node in feeds if node.kind == "input")
    counts = Counter(feeds.get(node, 0) for node in inputs)
    return {
        node: sum(count for bits, count in counts.items() if bits >> at & 1)
        for at, node in enumerate(shortlist)
    }


def _worth(*labels: str) -> float:
    text = " | ".join(labels)
    return sum(points for kinds, points in _LABEL_POINTS if any(k.said_in(text) for k in kinds))


def _names_it(label: str) -> bool:
    return any(kind.said_in(label) for kind in _NAMING)


def _label_points(layout: Layout, cell: Cell) -> float:
    beside = layout.beside(cell)
    own = max(_worth(*beside), 0.5 * _worth(layout.left(cell)), 0.4 * _worth(layout.above(cell)))
    if any(map(_names_it, beside)):
        return own + 1.0
    if _names_it(layout.left(cell)):
        return own
    for rows, points in _HEADING_POINTS:
        if any(map(_names_it, layout.headings(cell, rows))):
            return own + points
    return own


def _described(layout: Layout, cell: Cell) -> Objective:
    labels = [*layout.beside(cell), layout.left(cell), *filter(_names_it, layout.headings(cell))]
    label = max(filter(_worth, labels), key=_worth, default="")
    return Objective(cell, label, _names_it(label))


def find_direction(layout: Layout, sheet: int, cell: Cell) -> Direction | None:
    """From the nearest label that says which way, or else from what the objective measures."""
    beside, headings = layout.beside(cell), list(layout.headings(cell))
    anywhere = list(dict.fromkeys(layout.labels(sheet).values()))
    nearby = [layout.left(cell), *headings, layout.above(cell)]
    for labels, up, down, is_stated in (
        (beside + headings, words.MAXIMISE, words.MINIMISE, True),
        (beside + list(filter(_is_about_direction, headings)), words.MOST, words.LEAST, True),
        (beside, words.GAIN, words.LOSS, False),
        (list(filter(_names_it, anywhere)), words.MOST, words.LEAST, False),
        (anywhere, words.MAXIMISE, words.MINIMISE, False),
        (nearby, words.GAIN, words.LOSS, False),
    ):
        for label in labels:
            if up.said_in(label) != down.said_in(label):
                return Direction(up.said_in(label), label, is_stated)
    return None


def _is_about_direction(label: str) -> bool:
    """Unlike "Max demand", which heads a limit."""
    return _names_it(label) or len(label) <= len("max:")
