"""The life of an installation, as a user would see it. .ci/windows runs this in Windows' Python."""

import _winapi
import ast
import ctypes
import json
import os
import re
import shutil
import subprocess
import sys
import time
import winreg
from contextlib import contextmanager, suppress
from math import isclose
from pathlib import Path
from urllib.parse import quote
from urllib.request import ProxyHandler, Request, build_opener

assert hasattr(ctypes.windll.ntdll, "wine_get_version"), "it would change your own PATH and Excel"
# Wine starts its desktop for the first program that asks, and it then holds that one's pipes open.
ctypes.windll.user32.GetDesktopWindow()

WORK, HOME, ROAMING = Path.cwd(), Path.home(), Path(os.environ["APPDATA"])
APP = Path(os.environ["LOCALAPPDATA"], "Programs/sheetopt")
PACKAGES = APP / "runtime/Lib/site-packages"
BOOKS = HOME / "Modèles de l'été"
ADDIN = ROAMING / "Microsoft/Excel/XLSTART/sheetopt.xlam"
SHORTCUT = ROAMING / "Microsoft/Windows/Start Menu/Programs/sheetopt.lnk"
ENTRY = r"Software\Microsoft\Windows\CurrentVersion\Uninstall\sheetopt"
VERB = r"Software\Classes\SystemFileAssociations\.xlsx\shell\sheetopt\command"
LONG_PATH = ";".join(rf"%USERPROFILE%\outil n°{number}" for number in range(200)) + ";"
USERS_OWN = [APP / "notes.txt", APP / "runtime/plan.xlsx", ADDIN.with_name("PERSONAL.XLSB")]
IN_USE = 1618
PATIENCE = 600
TESTS = ["api/executors/test_processes.py", "api/test_batch.py", "workbook/test_files.py", "ui/cli"]
# An engine that fails to load is skipped without a word, so the annealer is tried on its own.
TESTS += ["solver/heuristics/annealing/test_schedule.py::test_a_tour_however_it_is_spelt"]
BEGAN = time.monotonic()


def say(words):
    print(f"{time.monotonic() - BEGAN:4.0f} s  {words}")


def wait_until(look):
    end = time.monotonic() + PATIENCE
    while not (seen := look()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.2)
    return seen


def registry(key, name=""):
    with suppress(FileNotFoundError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, key) as opened:
        return winreg.QueryValueEx(opened, name)[0]
    return None


@contextmanager
def locked(path, access=_winapi.GENERIC_READ, share=1):
    """Open it as Excel does: others may read it, and no more."""
    handle = _winapi.CreateFile(str(path), access, share, 0, _winapi.OPEN_EXISTING, 0, 0)
    yield
    _winapi.CloseHandle(handle)


def is_running(program):
    with suppress(PermissionError), locked(APP / "runtime" / program, access=_winapi.GENERIC_WRITE):
        return False
    return True


def setup(options="", name="sheetopt-setup.exe"):
    return subprocess.run(f'"{WORK / name}" /S {options}', timeout=PATIENCE).returncode


def sheetopt(*arguments, code=0):
    command = [APP / "bin/sheetopt.exe", *arguments, "--json"]
    ended = subprocess.run(command, cwd=BOOKS, capture_output=True, timeout=PATIENCE)
    assert ended.returncode == code and b"Traceback" not in ended.stderr, ended
    return json.loads(ended.stdout)


def install_over_an_earlier_release():
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        winreg.SetValueEx(key, "Path", 0, winreg.REG_EXPAND_SZ, LONG_PATH)
    examples = WORK / "project/examples/workbooks"
    shutil.copytree(examples, BOOKS, copy_function=shutil.copy)  # Wine 8 has no CopyFile2
    assert setup(f"/D={BOOKS}", "earlier-setup.exe") == 0
    assert (BOOKS / "sheetopt/runtime").is_dir()
    assert setup(f"/D={APP}", "earlier-setup.exe") == 0
    assert not (BOOKS / "sheetopt").exists()
    assert len(list(PACKAGES.rglob("retired*"))) == 2  # with its bytecode
    for path in USERS_OWN:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    began = time.monotonic()
    assert setup() == 0
    installed = time.monotonic()
    assert sheetopt("solve", "product_mix.xlsx")["status"] == "optimal"
    say(f"Upgraded in {installed - began:.0f} s; solved by {time.monotonic() - began:.0f} s.")


def check_what_was_installed():
    assert "ë M" in str(APP)
    assert not list(PACKAGES.rglob("retired*"))
    assert registry("Environment", "Path") == f"{LONG_PATH};{APP / 'bin'}"
    assert registry(r"Software\Classes\.xlsx") is None
    assert (PACKAGES / f"sheetopt-{registry(ENTRY, 'DisplayVersion')}.dist-info").is_dir()
    assert not (PACKAGES / "xlwings/pro").exists()
    licences = (APP / "licences.txt").read_text("utf-8")
    for name in ("PYTHON SOFTWARE", "CeCILL-C", "Intel Simplified"):
        assert name.lower() in licences.lower(), name
    assert str(APP / "runtime/python.exe") in sheetopt("addin", "status")["message"]
    # What the examples may not load. Clarabel and POUNCE need a part of Windows that Wine 8 lacks.
    script = "import llvmlite.binding"
    subprocess.run([APP / "runtime/python.exe", "-Wignore", "-c", script], check=True)
    say("The tab, the PATH and the licences are in place.")


def optima():
    """As the tests have them. That module cannot be imported without sheetopt."""
    source = (WORK / "project/tests/test_examples.py").read_text("utf-8")
    return ast.literal_eval(re.search(r"^OPTIMA = (.*?^})", source, re.M | re.S)[1])


