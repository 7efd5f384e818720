"""How quick the page is on large workbooks, in headless Chromium. Prints a Markdown table."""

import argparse
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import psutil
from playwright.sync_api import expect, sync_playwright
from process import BenchmarkError, median_run, run_python

from sheetopt.ui.examples import example_paths

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))  # the tests drive the page

from tests.ui.page.running import Server
from tests.ui.page.user import User

GENERATE = Path(__file__).with_name("generate.py")
# Each shape's size, and then a new right side and a new coefficient.
WORKBOOKS = {
    "long_ranges": (100_000, ("A3", 70), ("Freight!C3", 0.01)),
    "copied_formulas": (50_000, ("Use!B1", 90), ("Price!B1", 0.1)),
    "data_alongside": (500_000, ("C14", 900), ("B1", 1)),
}
HEADINGS = ["Workbook", "Command", "First answer", "New right side", "New coefficient"]
HEADINGS += ["Scroll step", "Jump"]
STEPS, JUMPS, RUNS = 50, 7, 3
SCROLL = """async steps => {
    for (let step = 0; step < steps; step++) {
        document.getElementById("grid").scrollTop += 72;
        await new Promise(requestAnimationFrame);
    }
}"""
JUMP = """async ([across, down]) => {
    const grid = document.getElementById("grid"), began = performance.now();
    grid.scrollTo(across * grid.scrollWidth, down * grid.scrollHeight);
    do await new Promise((drawn) => grid.addEventListener("drawn", drawn, { once: true }));
    while (grid.ariaBusy === "true");
    return performance.now() - began;
}"""
NEW_ANSWER = """old => {
    const shown = document.querySelector("#answer > :not(.stale) #objective")?.textContent;
    return shown !== old && shown;
}"""


def scrolling_ms(page):
    """The CPU time of the page's own thread, for each step of three rows."""
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})

    def busy():
        metrics = tools.send("Performance.getMetrics")["metrics"]
        return next(each["value"] for each in metrics if each["name"] == "TaskDuration")

    before = busy()
    page.evaluate(SCROLL, STEPS)
    return 1000 * (busy() - before) / STEPS


def wait_until_idle(server):
    """So that no figure pays for the work of the one before."""

    def used():
        workers = psutil.Process(server.process.pid).children()
        return sum(sum(each.cpu_times()[:2]) for each in workers)

    before = -1.0
    while (now := used()) > before + 0.02:
        before = now
        time.sleep(0.3)


def solve(user, old):
    """Press Solve as soon as it can be pressed. Returns the objective, once a new one shows."""
    user.page.locator("#work").wait_for()
    user.keys.press("Control+Enter")
    return user.page.wait_for_function(NEW_ANSWER, arg=old).json_value()


def solve_again(user, old, address, value):
    """Timed from the Enter that ends the typing."""
    user.page.locator("#name-box").fill(address)
    user.keys.press("Enter")
    user.page.locator("#grid[aria-busy=false]:focus").wait_for()
    user.keys.type(str(value))
    began = time.perf_counter()
    user.keys.press("Enter")
    return solve(user, old), time.perf_counter() - began


def measure(page, server, path, changes):
    user, places = User(page), random.Random(0)
    wait_until_idle(server)
    runs = [run_python("-m", "sheetopt", "solve", path, "--quiet") for _ in range(RUNS)]
    command = median_run(runs).seconds
    began = time.perf_counter()
    user.choose(path)
    shown = solve(user, "")
    seconds = [time.perf_counter() - began]
    for address, value in changes:
        times = []
        for run in range(RUNS):
            shown, taken = solve_again(user, shown, address, round(value * (1 + run / 4), 6))
            times.append(taken)
        seconds.append(statistics.median(times))
    if "Optimal" not in user.answer.inner_text():
        raise BenchmarkError(f"The page did not solve {path.name}.")
    wait_until_idle(server)
    step = scrolling_ms(page)
    jumps = [page.evaluate(JUMP, [0.8 * places.random() for _ in "xy"]) for _ in range(JUMPS)]
    user.button("Close").click()
    figures = [f"{command:.1f} s", *(f"{x:.1f} s ({x / command:.2f})" for x in seconds)]
    return [*figures, f"{step:.0f} ms", f"{statistics.median(jumps):.0f} ms"]


def main(folder, shapes):
    print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|")
    expect.set_options(timeout=120_000)
    with closing(Server(folder, folder / "bytecode")) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 800}, reduced_motion="reduce")
        page.set_default_timeout(120_000)
        page.on("dialog", lambda question: question.accept())
        page.goto(server.address)
        (user := User(page)).open(example_paths()[0])  # so that no row pays for compiling Python
        user.button("Solve").click()
        user.button("Full reports").wait_for()
        user.button("Close").click()
        for shape in shapes:
            size, *changes = WORKBOOKS[shape]
            path = folder / f"{shape}.xlsx"
            subprocess.run([sys.executable, GENERATE, shape, str(size), path], check=True)
            figures = measure(page, server, path, changes)
            print(f"| `{shape}`, {size:,} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=WORKBOOKS, action="append", help="one workbook")
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), parser.parse_args().only or WORKBOOKS)
