"""Compare each control of the integer search with a plain solve, and print a Markdown table.

    python benchmarks/integer_search.py [--seeds N] [--limit SECONDS]

The models are built in memory, so no time goes on workbooks.
"""

import argparse
import math
import runpy
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from sheetopt.model.model import Hint, Matrix, Model
from sheetopt.solver import Settings, solve

EXAMPLE = Path(__file__).parents[1] / "examples" / "branching.py"
Row = tuple[dict[int, float], float, float]


def model_of(cost: ArrayLike, rows: list[Row], upper: float, whole: int, first: range) -> Model:
    """To minimise. The first `whole` columns are whole, and those in `first` get the hints."""
    costs = np.array(cost, float)
    width = len(costs)
    terms, row_lower, row_upper = zip(*rows, strict=True)
    return Model(
        lower=np.zeros(width),
        upper=np.full(width, float(upper)),
        integer=np.arange(width) < whole,
        start=np.full(width, math.nan),
        cost=costs,
        offset=0.0,
        maximize=False,
        rows=Matrix.from_rows(terms),
        row_lower=np.array(row_lower, float),
        row_upper=np.array(row_upper, float),
        hints=[
            Hint("priority", "1", "BRANCH_PRIORITY_1", tuple(first), ()),
            Hint("up", "", "BRANCH_UP", tuple(first), ()),
        ],
        column_origins=range(width),
    )


def at_most(weights: Iterable[float], limit: float) -> Row:
    return dict(enumerate(map(float, weights))), -math.inf, limit


def knapsack(random: Generator) -> Model:
    """Counts from 0 to 7 under four budgets. The hints name the most valuable third."""
    weights = random.integers(10, 100, (4, 18))
    weights = weights[:, np.argsort(-weights.sum(axis=0))]
    rows = [at_most(row, 3 * row.sum()) for row in weights]
    return model_of(-weights.sum(axis=0) - random.integers(0, 40, 18), rows, 7, 18, range(6))


def triangular(random: Generator) -> Model:
    """Binaries under seven budgets, each over more of them. The hints name the first third."""
    rows, value = [], random.integers(0, 20, 28)
    for length in range(4, 29, 4):
        weights = random.integers(10, 100, length)
        rows.append(at_most(weights, weights.sum() // 2))
        value[:length] += weights
    return model_of(-value, rows, 1, 28, range(9))


def sizes(random: Generator) -> Model:
    """One of 12 rising sizes for each of 6 plants, under three budgets. Hints: two plants."""
    steps = random.integers(1, 20, (3, 6, 12))
    weights = steps.cumsum(axis=2).reshape(3, -1)
    rows = [at_most(row, row.sum() // 24) for row in weights]
    rows += [(dict.fromkeys(range(at, at + 12), 1.0), 1.0, 1.0) for at in range(0, 72, 12)]
    return model_of(-(weights.sum(axis=0) ** 0.9), rows, 1, 72, range(24))


def depots(random: Generator) -> Model:
    """Which of 7 depots to open, and the one that serves each of 16 shops. Hints: the depots."""
    count, shops = 7, 16
    demand = random.integers(5, 35, shops).astype(float)
    apart = np.linalg.norm(random.random((count, 1, 2)) - random.random((1, shops, 2)), axis=2)
    serves = count + np.arange(count * shops).reshape(count, shops)
    rows: list[Row] = [(dict.fromkeys(each.tolist(), 1.0), 1.0, 1.0) for each in serves.T]
    for depot, capacity in enumerate(random.uniform(0.2, 0.35, count) * demand.sum()):
        load = dict(zip(serves[depot].tolist(), demand, strict=True))
        rows.append((load | {depot: -round(capacity)}, -math.inf, 0.0))
    cost = np.append(random.integers(300, 500, count), np.rint(10 * apart * demand))
    return model_of(cost, rows, 1, len(cost), range(count))


FAMILIES: dict[str, Callable[[Generator], Model]] = {
    "Knapsack": knapsack,
    "Triangular": triangular,
    "Sizes": sizes,
    "Depots": depots,
}
# The kind of hint that each keeps, and its settings. The first is the yardstick for the answers.
CONTROLS = {
    "Plain (HiGHS)": ("", Settings()),
    "`--engine scip`": ("", Settings(engine="scip")),
    "`BRANCH_PRIORITY_1`": ("priority", Settings()),
    "`BRANCH_UP`": ("up", Settings()),
    "Lowest index first": ("", Settings(branch=runpy.run_path(str(EXAMPLE))["lowest_index_first"])),
    "`--find-sets`": ("", Settings(find_sets=True)),
    "`--binaries powers`": ("", Settings(binaries="powers")),
    "`--binaries sets`": ("", Settings(binaries="sets")),
}


def measure(models: list[Model], control: str, limit: float, optima: dict[int, float]) -> str:
    """One cell of the table. Stops the benchmark if two proven optima differ."""
    kind, settings = CONTROLS[control]
    seconds, unproven = [], 0
    for model in models:
        hinted = replace(model, hints=[hint for hint in model.hints if hint.kind == kind])
        began = time.process_time()
        solution = solve(hinted, replace(settings, time_limit=limit))
        seconds.append(time.process_time() - began)
        if any("not used" in warning for warning in solution.warnings):
            return "does not apply"
        if solution.status != "optimal" or solution.objective is None:
            unproven += 1
        elif abs(optima.setdefault(id(model), solution.objective) - solution.objective) > 1e-4:
            raise SystemExit(f"{control} gave {solution.objective}, not {optima[id(model)]}")
    return f"{geometric_mean(seconds):.2f}" + (f" ({unproven} unproven)" if unproven else "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--limit", type=float, default=10.0, help="seconds for each solve")
    arguments = parser.parse_args()
    families = [
        [make(np.random.default_rng(seed)) for seed in range(arguments.seeds)]
        for make in FAMILIES.values()
    ]
    solve(families[0][0], Settings(engine="scip", time_limit=0.1))  # so that imports are not timed
    optima: dict[int, float] = {}
    print("| Control |", " | ".join(FAMILIES), "|\n|---|" + "---:|" * len(FAMILIES))
    for control in CONTROLS:
        cells = [measure(models, control, arguments.limit, optima) for models in families]
        print(f"| {control} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