def solve_the_examples():
    (BOOKS / "résolus").mkdir()
    books = [f"{name}.xlsx" for name in optima()]
    results = sheetopt("solve", *books, "-o", "résolus", "--workers", "1")["results"]
    for result, optimum in zip(results, optima().values(), strict=True):
        assert isclose(result["objective"], optimum, rel_tol=1e-6), result
        assert (BOOKS / result["output"]).is_file()
    assert "CP-SAT" in results[books.index("job_shop.xlsx")]["method"]
    say(f"{len(books)} examples solve to their optima.")


def sweep_on_two_workers():
    swept = sheetopt("sweep", "portfolio.xlsx", "--set", "C13=5%:8%:1%", "--workers", "2")
    risks = [each["objective"] for each in swept["scenarios"]]
    assert risks == sorted(set(risks)) and len(risks) == 4, risks
    assert any(isclose(risk, optima()["portfolio"], rel_tol=1e-6) for risk in risks), risks
    say("A sweep runs on two workers.")


def refuse_locked_files():
    book = BOOKS / "transport.xlsx"
    before = book.read_bytes(), sorted(BOOKS.iterdir())
    with locked(book):
        assert "open in another program" in sheetopt("solve", book, "--in-place", code=2)["message"]
    with locked(book, share=0):
        assert "has locked it" in sheetopt("solve", book, code=2)["message"]
    assert (book.read_bytes(), sorted(BOOKS.iterdir())) == before
    with locked(ADDIN):
        assert setup("/NCRC") == IN_USE
    say("A locked workbook is refused, and so is an upgrade while Excel has the tab.")


def open_page(start):
    """Stands in for the browser. Returns a function that makes the page's requests."""
    (note := WORK / "address.txt").unlink(missing_ok=True)
    script = f"import sys; print(sys.argv[1], file=open({note.as_posix()!r}, 'w'))"
    os.environ["BROWSER"] = f'"{Path(sys.executable).as_posix()}" "{WORK.as_posix()}/browser.py" %s'
    (WORK / "browser.py").write_text(script)
    start()
    fetch = build_opener(ProxyHandler({})).open
    with fetch(wait_until(lambda: note.exists() and note.read_text())) as reply:
        origin, token = reply.url.split("/?token=")

    def ask(path, body=b"", method="POST", **fields):
        data = json.dumps(fields).encode() if fields else body
        request = Request(f"{origin}/api/{path}", data, {"X-Sheetopt-Token": token}, method=method)
        with fetch(request, timeout=PATIENCE) as reply:
            return data if (data := reply.read()).startswith(b"PK") else json.loads(data)

    ask("tabs/only")
    return ask


def solve_on_page(ask, book):
    at = f"books/{book['key']}"
    ask(f"{at}/solve", sheet=book["sheets"][book["activeSheet"]]["name"])
    while not (progress := ask(f"{at}/progress"))["done"]:
        pass
    assert not progress["error"], progress
    return ask(f"{at}/download", revision=ask(f"{at}/state")["revision"])


def open_with_sheetopt():
    path = shutil.copy(BOOKS / "product_mix.xlsx", BOOKS / "prévision 1.xlsx")
    command = registry(VERB).replace("%1", str(path))
    # Detached, it has no streams at all, as when Explorer starts it.
    ask = open_page(lambda: subprocess.Popen(command, creationflags=subprocess.DETACHED_PROCESS))
    assert (book := ask("given"))["name"] == path.name
    assert solve_on_page(ask, book).startswith(b"PK")
    assert setup("/NCRC") == IN_USE
    ask("quit")
    wait_until(lambda: not is_running("pythonw.exe"))
    say("'Open with sheetopt' solves, holds off an upgrade, and quits with its workers.")


def open_from_the_start_menu():
    ask = open_page(lambda: os.startfile(SHORTCUT))
    book = ask(f"books?name={quote('été.xlsx')}", (BOOKS / "transport.xlsx").read_bytes())
    assert solve_on_page(ask, book).startswith(b"PK")
    ask("tabs/only", method="DELETE")
    assert is_running("pythonw.exe")
    say("The Start menu's page solves. Its tab is now closed.")


def start_the_tests():
    """In this Python, which has pytest, and on the installed package."""
    places = ["python313.zip", ".", "libraries", PACKAGES, WORK / "project"]
    (WORK / "python/python313._pth").write_text("\n".join(map(str, places)), "utf-8")
    command = [sys.executable, "-m", "pytest", "-qra", "--tb=short", "--import-mode=importlib"]
    command += [f"tests/{name}" for name in TESTS]
    with (WORK / "tests.log").open("w") as log:
        return subprocess.Popen(command, cwd=WORK / "project", stdout=log, stderr=log)


def uninstall():
    subprocess.run(registry(ENTRY, "QuietUninstallString"), check=True)
    wait_until(lambda: registry(ENTRY, "DisplayName") is None)
    assert sorted(APP.rglob("*")) == sorted([*USERS_OWN[:2], APP / "runtime"])
    assert [path.read_text() for path in USERS_OWN] == ["mine"] * 3
    assert (ADDIN.exists(), SHORTCUT.exists(), registry(VERB)) == (False, False, None)
    assert registry("Environment", "Path") == LONG_PATH
    say("Uninstalled. Only the user's own files are left.")


def main():
    install_over_an_earlier_release()
    tests = start_the_tests()
    check_what_was_installed()
    refuse_locked_files()
    open_with_sheetopt()
    open_from_the_start_menu()
    solve_the_examples()
    sweep_on_two_workers()
    wait_until(lambda: not is_running("pythonw.exe"))
    say("The page has ended by itself.")
    tests.wait(2 * PATIENCE)
    say((WORK / "tests.log").read_text(errors="replace"))
    uninstall()
    assert tests.returncode == 0, "the project's tests failed"


if __name__ == "__main__":
    main()
