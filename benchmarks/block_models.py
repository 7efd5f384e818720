"""Seeded models with block structure, built without a workbook so that only solving is timed."""

from collections.abc import Sequence

import numpy as np

from sheetopt.model.model import Matrix, Model

INF = np.inf


class Builder:
    def __init__(self) -> None:
        self.random = np.random.default_rng(1)
        self._columns: list[tuple[float, float, bool]] = []
        self._rows: list[tuple[float, dict[int, float], float]] = []

    def columns(self, costs: np.ndarray, upper: float = INF, integer: bool = False) -> np.ndarray:
        """Their numbers, in the shape of `costs`. Each is at least 0."""
        first = len(self._columns)
        self._columns += [(cost, upper, integer) for cost in costs.flat]
        return np.arange(first, len(self._columns)).reshape(costs.shape)

    def row(
        self, lower: float, columns: Sequence[int], weights: Sequence[float] | float, upper: float
    ) -> None:
        weights = np.broadcast_to(weights, len(columns)).tolist()
        self._rows.append((lower, dict(zip(map(int, columns), weights, strict=True)), upper))

    def model(self) -> Model:
        cost, upper, integer = zip(*self._columns, strict=True)
        row_lower, terms, row_upper = zip(*self._rows, strict=True)
        return Model(
            lower=np.zeros(len(cost)),
            upper=np.array(upper, float),
            integer=np.array(integer),
            start=np.zeros(len(cost)),
            cost=np.array(cost, float),
            offset=0.0,
            maximize=False,
            rows=Matrix.from_rows(terms),
            row_lower=np.array(row_lower, float),
            row_upper=np.array(row_upper, float),
        )


def budgets(offices: int, projects: int, years: int = 3) -> Model:
    """Each office picks projects within its own yearly budgets."""
    b = Builder()
    for _ in range(offices):
        needs = b.random.integers(10, 100, (years, projects))
        gains = needs.mean(axis=0) + b.random.uniform(0, 40, projects)
        chosen = b.columns(-gains.round(1), 1, integer=True)
        for need in needs:
            b.row(-INF, chosen, need, need.sum() // 2)
    return b.model()


def lot_sizes(products: int, weeks: int) -> Model:
    """Each product has its own line, with a cost for every week in which it runs."""
    b = Builder()
    for _ in range(products):
        runs = b.columns(b.random.uniform(200, 400, weeks), 1, integer=True)
        made, kept = b.columns(b.random.uniform(1, 3, (2, weeks)))
        for week, demand in enumerate(b.random.integers(20, 100, weeks)):
            before = [kept[week - 1]] if week else []
            b.row(demand, [kept[week], made[week], *before], [-1, 1, 1][: 2 + len(before)], demand)
            b.row(-INF, [made[week], runs[week]], [1, -180], 0)
    return b.model()


def rotas(shops: int, hours: int = 24) -> Model:
    """Each shop covers its hours with shifts that have a break. Most are easy."""
    b = Builder()
    for _ in range(shops):
        starts = b.columns(b.random.integers(8, 12, hours), integer=True)
        for hour, need in enumerate(b.random.integers(3, 15, hours)):
            b.row(need, starts[hour - np.array([0, 1, 2, 3, 5, 6, 7])], 1, INF)
    return b.model()


def shipping(regions: int, depots: int, shops: int, shared: int = 0, whole: bool = False) -> Model:
    """A transport problem for each region. All of them draw on `shared` scarce fleets."""
    b = Builder()
    flows = b.columns(b.random.uniform(1, 20, (regions, depots, shops)), integer=whole)
    for region in flows:
        for sent in region:
            b.row(-INF, sent, 1, round(40 * shops / depots))
        for received, demand in zip(region.T, b.random.integers(20, 40, shops), strict=True):
            b.row(demand, received, 1, INF)
    fleets = b.random.integers(0, 2 * shared or 1, flows.shape)
    for fleet in range(shared):
        routes = flows[fleets == fleet]
        b.row(-INF, routes, b.random.uniform(1, 2, len(routes)), 12 * regions * shops / shared)
    return b.model()


def divisions(count: int, products: int, machines: int, shared: int) -> Model:
    """Each division has its own machines, and all share a few raw materials."""
    b = Builder()
    made = b.columns(-b.random.uniform(5, 15, (count, products)), 20)
    for own in made:
        for _ in range(machines):
            users = b.random.choice(own, 8, replace=False)
            b.row(-INF, users, b.random.uniform(1, 5, 8), b.random.uniform(60, 120))
    for _ in range(shared):
        users = b.random.choice(made.ravel(), made.size // 4, replace=False)
        b.row(-INF, users, b.random.uniform(1, 5, len(users)), 7 * len(users))
    return b.model()


def seasons(months: int, products: int, machines: int) -> Model:
    """Production on shared machines, with stock carried from each month to the next."""
    b = Builder()
    users = [b.random.choice(2 * products, 10, replace=False) for _ in range(machines)]
    hours = b.random.uniform(1, 3, (machines, 10))
    before = None
    for month in range(months):
        made = b.columns(b.random.uniform(4, 8, (2, products)))
        bought = b.columns(np.full(products, 30.0))
        kept = b.columns(b.random.uniform(0.2, 1, products))
        demands = b.random.uniform(5, 15, products) * (1 + 0.5 * np.sin(month / 2))
        for p, demand in enumerate(demands):
            terms = [kept[p], *made[:, p], bought[p], *([] if before is None else [before[p]])]
            b.row(demand, terms, [-1] + [1] * (len(terms) - 1), demand)
        for ways, times in zip(users, hours, strict=True):
            b.row(-INF, made.ravel()[ways], times, 100)
        before = kept
    return b.model()
