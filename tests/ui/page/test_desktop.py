"""The page with no terminal: how it starts, how it says that it cannot, and when it ends."""

import plistlib
import subprocess
import sys
import threading
from contextlib import closing
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from sheetopt.model import clock
from sheetopt.ui.cli import main
from sheetopt.ui.page import desktop
from sheetopt.ui.page.shelf import Shelf
from sheetopt.ui.page.tabs import Tabs
from tests.ui.page.user import User
from tests.waiting import PATIENCE, wait_until

HOUR = 3600
# As pythonw.exe starts it, with a browser that passes on its address.
NO_CONSOLE = """
import sys, webbrowser
from sheetopt.ui.cli import run
webbrowser.open = lambda address: not print(address, file=sys.__stdout__, flush=True)
sys.stdout = sys.stderr = None
run()
"""


@pytest.fixture
def solves():
    return []


@pytest.fixture
def tabs(solves):
    return Tabs(lambda: bool(solves), clock.source)


@pytest.fixture
def lasts(tabs, fake):
    """The seconds for which it goes on while the computer is awake, or "on" after `most`."""

    def run(most):
        for second in range(1, most + 1):
            fake.seconds += 1
            if tabs.tick():
                return second
        return "on"

    return run


def test_it_ends_half_a_minute_after_its_last_tab(tabs, lasts):
    tabs.hear("first", False), tabs.hear("second", True)
    tabs.close("second")
    assert lasts(HOUR) == "on"
    tabs.close("first")
    tabs.hear("first", False)  # which was sent earlier
    assert lasts(HOUR) == 30


def test_a_reload_does_not_end_it(tabs, lasts):
    tabs.hear("before", False)
    tabs.close("before")
    assert lasts(29) == "on"
    tabs.hear("after", False)
    assert lasts(HOUR) == "on"


def test_sleep_does_not_count(tabs, lasts, fake):
    tabs.hear("only", False)
    fake.seconds += 100 * HOUR
    assert lasts(HOUR) == "on"
    tabs.close("only")
    fake.seconds += 100 * HOUR
    assert lasts(HOUR) == 29


@pytest.mark.parametrize(("unsaved", "seconds"), [(False, 12 * HOUR + 29), (True, "on")])
def test_a_silent_tab_is_given_up_only_if_nothing_would_be_lost(tabs, lasts, unsaved, seconds):
    tabs.hear("frozen", unsaved)
    assert lasts(13 * HOUR) == seconds


def test_it_waits_for_a_solve(tabs, lasts, solves):
    solves.append("long")
    tabs.close("only")
    assert lasts(HOUR) == "on"
    solves.clear()
    assert lasts(HOUR) == 30


def test_a_solve_that_nobody_watches_does_not_go_on_for_ever(tabs, lasts, solves):
    solves.append("endless")
    tabs.close("only")
    assert lasts(13 * HOUR) == 12 * HOUR + 29


def test_it_ends_if_no_browser_ever_comes(lasts):
    assert lasts(HOUR) == 600


@pytest.mark.parametrize("lets_finish", [True, False])
def test_a_closed_tab_keeps_its_solve_only_with_no_terminal(monkeypatch, lets_finish):
    due, closed = [], []
    session = SimpleNamespace(
        key="key", state=dict, is_solving=True, close=lambda: closed.append(1)
    )
    workers = SimpleNamespace(rest=lambda _: None)
    monkeypatch.setattr("sheetopt.ui.page.shelf.WarmWorkers", lambda *_: workers)
    monkeypatch.setattr("sheetopt.ui.page.shelf.Session", lambda *_: session)
    monkeypatch.setattr(threading.Timer, "start", lambda timer: due.append(timer))

    def let_time_pass():
        for timer in [due.pop() for _ in due[:]]:
            timer.function(*timer.args)

    shelf = Shelf(lets_finish)
    shelf.open(SimpleNamespace(data=b""))
    shelf.discard("key", after_a_while=True)
    let_time_pass()
    assert (shelf.is_solving(), bool(closed)) == (lets_finish, not lets_finish)
    session.is_solving = False
    let_time_pass()
    assert closed == [1]


def test_a_failure_to_start_is_shown_in_a_box(monkeypatch, tmp_path):
    monkeypatch.setattr(desktop, "alert", (shown := []).append)
    assert desktop.main([str(tmp_path / "plan.xlsx")]) == 2
    assert shown[0].startswith("sheetopt cannot open its page. There is no file ")


def test_in_a_terminal_the_page_cannot_end_it(server):
    assert b'"canQuit":false' in server.request("GET", "/api/start")[1]
    assert server.request("POST", "/api/quit")[0].status == 404


def test_no_work_is_lost_without_a_warning_and_quit_ends_it(browser, workshop):
    asked = []

    def decline(dialog):
        asked.append(dialog.message or dialog.type)
        dialog.dismiss()

    process = subprocess.Popen([sys.executable, "-c", NO_CONSOLE, "ui"], stdout=subprocess.PIPE)
    try:
        with closing(browser.new_page()) as first, closing(browser.new_page()) as second:
            first.goto(process.stdout.readline().decode().strip())
            (user := User(first)).open(workshop)
            with first.expect_response(lambda reply: reply.url.endswith("?unsaved")):
                user.type_into("F4", "16")
            first.on("dialog", decline), second.on("dialog", decline)
            for leave in (user.button("Quit").click, lambda: first.close(run_before_unload=True)):
                with first.expect_event("dialog"):
                    leave()
            second.goto(first.url)
            with second.expect_event("dialog"):
                User(second).button("Quit").click()
            assert "What you did here has not been downloaded" in asked[0]
            assert asked[1] == "beforeunload"
            assert "What you did in another tab" in asked[2]

            with second.expect_request(lambda request: request.method == "DELETE"):
                second.evaluate("dispatchEvent(new Event('pagehide'))")
            first.remove_listener("dialog", decline)
            first.on("dialog", lambda dialog: dialog.accept())
            user.button("Quit").click()
            expect(first.get_by_role("heading", name="sheetopt has ended")).to_be_visible()
        assert process.wait(PATIENCE) == 0
    finally:
        process.kill()
        process.communicate()


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
def test_the_macs_app_starts_the_page_in_the_python_that_made_it(monkeypatch, tmp_path):
    python, heard = tmp_path / "Zoë's python", tmp_path / "heard"
    python.write_text(f'#!/bin/sh\necho "$@" > {heard}\n')
    python.chmod(0o755)
    monkeypatch.setenv("HOME", str(tmp_path))
    with monkeypatch.context() as mac:
        mac.setattr(sys, "executable", str(python))
        mac.setattr(sys, "platform", "darwin")
        assert main(["ui", "--make-app"]) == 0
    contents = tmp_path / "Applications/sheetopt.app/Contents"
    program = plistlib.loads((contents / "Info.plist").read_bytes())["CFBundleExecutable"]
    subprocess.run([contents / "MacOS" / program], check=True)
    assert wait_until(lambda: heard.exists() and heard.read_text()) == f"-P -m {desktop.__name__}\n"
