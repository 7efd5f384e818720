"""Time one sweep against a separate command for each of its scenarios.

By default the model is a plan of 5,000 variables, and the input is one site's use in one month,
which is the right side of its stock constraints. Every objective must agree.
"""

import argparse
import math
import tempfile
from pathlib import Path

from process import BenchmarkError, Run, median_run, run_python

import sheetopt

HERE = Path(__file__).resolve().parent


def command(*words: object) -> Run:
    return run_python("-m", "sheetopt", *words, "--json")


def separate_seconds(book: Path, scenarios: list[dict], scratch: Path) -> float:
    """Typing each value into a copy of the workbook is not timed."""
    model, typed, seconds = sheetopt.load(book), scratch / f"typed{book.suffix}", 0.0
    for scenario in scenarios:
        for each in scenario["inputs"]:
            model.set(each["cell"], each["value"])
        model.save(typed)
        run = command("solve", typed)
        if not math.isclose(run.result["objective"], scenario["objective"], rel_tol=1e-9):
            raise BenchmarkError(f"the objectives differ for {scenario['inputs']}")
        seconds += run.seconds
    return seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("book", nargs="?", type=Path, help="another workbook, with --set")
    parser.add_argument("--set", default="Use!A1=0:99:1", metavar="CELL=VALUES")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        book = options.book.resolve() if options.book else scratch / "plan.xlsx"
        if not options.book:
            run_python(HERE / "generate.py", "copied_formulas", 5_000, book)
        sweep = ["sweep", book, "--set", options.set, "-o", scratch / f"sweep{book.suffix}"]
        runs = {
            "`sweep`": median_run([command(*sweep) for _ in range(3)]),
            "`sweep --workers 1`": median_run([command(*sweep, "--workers", 1) for _ in range(3)]),
        }
        scenarios = runs["`sweep`"].result["scenarios"]
        apart = separate_seconds(book, scenarios, scratch)
    print("| Run | Seconds | Share |\n|---|---|---|")
    print(f"| {len(scenarios)} `solve` commands | {apart:.1f} | 1 |")
    for name, run in runs.items():
        print(f"| {name} | {run.seconds:.1f} | {run.seconds / apart:.3f} |")


if __name__ == "__main__":
    main()
