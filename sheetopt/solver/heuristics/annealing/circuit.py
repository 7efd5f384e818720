"""A model's values at one point, kept up to date by recalculating only what a change touches.

The nodes are in the order of calculation: the variables, a zero, operations and sums, and last the
rows, of which the first two are the score and its guide. An operation's argument is a node plus a
number. `model.operations` says what each operation means, and the tests hold this file to it.
"""

import math
from math import floor, isnan, pow

import numpy as np
from numpy.typing import NDArray

from sheetopt.model.facts import Formula
from sheetopt.model.model import Floats, Indices
from sheetopt.model.operations import OPERATIONS
from sheetopt.solver.heuristics.annealing.native import inline

Words = NDArray[np.int64]

GIVEN, SUM, LONG_SUM, TABULATED, INDICATOR, LOOKUP, MAX, MIN, IF, AT_MOST, EQUAL = range(11)
MULTIPLY, DIVIDE, POWER, ABS, FLOOR, SELECT, TABLE, MATCH, BRACKET, SMALL, FUNCTION = range(11, 22)
KINDS = {"lookup": LOOKUP, "max": MAX, "min": MIN, "if": IF, "at_most": AT_MOST, "equal": EQUAL}
KINDS |= {"multiply": MULTIPLY, "divide": DIVIDE, "power": POWER, "abs": ABS, "floor": FLOOR}
KINDS |= {"select": SELECT, "table": TABLE, "match": MATCH, "bracket": BRACKET, "small": SMALL}

_NAMES_IN_C = "sqrt exp log sin cos tan asin acos atan sinh cosh tanh erf erfc"
_IN_C = [getattr(math, name) for name in _NAMES_IN_C.split()]
_OF_ONE = {n: f.plain for n, f in OPERATIONS.items() if isinstance(f, Formula) and f.plain in _IN_C}
FUNCTIONS = tuple(filter(None, _OF_ONE.values()))
KINDS |= {name: FUNCTION + at for at, name in enumerate(_OF_ONE)}

NAN = math.nan
_NEAR = 1e-13  # stands for 15 digits, with room for the rounding that a long sum gathers
_CANCELLED = 1e-9
_LEAST_MISS = 0.1  # so that a row is worth meeting exactly


def lowest_bit(word: int) -> int:
    return int(word & -word).bit_length() - 1


