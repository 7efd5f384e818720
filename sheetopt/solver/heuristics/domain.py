"""Where the variables may lie: bounds, whole numbers, permutations, sets and the linear rows."""

import numpy as np

from sheetopt.model.model import Flags, Floats, Matrix, Model

_SWEEPS = 4
_ALMOST_WHOLE = 1e-9


class Domain:
    def __init__(self, model: Model) -> None:
        count = self.count = model.variable_count
        self.permutations = [np.array(members) for members in model.permutations]
        self.sets = model.ordered_sets
        self.integer = model.integer[:count].copy()
        self.permuted = np.zeros(count, bool)
        self.lower, self.upper = model.lower[:count].copy(), model.upper[:count].copy()
        for members in self.permutations:
            self.permuted[members] = True
            self._confine(members.tolist(), 1, len(members))
        for ordered in self.sets:
            if ordered.kind == 3:
                self._confine(list(ordered.columns), 0, 1)

        rows = model.rows
        linear = rows.largest_in_rows(rows.columns.astype(float), count) < count
        self.simple = linear & (np.diff(rows.starts) == 1)  # the rows that are only bounds
        self.lower, self.upper = self._tightened(
            *_chosen(model, self.simple), self.lower, self.upper
        )
        self.rows, self.row_lower, self.row_upper = _chosen(model, linear & ~self.simple)
        # What the linear rows imply is kept apart: a solver would only trip over it.
        self.box = self.lower, self.upper
        for _ in range(_SWEEPS):
            self.box = self._tightened(self.rows, self.row_lower, self.row_upper, *self.box)

    @property
    def empty(self) -> bool:
        return bool(np.any(self.lower > self.upper))

    def allows(self, values: Floats) -> bool:
        """Whether a point meets everything but the rows."""
        whole = values[self.integer]
        return (
            bool(np.all((values >= self.lower) & (values <= self.upper)))
            and np.array_equal(whole, np.rint(whole))
            and all(len(set(values[members])) == len(members) for members in self.permutations)
            and all(ordered.holds(values) for ordered in self.sets)
        )

    def snapped(self, points: Floats) -> Floats:
        """Nearby points that the domain allows. A permutation follows the order of its values."""
        rounded = np.where(self.integer, np.rint(points), points)
        result: Floats = np.clip(rounded, self.lower, self.upper)
        for members in self.permutations:
            result[:, members] = points[:, members].argsort(kind="stable").argsort() + 1
        for ordered in self.sets:
            columns = list(ordered.columns)
            kept = _support(ordered.kind, points[:, columns])
            result[:, columns] = kept * (1.0 if ordered.kind == 3 else result[:, columns])
        return result + 0.0

    def snapped_one(self, values: Floats) -> Floats:
        return self.snapped(values[np.newaxis]).ravel()

    def movable(self, points: Floats) -> Flags:
        """Which variables can change smoothly, with the integers and the sets' choices held."""
        free = np.tile(~self.integer & (self.lower < self.upper), (len(points), 1))
        for ordered in self.sets:
            columns = list(ordered.columns)
            free[:, columns] &= _support(ordered.kind, points[:, columns])
        return free

    def _confine(self, columns: list[int], lowest: int, highest: int) -> None:
        self.integer[columns] = True
        self.lower[columns] = np.maximum(self.lower[columns], lowest)
        self.upper[columns] = np.minimum(self.upper[columns], highest)

    def _tightened(
        self, rows: Matrix, row_lower: Floats, row_upper: Floats, lower: Floats, upper: Floats
    ) -> tuple[Floats, Floats]:
        """The bounds that each row implies, given those of its other variables."""
        ends = rows.values * np.array([lower[rows.columns], upper[rows.columns]])
        owner = rows.row_of_entries()
        most = row_upper[owner] - _sum_of_others(rows, ends.min(axis=0), -np.inf)
        least = row_lower[owner] - _sum_of_others(rows, ends.max(axis=0), np.inf)
        low, high = np.where(rows.values > 0, [least, most], [most, least]) / rows.values
        lower, upper = lower.copy(), upper.copy()
        np.fmax.at(lower, rows.columns, low)
        np.fmin.at(upper, rows.columns, high)
        lower = np.where(self.integer, np.ceil(lower - _ALMOST_WHOLE), lower)
        upper = np.where(self.integer, np.floor(upper + _ALMOST_WHOLE), upper)
        crossed_by_rounding = (lower > upper) & np.isclose(lower, upper, rtol=1e-14, atol=0)
        return np.where(crossed_by_rounding, upper, lower), upper


def _chosen(model: Model, rows: Flags) -> tuple[Matrix, Floats, Floats]:
    return model.rows.keep_rows(rows), model.row_lower[rows], model.row_upper[rows]


def _sum_of_others(rows: Matrix, entries: Floats, endless: float) -> Floats:
    owner, infinite = rows.row_of_entries(), np.isinf(entries)
    finite = np.where(infinite, 0.0, entries)
    others = np.bincount(owner, finite, rows.height)[owner] - finite
    return np.where(np.bincount(owner, infinite, rows.height)[owner] > infinite, endless, others)


def _support(kind: int, members: Floats) -> Flags:
    """For each point, the members of a set that hold the most and so may stay nonzero."""
    sizes = members if kind == 3 else np.abs(members)
    span = 2 if kind == 2 and sizes.shape[1] > 1 else 1
    first = (sizes[:, :-1] + sizes[:, 1:] if span == 2 else sizes).argmax(axis=1)
    offsets = np.arange(sizes.shape[1]) - first[:, np.newaxis]
    return np.asarray((offsets >= 0) & (offsets < span))
