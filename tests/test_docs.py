"""The manual's commands and examples run and print what it quotes, and its links lead somewhere.

A command is an indented line that starts with `sheetopt` or `python`. Each page's run in order, in
a folder with a copy of the examples. A `text` fence quotes what they have printed so far.
"""

import argparse
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import sheetopt
from sheetopt.ui.cli import main
from sheetopt.ui.cli.arguments import build_parser

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md")), ROOT / "CHANGELOG.md"]
STEP = re.compile(r"^```(\w+)\n(.*?)^```|^    +((?:sheetopt|python) [^\n]*)", re.M | re.S)
PLACEHOLDER = re.compile(r" (?:BOOK|ADDRESS|FILE|PORT)\b")

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)


def read(page):
    return page.read_text(encoding="utf-8")


def run_command(line):
    program, *words = shlex.split(line.replace("python -m sheetopt", "sheetopt"), comments=True)
    if words[:2] == ["-m", "pip"]:  # .ci/run tries installing, in an environment of its own
        return
    if program == "python" and words[0].startswith("benchmarks/"):  # each takes minutes
        subprocess.run([sys.executable, words[0], "--help"], cwd=ROOT, check=True)
    elif program == "python":
        subprocess.run([sys.executable, *words], check=True)
    elif PLACEHOLDER.search(line) or words[0] == "addin" or "--make-app" in words:
        build_parser().parse_args(words)  # a synopsis, or a change to the tester's computer
    elif words[0] == "ui":
        start_page(words)
    else:
        assert main(words) == 0, line


def start_page(words):
    command = [sys.executable, "-m", "sheetopt", *words, "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert any("http://127.0.0.1:" in line for line in server.stdout)
        finally:
            server.terminate()


@pytest.mark.parametrize("page", [x for x in PAGES if STEP.search(read(x))], ids=lambda x: x.stem)
def test_the_commands_and_examples_run(page, tmp_path, monkeypatch, capfd):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names, printed = {"__name__": "__main__"}, set()
    for kind, block, command in STEP.findall(read(page)):
        if command:
            run_command(command)
        elif kind == "python":
            exec(compile(block, str(page), "exec"), names)
        printed |= {" ".join(line.split()) for line in capfd.readouterr().out.splitlines()}
        if kind == "text":
            assert {" ".join(line.split()) for line in block.splitlines()} - {""} <= printed


def test_the_readme_set_up_commands_are_those_that_ci_runs():
    commands = re.findall(r"^    (python3 -m venv .*)", read(PAGES[0]), re.M)
    assert len(commands) == 2
    assert all(command in read(ROOT / ".ci" / "run") for command in commands)


def flags_of(parser):
    flags = set(parser._option_string_actions)
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            flags.update(*map(flags_of, action.choices.values()))
    return flags


@each_page
def test_every_flag_that_a_page_names_exists(page):
    spans = re.findall(r"`((?:sheetopt |--)[^`\n]*)`", read(page))
    named = {flag for span in spans for flag in re.findall(r"--[a-z][a-z0-9-]*", span)}
    benchmarks = "".join(map(read, (ROOT / "benchmarks").glob("*.py")))
    assert {flag for flag in named if f'"{flag}"' not in benchmarks} <= flags_of(build_parser())


def test_every_public_name_is_in_the_manual():
    python = read(ROOT / "docs" / "reference" / "python.md")
    assert [name for name in sheetopt.__all__ if not re.search(rf"`{name}\b", python)] == []


@pytest.mark.parametrize("page", sorted((ROOT / "docs").glob("*.md")), ids=lambda page: page.stem)
def test_an_analysts_page_needs_no_terminal(page):
    assert not STEP.search(read(page))
    assert re.findall(r"`sheetopt |--[a-z]", read(page)) == []


def test_the_architecture_lists_the_package():
    table = read(ROOT / "docs" / "development" / "architecture.md").split("\n## ")[0]
    first_column = "".join(re.findall(r"^\| (`[^|]*)", table, re.M))
    parts = {path.name for path in (ROOT / "sheetopt").iterdir()} - {"__pycache__", "py.typed"}
    assert set(re.findall(r"`([\w.]+)/?`", first_column)) == parts


def anchors(page):
    headings = re.findall(r"^#+ (.*)", read(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), (path, anchor)


def test_the_readme_lists_every_page_and_every_picture_is_used():
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if path not in read(PAGES[0])] == []
    manual = "".join(map(read, PAGES))
    assert [x.name for x in (ROOT / "docs" / "images").iterdir() if x.name not in manual] == []
