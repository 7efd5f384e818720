import importlib
import itertools
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.books import write_book

ALWAYS_RECALCULATE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
  <item oor:path="/org.openoffice.Office.Calc/Formula/Load">
    <prop oor:name="OOXMLRecalcMode" oor:op="fuse"><value>0</value></prop>
  </item>
</oor:items>
"""
USUAL_PLACES = (
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.exe",
)


@pytest.fixture
def book(tmp_path):
    """`book(cells, names=..., solver=...)` writes a new workbook and returns its path."""
    numbers = itertools.count(1)
    return lambda *args, **kw: write_book(tmp_path / f"book{next(numbers)}.xlsx", *args, **kw)


@pytest.fixture(scope="session")
def libreoffice(tmp_path_factory):
    """`libreoffice(*paths)` recalculates workbooks and returns the paths of the new copies."""
    program = next(filter(None, map(shutil.which, ("soffice", *USUAL_PLACES))), None)
    if not program:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    profile = tmp_path_factory.mktemp("libreoffice")
    (profile / "user").mkdir()
    (profile / "user" / "registrymodifications.xcu").write_text(ALWAYS_RECALCULATE)

    def recalculate(*paths):
        folder = tmp_path_factory.mktemp("recalculated")
        command = [program, f"-env:UserInstallation={profile.as_uri()}", "--headless"]
        command += ["--convert-to", "xlsx", "--outdir", folder, *paths]
        subprocess.run(command, check=True, capture_output=True, timeout=300)
        return [folder / f"{Path(path).stem}.xlsx" for path in paths]

    return recalculate


@pytest.fixture(scope="session", autouse=True)
def engines_loaded():
    """Or whichever test came first would spend its time limit on importing them."""
    for name in ("scipy.optimize", "pyscipopt", "highspy", "sheetopt.solver.nonlinear.strategy"):
        importlib.import_module(name)