class Circuit:
    variables: int
    first_row: int
    nodes: int
    kind: Indices
    value: Floats
    source_starts: Indices
    sources: Indices
    numbers: Floats  # beside `sources`: a sum's weights, or what is added to each argument
    constant: Floats  # of a sum
    user_starts: Indices
    users: Indices
    weights: Floats  # beside `users`; 0 marks a long MAX or MIN, which few changes reach
    tables: Floats
    lower: Floats
    upper: Floats
    first_indicator: Indices  # the node that is 1 when a variable is at its lower bound, or 0

    row_lower: Floats  # by node, as are the next three
    row_upper: Floats
    row_unit: Floats
    row_weight: Floats

    change: Floats  # in a long sum's terms, since it was calculated
    stale: Words  # a bit for each node to recalculate, 32 to a word
    stale_words: Words  # and one for each of those words that is not 0
    scratch: Floats
    log_nodes: Indices  # what to undo
    log_values: Floats
    logged: int = 0
    hurt: Indices  # the rows that have got worse since the log began
    hurt_count: int = 0
    penalty: float = 0.0  # its change since then
    broken: int = 0  # rows
    undefined: int = 0  # rows that are errors
    errors: int = 0  # nodes that are
    work: int = 0  # a measure of time that is the same on every run

    def refresh(self) -> None:
        """Calculate everything anew."""
        self.broken, self.undefined, self.errors = 0, 0, 0
        for node in range(self.nodes):
            value = self.calculate(node)
            self.value[node] = value
            if node >= self.first_row:
                self.broken += self.miss(node, value) > 0
                self.undefined += isnan(value)
            else:
                self.errors += isnan(value)

    def assign(self, variable: int, new: float) -> None:
        first = self.first_indicator[variable]
        if first:
            self.put(first + int(self.value[variable] - self.lower[variable]), 0.0)
            self.put(first + int(new - self.lower[variable]), 1.0)
        self.put(variable, new)

    def settle(self) -> None:
        """Recalculate the stale nodes, in order."""
        for group in range((self.nodes >> 10) + 1):
            while self.stale_words[group]:
                word = (group << 5) + lowest_bit(self.stale_words[group])
                while self.stale[word]:
                    node = (word << 5) + lowest_bit(self.stale[word])
                    self.stale[word] &= self.stale[word] - 1
                    self.put(node, self.updated(node))
                self.stale_words[group] &= self.stale_words[group] - 1

    @inline
    def updated(self, node: int) -> float:
        if self.kind[node] == LONG_SUM:
            change = self.change[node]
            self.change[node] = 0.0
            total = float(self.value[node] + change)
            if total == 0 or abs(total) > _CANCELLED * abs(change):
                return total
        return self.calculate(node)

    @inline
    def put(self, node: int, new: float) -> None:
        old = self.value[node]
        self.work += 3
        if new == old or (isnan(new) and isnan(old)):
            return
        self.log_nodes[self.logged], self.log_values[self.logged] = node, old
        self.logged += 1
        self.value[node] = new
        if node >= self.first_row:
            self.judge(node, old, new)
            return
        if isnan(new - old):
            self.errors += int(isnan(new)) - int(isnan(old))
        self.work += self.user_starts[node + 1] - self.user_starts[node]
        for edge in range(self.user_starts[node], self.user_starts[node + 1]):
            user, weight = self.users[edge], self.weights[edge]
            if weight == 0:
                sign = 1.0 if self.kind[user] == MAX else -1.0
                if sign * (old - self.value[user]) < 0 and sign * (new - self.value[user]) <= 0:
                    continue
            self.change[user] += weight * (new - old)
            self.stale[user >> 5] |= 1 << int(user & 31)
            self.stale_words[user >> 10] |= 1 << int(user >> 5 & 31)

    def judge(self, row: int, old: float, new: float) -> None:
        before, after = self.miss(row, old), self.miss(row, new)
        self.undefined += int(isnan(new)) - int(isnan(old))
        self.broken += int(after > 0) - int(before > 0)
        self.penalty += self.row_weight[row] * (after - before)
        if after > before:
            self.hurt[self.hurt_count] = row
            self.hurt_count += 1

    def miss(self, row: int, value: float) -> float:
        beyond = float(max(self.row_lower[row] - value, value - self.row_upper[row]))
        return float(_LEAST_MISS + beyond / self.row_unit[row]) if beyond > 0 else 0.0

    def argument(self, at: int) -> float:
        return float(self.value[self.sources[at]] + self.numbers[at])

    @inline
    def calculate(self, node: int) -> float:
        kind, at, end = self.kind[node], self.source_starts[node], self.source_starts[node + 1]
        self.work += end - at
        if kind == GIVEN:
            return float(self.value[node])
        if kind <= LONG_SUM:
            total = float(self.constant[node])
            for term in range(at, end):
                total += self.numbers[term] * self.value[self.sources[term]]
            return total
        a = self.argument(at)
        if kind == TABULATED:
            return float(self.tables[int(a)])
        if kind == LOOKUP:  # its last three arguments say where its table is
            place = self.cell(a, self.argument(at + 1), self.numbers[at + 2], self.numbers[at + 3])
            return float(self.tables[int(self.numbers[at + 4]) + place]) if place >= 0 else NAN
        if MAX <= kind <= MIN:
            sign, total = 1.0 if kind == MAX else -1.0, a
            a *= sign
            for other in range(at + 1, end):
                a = max(a, sign * self.argument(other))
                total += self.argument(other)
            return NAN if isnan(total) else sign * a
        if kind == IF:
            return a if isnan(a) else self.argument(at + 1 + int(a == 0))
        result = self.operate(kind, a, at, end)
        return result + (result - result)  # infinity becomes NaN

    def operate(self, kind: int, a: float, at: int, end: int) -> float:
        if kind >= FUNCTION:
            return FUNCTIONS[kind - FUNCTION](a)
        if kind == ABS:
            return abs(a)
        if kind == FLOOR:
            nearest = float(floor(a + 0.5))
            return nearest if self.same(a, nearest) else float(floor(a))
        if kind >= SELECT:
            return self.pick(kind, a, at + 1, end)
        b = self.argument(at + 1)
        if isnan(a + b):
            return NAN
        if kind == MULTIPLY:
            return a * b
        if kind == DIVIDE:
            return a / b if b != 0 else NAN
        if kind == POWER:
            return self.raised(a, b)
        return float(self.same(a, b) or (kind == AT_MOST and a < b))

    def pick(self, kind: int, head: float, at: int, end: int) -> float:
        if kind == SMALL:
            return self.smallest(int(head) - 1, at, end)
        if kind == MATCH:
            for key in range(at, end):
                if self.same(head, self.argument(key)):
                    return key - at + 1
            return NAN
        if kind == BRACKET:
            found = NAN
            for key in range(at, end):
                if head > self.argument(key) or self.same(head, self.argument(key)):
                    found = key - at + 1
            return found
        self.work -= end - at  # only one option is read
        if kind == SELECT:
            place = self.cell(head, 1.0, end - at, 1.0)
        else:
            column, width = self.argument(at), self.argument(at + 1)
            at += 2
            place = self.cell(head, column, (end - at) / width, width)
        return self.argument(at + place) if place >= 0 else NAN

    @inline
    def cell(self, row: float, column: float, height: float, width: float) -> int:
        """Its place in a table, from 0, or -1 if it is outside."""
        row, column = row * (1 + _NEAR), column * (1 + _NEAR)
        if 1 <= row < height + 1 and 1 <= column < width + 1:
            return (int(row) - 1) * int(width) + int(column) - 1
        return -1

    def same(self, a: float, b: float) -> bool:
        return abs(a - b) <= _NEAR * abs(a)

    def raised(self, base: float, exponent: float) -> float:
        if base < 0 and 0 < abs(exponent) < 1:
            odd = 2.0 * floor(0.5 / exponent) + 1
            return -pow(-base, exponent) if self.same(1 / exponent, odd) else NAN
        return NAN if base == 0 and exponent <= 0 else pow(base, exponent)

    def smallest(self, rank: int, at: int, end: int) -> float:
        """Hoare's selection."""
        for each in range(at, end):
            self.scratch[each - at] = self.argument(each)
            if isnan(self.argument(each)):
                return NAN
        self.work += 5 * (end - at)
        low, high = 0, end - at - 1
        while low < high:
            pivot, left, right = self.scratch[rank], low, high
            while left <= right:
                while self.scratch[left] < pivot:
                    left += 1
                while self.scratch[right] > pivot:
                    right -= 1
                if left <= right:
                    self.scratch[left], self.scratch[right] = (
                        self.scratch[right],
                        self.scratch[left],
                    )
                    left, right = left + 1, right - 1
            low, high = left if right < rank else low, right if rank < left else high
        return float(self.scratch[rank])
