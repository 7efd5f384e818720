"""Follows the manual's first model in Chromium, and saves its pictures of the page."""

import shutil
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))  # the tests drive the page

from tests.ui.page.running import Server
from tests.ui.page.user import User

ROOT = Path(__file__).resolve().parents[2]
IMAGES = ROOT / "docs" / "images"


def picture(user, name):
    user.page.mouse.move(0, 0)
    user.page.screenshot(path=IMAGES / f"{name}.png")


def tab(user, name):
    user.page.get_by_role("tab", name=name, exact=True).click()


def set_up(user):
    user.open(ROOT / "examples" / "bakery.xlsx")
    expect(user.button("Accept")).to_be_visible()
    picture(user, "bakery-opened")
    user.button("Start my own").click()
    user.select("B4")
    expect(user.field("Objective cell")).to_have_value("B4")
    user.field("Max").check()
    user.button("Add variables").click()
    user.select("B7", "C7")
    user.button("Add").click()
    expect(user.button("Add variables")).to_be_focused()
    user.button("Add a constraint").click()
    user.select("D11", "D12")
    user.select("F11", "F12")
    picture(user, "bakery-model")
    user.button("Add").click()
    expect(user.model).to_contain_text("D11:D12 <= F11:F12")


def explore(user):
    user.solve("$405")
    picture(user, "bakery-solved")
    user.button("Options").click()
    user.page.locator("#report-boxes").get_by_label("Sensitivity").check()
    user.button("Done").click()
    user.solve("$405")
    user.button("Full reports").click()
    user.page.locator("#report-tabs").get_by_role("tab", name="Sensitivity").click()
    expect(user.page.locator("#report")).to_contain_text("Shadow Price")
    user.page.locator("#reports").screenshot(path=IMAGES / "sensitivity.png")
    user.keys.press("Escape")
    tab(user, "What if")
    user.select("F12")
    expect(user.field("Input 1: From")).not_to_have_value("")
    for label, value in {"From": "200", "To": "1400", "Step": "200"}.items():
        user.field(f"Input 1: {label}").fill(value)
    user.button("Run the table").click()
    expect(user.page.locator("#what-if")).to_contain_text("$825")
    picture(user, "bakery-what-if")
    tab(user, "Model")
    user.button("Add a constraint").click()
    user.keys.type("B7 >= 120\n")
    expect(user.button("Add a constraint")).to_be_focused()
    user.button("Solve").click()
    expect(user.answer).to_contain_text("Infeasible")
    picture(user, "bakery-conflict")
    user.type_into("F11", "60")
    user.solve("$360")


def main(folder):
    with closing(Server(folder, folder)) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1360, "height": 720}, reduced_motion="reduce")
        expect.set_options(timeout=30_000)
        page.goto(server.address)
        user = User(page)
        set_up(user)
        explore(user)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
