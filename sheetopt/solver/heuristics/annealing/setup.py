"""Builds the kernel's state for a model: its nodes, rows, sequences and kinds of move."""

from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from sheetopt.model.model import Affine, Flags, Floats, Indices
from sheetopt.solver.heuristics.annealing import moves
from sheetopt.solver.heuristics.annealing.guides import Guides, Level, Row
from sheetopt.solver.heuristics.annealing.moves import ANYWHERE, FRIEND, NEAR, RELATIVE
from sheetopt.solver.heuristics.annealing.suitability import choices
from sheetopt.solver.heuristics.annealing.walk import Walk
from sheetopt.solver.heuristics.annealing.wiring import Tabulation, Wiring
from sheetopt.solver.heuristics.landscape import Landscape

_SAMPLES = 12
_LINKS = (2, 8)
_REORDERINGS = (moves.REVERSE, moves.SWAP, moves.INSERT, moves.SHIFT, moves.TRADE)


class Setup:
    def __init__(self, land: Landscape, random: np.random.Generator) -> None:
        self._land, self._random = land, random
        domain, self.walk = land.domain, Walk()
        walk = self.walk
        walk.lower, walk.upper = (np.clip(b, -land.horizon, land.horizon) for b in domain.box)
        self._permutations, others = self._disjoint()
        walk.whole = domain.integer.astype(np.int32)
        width = walk.upper - walk.lower
        walk.span = np.where(width < land.horizon / 2, width, np.ceil(land.magnitude))
        self._permutations += self._undeclared()
        permuted = np.zeros(domain.count, bool)
        for members, _ in self._permutations:
            permuted[members] = True
        few = choices(domain)
        self._lay_out(permuted, few)
        self._wire(few, others)
        self._list_moves()
        walk.seed = int(random.integers(2**48))
        walk.best, walk.plan_values = np.zeros((2, domain.count))
        walk.touched = np.zeros(domain.count, np.int64)
        walk.plan_variables = np.zeros(domain.count, np.int32)

    def random_point(self) -> Floats:
        walk = self.walk
        low = np.maximum(walk.lower, np.minimum(walk.upper, 0) - walk.span)
        high = np.minimum(walk.upper, low + 2 * walk.span) + walk.whole
        return self.allowed(self._random.uniform(low, high))

    def allowed(self, values: Floats) -> Floats:
        """A nearby point that the kernel can stand on. It uses the values as indices."""
        values = np.nan_to_num(np.where(self.walk.whole, np.floor(values), values))
        result = np.clip(values, self.walk.lower, self.walk.upper)
        for members, labels in self._permutations:
            result[members[np.lexsort((self._random.random(len(members)), values[members]))]] = (
                labels
            )
        return result

    def _disjoint(self) -> tuple[list[tuple[Indices, Floats]], list[Indices]]:
        """The free members and values of the permutations that moves keep, and the others."""
        walk, domain = self.walk, self._land.domain
        kept: list[tuple[Indices, Floats]] = []
        others, taken = [], np.zeros(domain.count, bool)
        for members in sorted(domain.permutations, key=len, reverse=True):
            fixed = domain.lower[members] == domain.upper[members]
            labels = np.setdiff1d(np.arange(1.0, len(members) + 1), domain.lower[members[fixed]])
            free = members[~fixed]
            if taken[members].any() or len(labels) != len(free):
                others.append(members)
            elif len(free):
                taken[members] = True
                kept.append((free.astype(np.int32), labels))
                walk.lower[free], walk.upper[free] = 1, len(members)  # rows hold any other bounds
        return kept, others

    def _undeclared(self) -> list[tuple[Indices, Floats]]:
        """Choices that rows, such as COUNTIFs, make a permutation. Any spelling shows in a trial.

        Some rows then hold for every order, and fail whenever a value is repeated.
        """
        land, walk, found = self._land, self.walk, []
        open_ = choices(land.domain) & ~land.domain.permuted & (walk.upper > walk.lower + 2)
        for low, high in sorted(set(zip(walk.lower[open_], walk.upper[open_], strict=True))):
            members = np.flatnonzero(open_ & (walk.lower == low) & (walk.upper == high))
            if len(members) != high - low + 1:
                continue
            labels = np.arange(low, high + 1)
            orders = np.array([self.random_point() for _ in range(3 * _SAMPLES)])
            orders[:, members] = self._random.permuted(np.tile(labels, (len(orders), 1)), axis=1)
            repeats = orders.copy()
            for point, order in zip(repeats, orders, strict=True):
                first, second = self._random.choice(members, 2, replace=False)
                point[first] = order[second]
            always = self._holding(orders).all(axis=0)
            if not self._holding(repeats)[:, always].all(axis=1).any():
                found.append((members.astype(np.int32), labels))
        return found

    def _holding(self, points: Floats) -> Flags:
        """By point and row."""
        land = self._land
        rows = (land.sums @ land.tape.batch(points).T)[1:].T
        return np.asarray((rows > land.row_lower - 1e-9) & (rows < land.row_upper + 1e-9))

    def _lay_out(self, permuted: Flags, few: Flags) -> None:
        walk = self.walk
        width = walk.upper - walk.lower
        pools = few & (width > 1), few & (width == 1), ~few & (width > 0)
        sequences = [members for members, _ in self._permutations]
        sequences += [np.flatnonzero(each & ~permuted).astype(np.int32) for each in pools]
        sizes = np.array(list(map(len, sequences)))
        starts = np.append(0, np.cumsum(sizes))
        self._pools = list(pairwise([0, *starts[-4:].tolist()]))
        walk.permuted, walk.labelled = self._pools[1]
        walk.members = np.concatenate(sequences).astype(np.int32)
        walk.place_of = np.full(len(few), -1, np.int32)
        walk.place_of[walk.members] = np.arange(len(walk.members))
        walk.first_place = np.repeat(starts[:-1], sizes).astype(np.int32)
        walk.end_place = np.repeat(starts[1:], sizes).astype(np.int32)

        counts = [int(width[each].max(initial=0)) + 1 for each in sequences[:-2]]
        firsts = np.append(0, np.cumsum(counts))
        walk.first_label = np.repeat(firsts[:-1], sizes[:-2]).astype(np.int32)
        labels = np.concatenate([[], *(labels for _, labels in self._permutations)])
        labels += (walk.first_label - walk.lower[walk.members[: walk.labelled]])[: walk.permuted]
        walk.sorted_labels = labels.astype(np.int32)
        walk.labels = int(firsts[-1])
        walk.holder, walk.sorted_places = np.full((2, walk.labels), -1, np.int32)
        walk.sorted_places[walk.sorted_labels] = np.arange(walk.permuted)
        items = [*firsts, *(walk.labels + starts[1:-3])]
        friends = (self._random.integers(a, b, (b - a) * moves.FRIENDS) for a, b in pairwise(items))
        walk.friends = np.concatenate(list(friends)).astype(np.int32)

    def _wire(self, few: Flags, overlapping: list[Indices]) -> None:
        land, walk = self._land, self.walk
        tabulation = Tabulation(land, walk.lower, walk.upper, few)
        samples = land.tape.batch(np.array([self.random_point() for _ in range(_SAMPLES)]))
        guides = Guides(land.model, samples, set(tabulation.owners))
        score, *forms = (Affine(terms, 0.0) for terms in land.outputs.row_terms())
        rows, units = [Row(score), Row(guides.guide(score))], [1.0, 1.0]
        limits = map(Row, forms, land.row_lower.tolist(), land.row_upper.tolist())
        for row, unit in zip(limits, self._units(samples).tolist(), strict=True):
            restated = guides.rows(row)
            rows += restated
            units += [unit if each is row else 1.0 for each in restated]
        for members in overlapping:
            rows += guides.all_different(members.tolist())
        units += [1.0] * (len(rows) - len(units))

        wiring = Wiring(tabulation, guides.definitions, [row.form for row in rows])
        wiring.fill(walk)
        self.levels: dict[int, Level] = {wiring.node(each.column): each for each in guides.levels}
        by_node = np.zeros((5, walk.nodes))
        walk.row_lower, walk.row_upper, walk.row_unit, walk.row_slack, walk.row_weight = by_node
        by_node[:3, walk.first_row :] = [*zip(*(row[1:] for row in rows), strict=True), units]
        size = np.abs(by_node[:2]).min(axis=0)
        walk.row_slack[:] = 1e-11 * np.minimum(walk.row_unit, 1) + 1e-13 * np.nan_to_num(
            size, posinf=0
        )
        walk.row_lower -= walk.row_slack
        walk.row_upper += walk.row_slack
        walk.broken_rows = np.zeros(len(rows), np.int32)
        walk.period = max(20, (len(rows) + walk.labelled) // 2)

    def _units(self, samples: Floats) -> Floats:
        """For each row, about how much one of its terms changes."""
        outputs = self._land.outputs
        known = np.where(np.isnan(samples), 0.0, samples)
        changes = np.abs(outputs.values) * np.ptp(known, axis=0)[outputs.columns]
        owners = outputs.row_of_entries()
        total, count = (
            np.bincount(owners, each, outputs.height) for each in (changes, changes > 0)
        )
        largest = outputs.largest_in_rows(np.abs(outputs.values), 1.0)
        return np.where(total > 0, total / np.maximum(count, 1), largest)[1:]

    def _list_moves(self) -> None:
        walk = self.walk
        table = np.array(list(self._kinds_of_move()), np.int32).T.copy()
        walk.shapes, walk.reaches, walk.links, walk.inverses, walk.firsts, walk.ends = table
        walk.tried, walk.spent, walk.gained = np.zeros((3, len(walk.shapes)))

    def _kinds_of_move(self) -> Iterator[tuple[int, ...]]:
        """All that might suit. The search finds out which do."""
        orders, picks, binaries, amounts = self._pools
        links = _LINKS if self.walk.nodes > self.walk.first_row + 2 else ()
        everything, plain, anywhere = (0, amounts[1]), (0,), (ANYWHERE,)
        partners = (ANYWHERE, NEAR, RELATIVE)
        for pool, shapes, reaches, chains in [
            (orders, _REORDERINGS, (ANYWHERE, NEAR, FRIEND), plain),
            (orders, (moves.REVERSE_AROUND,), (FRIEND,), plain),
            (orders, (moves.SWAP,), anywhere, links),
            (picks, _REORDERINGS, (NEAR, FRIEND), plain),
            (picks, (moves.CHANGE, moves.SWAP), anywhere, (0, *links)),
            (picks, (moves.STEP, moves.RELABEL), anywhere, plain),
            (picks, (moves.SWAP, moves.TRANSFER, moves.RUNS), (RELATIVE,), plain),
            (binaries, (moves.CHANGE,), anywhere, (0, *links)),
            (binaries, (moves.SWAP,), partners, (0, *links[:1])),
            (binaries, (moves.RUNS,), (RELATIVE,), plain),
            (amounts, (moves.STEP,), (ANYWHERE, NEAR), (0, *links[1:])),
            (amounts, (moves.CHANGE, moves.TO_LIMIT), anywhere, (0, *links[1:])),
            (amounts, (moves.SWAP, moves.TRANSFER), (ANYWHERE, RELATIVE), (0, *links[1:])),
            (everything, (moves.MEND,), anywhere, (0, *links) if links else ()),
            ((orders[1], amounts[1]), (moves.IMPROVE,), anywhere, links[1:] or plain),
        ]:
            inverses = (0, 1) if pool is orders and chains is plain else plain
            if pool[0] < pool[1]:
                yield from ((*each, *pool) for each in product(shapes, reaches, chains, inverses))
