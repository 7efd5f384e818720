"""The server that the tests start: whom it answers, what it refuses, and how it ends."""

import json
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from sheetopt.ui.page.guard import Keys
from sheetopt.ui.page.routes import MAX_UPLOAD
from tests.books import local_names, stored
from tests.ui.page.running import Server
from tests.ui.page.workshop import CELLS, NAMES
from tests.ui.ribbon.models import hard_model
from tests.waiting import PATIENCE, has_ended, wait_until

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def solved(ask, sheet="Sheet1"):
    ask("solve", sheet=sheet)
    while not (progress := ask("progress"))["done"]:
        pass
    assert not progress["error"]
    return ask("state")["revision"]


def kill(process):
    """Returns once it is dead, though its parent may not have noticed."""
    process.kill()
    wait_until(lambda: has_ended(process))


def test_it_listens_on_loopback_only(server):
    sockets = psutil.Process(server.process.pid).net_connections()
    listening = [tuple(each.laddr) for each in sockets if each.status == psutil.CONN_LISTEN]
    assert listening == [("127.0.0.1", server.port)]


@pytest.mark.parametrize(
    "headers",
    [
        {"X_Sheetopt_Token": None},
        {"X_Sheetopt_Token": "wrong"},
        {"Host": "other.example"},
        {"Host": "127.0.0.1"},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1"},
        {"Origin": "null"},
        {"Sec_Fetch_Site": "same-site"},
    ],
    ids=str,
)
def test_it_refuses_strangers(server, headers):
    assert server.request("GET", "/api/start", Origin=server.origin)[0].status == 200
    reply, body = server.request("GET", "/api/start", **headers)
    assert reply.status == 403
    assert "Open the whole address" in json.loads(body)["error"]


def test_the_address_given_to_a_browser_works_once():
    keys = Keys(8000)
    ticket = keys.launch_address.partition("=")[2]
    assert not keys.admits(ticket)
    assert [keys.redeem(each) for each in ("wrong", ticket, ticket)] == [False, True, False]


def test_the_page_may_load_only_its_own_files(server):
    reply, _ = server.request("GET", "/")
    policy = reply.getheader("Content-Security-Policy")
    assert {"default-src 'none'", "script-src 'self'"} <= set(policy.split("; "))
    assert "unsafe" not in policy
    assert reply.getheader("Cache-Control") == "no-store"
    assert server.request("GET", "/static/../routes.py")[0].status == 404


def test_uploads_are_limited_whether_or_not_they_state_their_size(server):
    stated = server.request("POST", "/api/books", Content_Length=str(MAX_UPLOAD + 1))
    unstated = server.request("POST", "/api/books", iter([bytes(MAX_UPLOAD), b"!"]))
    for reply, body in (stated, unstated):
        assert reply.status == 413
        assert "up to 50 MB" in json.loads(body)["error"]


def test_what_is_refused_changes_nothing(server, workshop):
    ask = server.open(workshop)
    draft = {"sheet": "Sheet1", "objective": "B7", "limits": []}
    refusals = {
        "ends too soon": ask("type", cell="Sheet1!F4", text="=1+"),
        "F5 takes a number": ask("paste", cells="Sheet1!F4", text="1\n2,5"),
        "nothing to paste": ask("paste", cells="Sheet1!F4", own=True),
        "100,000 at a time": ask("copy", cells="Sheet1!A1:Z9999"),
        "has no cell": ask("type", cell="Nowhere!A1", text="1"),
        "no name what": ask("declare", **draft, variables=[{"cells": "what", "kind": "any"}]),
        "with a number in the workbook": ask(
            "declare", **draft, variables=[{"cells": "D4", "kind": "any"}]
        ),
        'no usable "row"': ask("tile", sheet=0, row="1", column=0),
        "no such sheet": ask("layout", sheet=9),
        "give the time limit": ask("solve", sheet="Sheet1", seconds="soon"),
        "Solve first": ask("answer"),
    }
    assert [words for words, reply in refusals.items() if words not in reply["error"]] == []
    assert "--" not in str(refusals)
    assert ask("state")["revision"] == 0
    revision = solved(ask)
    ask("type", cell="Sheet1!F4", text="16")
    assert "another tab" in ask("download", revision=revision)["error"]


