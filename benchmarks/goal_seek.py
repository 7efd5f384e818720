"""Time a goal seek on a large financial model, beside LibreOffice's, and print a Markdown table.

Each finds the contract price that gives the equity its target rate of return. Times are of the
whole process, from opening the workbook to saving it. LibreOffice recalculates sheetopt's output.
"""

import argparse
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import libreoffice
import project_finance
from process import BenchmarkError, Run, median_run, run_python
from project_finance import EQUITY_IRR, PRICE

TARGET = 0.11
TOLERANCE = 1e-6  # of the rate of return, which is where LibreOffice's Goal Seek stops
PATIENCE = 600


def write_model(soffice: str, scratch: Path, seed: int) -> tuple[Path, int]:
    """The workbook, with the stored results that a real one has, and its number of formulas."""
    bare = scratch / "bare" / "wind_farms.xlsx"
    bare.parent.mkdir()
    formulas = project_finance.write(bare, seed)
    office = libreoffice.headless(soffice, scratch / "profile")
    convert = ["--convert-to", "xlsx", "--outdir", scratch, bare]
    subprocess.run([*office, *convert], capture_output=True, check=True)
    return scratch / bare.name, formulas


def in_libreoffice(soffice: str, python: str, book: Path, *target: str) -> Run:
    script = ["uno_seek.py", PRICE, EQUITY_IRR, *target]
    run = libreoffice.solve(soffice, python, book, book.parent, PATIENCE, script)
    if run is None:
        raise BenchmarkError(f"LibreOffice took more than {PATIENCE} seconds.")
    return run


def check(answers: dict[str, dict]) -> None:
    for name, answer in answers.items():
        if abs(answer["reached"] - TARGET) > TOLERANCE:
            raise BenchmarkError(f"{name}'s price gives {answer['reached']}, not {TARGET}.")
    prices = [answer["variable"] for answer in answers.values()]
    if not math.isclose(*prices, rel_tol=1e-5):
        raise BenchmarkError(f"The prices differ: {prices}.")


def compare(soffice: str, python: str, book: Path, runs: int) -> None:
    solved = book.with_suffix(".solved.xlsx")
    model = ["--variables", PRICE, "--objective", EQUITY_IRR, "--target", TARGET]
    ours, theirs = [], []
    for _ in range(runs):
        ours.append(run_python("-m", "sheetopt", "solve", book, *model, "-o", solved))
        theirs.append(in_libreoffice(soffice, python, book, str(TARGET)))
    times = {"sheetopt": median_run(ours), "LibreOffice": median_run(theirs)}
    recalculated = in_libreoffice(soffice, python, solved)
    answers = {"sheetopt": recalculated.result, "LibreOffice": times["LibreOffice"].result}
    check(answers)
    print("| Goal seek | Seconds | Price | Equity IRR |\n|---|---|---|---|")
    for name, run in times.items():
        price, reached = answers[name]["variable"], answers[name]["reached"]
        print(f"| {name} | {run.seconds:.2f} | {price:.4f} | {reached:.5%} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3, help="to take the median of (default 3)")
    parser.add_argument("--seed", type=int, default=7, help="for the farms and the market prices")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="leave the workbook here")
    options = parser.parse_args()
    soffice = libreoffice.find_soffice()
    python = soffice and libreoffice.find_uno_python(soffice)
    if not python:
        sys.exit("This needs LibreOffice, and a Python that can import uno.")
    with tempfile.TemporaryDirectory() as scratch:
        book, formulas = write_model(soffice, Path(scratch), options.seed)
        if options.keep:
            options.keep.mkdir(parents=True, exist_ok=True)
            shutil.copy(book, options.keep)
        print(f"The model has {formulas:,} formulas.\n", flush=True)
        try:
            compare(soffice, python, book, options.runs)
        except BenchmarkError as error:
            sys.exit(f"FAILED: {error}")


if __name__ == "__main__":
    main()