def test_a_second_model_builds_on_the_answer_of_the_first(server, book, tmp_path):
    vans = {"Vans!A1": 0, "Vans!A2": "=4*A1>=Sheet1!C2", "Vans!A3": "=100*A1"}
    names = local_names("Vans", SOL="A1", INT="A1", CONSTRAINTS="A2", OBJ_MIN="A3")
    ask = server.open(book(CELLS | vans, NAMES, adjust=names))
    solved(ask)
    (path := tmp_path / "both.xlsx").write_bytes(ask("download", revision=solved(ask, "Vans")))
    assert (stored(path)["B7"], stored(path, "Vans")["A3"]) == (360, 200)  # 6 tables, 4 to a van


def test_a_long_solve_holds_up_nothing_and_another_can_follow_its_end(server, book):
    ask = server.open(book(*hard_model()))
    for now in (True, False):
        ask("solve", sheet="Sheet1")
        assert ask("models")["models"][0]["sheet"] == "Sheet1"
        assert ask("written", revision=0)["name"].endswith(".edited.xlsx")
        assert not ask("progress")["done"]
        ask("stop", now=now)
        while not (progress := ask("progress"))["done"]:
            pass
        assert ("abandoned" in progress["error"]) if now else not progress["error"]
    assert ask("answer")["status"] == "feasible"
    assert ask("written", revision=1)["name"].endswith(".solved.xlsx")


def test_a_large_answer_comes_before_its_prices_unless_they_are_waited_for(server, book):
    cells = {f"{c}{r}": x for r in range(1, 2002) for c, x in (("A", 0), ("B", r))}
    cells |= {"C1": "=SUMPRODUCT(A1:A2001,B1:B2001)", "C2": "=SUM(A1:A2001)", "C3": 2}
    names = {"SOL": "A1:A2001", "NONNEG": "A1:A2001", "OBJ_MAX": "C1"}
    ask = server.open(book(cells, names | {"CON_all": "Sheet1!$C$2<=Sheet1!$C$3"}))
    for objective, price in (("4,002", 2001), ("10,000", 5000)):
        ask("solve", sheet="Sheet1", sensitivity=True)
        while not ask("progress")["done"]:
            pass
        early = ask("answer", early=True)
        assert (early["objective"]["text"], early["pricing"]) == (objective, True)
        ask("type", cell="Sheet1!B7", text="5000")  # which changes it only the first time
        late = ask("answer") if price == 2001 else ask("prices")["panel"]
        assert (late["binding"]["rows"][0]["price"], late["pricing"]) == (price, False)


def test_a_busy_port_is_explained(server):
    command = [sys.executable, "-m", "sheetopt", "ui", "--no-browser", "--port", str(server.port)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE)
    assert ended.returncode == 2
    assert ended.stderr.startswith(f"Error: Cannot listen on port {server.port}: ")


@posix
def test_it_outlives_its_workers_and_ctrl_c_ends_them_all(book, tmp_path_factory, bytecode):
    with closing(Server(tmp_path_factory.mktemp("server"), bytecode)) as server:

        def workers():
            children = psutil.Process(server.process.pid).children()
            return [each for each in children if "popen_loky" in " ".join(each.cmdline())]

        ask = server.open(book(*hard_model()))
        ask("type", cell="Sheet1!B1", text="7")
        ask("solve", sheet="Sheet1")
        for worker in workers():
            kill(worker)
        while not (progress := ask("progress"))["done"]:
            pass
        assert "ended unexpectedly" in progress["error"]
        assert ask("tile", sheet=0, row=0, column=1)["cells"][0]["text"] == "7"

        ask("solve", sheet="Sheet1")
        while not (progress := ask("progress"))["points"]:
            assert not progress["done"]
        running = workers()
        out, err = server.interrupt()
    assert (server.process.returncode, err) == (0, "")
    assert out.endswith("The page has closed.\n")
    assert len(running) >= 2
    assert not any(worker.is_running() for worker in running)
    assert list(server.folder.iterdir()) == []
