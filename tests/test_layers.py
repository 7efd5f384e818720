"""Imports run one way, and a plain solve loads nothing that it does not need."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PATHS = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "sheetopt").rglob("*.py")
}

# A part imports only those before it. `sheetopt` is the package's own public names.
PARTS = ["messages", "model", "workbook", "solver", "sheet_model", "parse_ranges"]
PARTS += ["formula_to_model", "writeback", "report", "api", "sheetopt", "ui", "excel", "__main__"]
SOLVER = ["core", "presolve", "reformulate", "engines", "heuristics", "methods"]
SOLVER += ["solver", "analysis"]  # an explanation calls `solver.solve` many times
FRONTS = ["ui.cli", "ui.page", "ui.ribbon"]
# Plain data and helpers with no formula, file format or model in them.
WORKBOOK_FOR_FRONTS = {"additions", "address", "book", "designs", "values"}
WORKBOOK_FOR_FRONTS |= {"files", "number_formats", "rectangles"}
ENGINE_LIBRARIES = ["clarabel", "pounce", "highspy", "ortools", "pyscipopt"]


def short(module):
    return module.removeprefix("sheetopt.")


def within(module, *packages):
    return any(f"{module}.".startswith(f"{package}.") for package in packages)


def imports_in(source):
    """Also those inside functions, those for type checking, and those by `import_module`."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        match node:
            case ast.Import(names):
                found |= {alias.name for alias in names}
            case ast.ImportFrom(module, names, level):
                assert not level, "a relative import would escape these tests"
                members = (f"{module}.{alias.name}" for alias in names)
                found |= {member if member in PATHS else module for member in members}
            case ast.Call(called, [ast.Constant(str(name)), *_]):
                if ast.unparse(called).endswith(("import_module", "__import__")):
                    found.add(name)
    return found


@pytest.fixture(scope="module")
def imports():
    """Pairs of a module and one that it imports, without the `sheetopt.` before their names."""
    return sorted(
        (short(name), short(imported))
        for name, path in PATHS.items()
        for imported in imports_in(path.read_text(encoding="utf-8"))
    )


@pytest.fixture(scope="module")
def own(imports):
    modules = set(map(short, PATHS))
    return [(user, used) for user, used in imports if used in modules]


def backwards(pairs, order):
    def rank(module):
        return order.index(module.split(".")[0])

    return [(user, used) for user, used in pairs if rank(used) > rank(user)]


def test_every_way_of_importing_is_seen():
    source = """
import a.b
from sheetopt.api import job
def f():
    from c import d
    import_module("e"), importlib.import_module("f.g"), __import__("h"), print("i")
"""
    assert imports_in(source) == {"a.b", "sheetopt.api.job", "c", "e", "f.g", "h"}


def test_the_listing_is_short():
    entries = {path.name for path in (ROOT / "sheetopt").glob("[!.]*")} - {"__pycache__"}
    assert len(entries) <= 15


def test_no_modules_import_each_other(own):
    graph = TopologicalSorter()
    for user, used in own:
        graph.add(user, used)
    graph.prepare()  # raises CycleError, which names the modules


def test_the_parts_import_only_those_before_them(own):
    assert backwards(own, PARTS) == []


@pytest.mark.parametrize(
    ("part", "unknown"),
    [
        ("solver", "workbook"),
        ("sheet_model", "solver.engines"),
        ("report.render", "report.explain"),
    ],
)
def test_a_part_knows_only_what_it_needs(own, part, unknown):
    assert [
        (user, used) for user, used in own if within(user, part) and within(used, unknown)
    ] == []


def test_a_workbook_is_read_and_written_without_its_formulas_being_understood(own):
    users = {user for user, used in own if within(used, "workbook.formula")}
    assert {
        u for u in users if within(u, "workbook") and not within(u, "workbook.formula")
    } == set()


def test_the_solvers_folders_import_only_leftwards(own):
    inner = [
        [module.removeprefix("solver.") for module in pair]
        for pair in own
        if all(within(module, "solver") for module in pair)
    ]
    assert backwards(inner, SOLVER) == []


def test_only_the_engines_import_an_engines_library(imports):
    users = {user for user, used in imports if within(used, *ENGINE_LIBRARIES)}
    assert users
    assert {user for user in users if not within(user, "solver.engines")} == set()


def is_for_fronts(module):
    if within(module, "workbook"):
        return module.removeprefix("workbook.") in WORKBOOK_FOR_FRONTS
    is_result = within(module, "report") and not within(module, "report.explain")
    return is_result or within(module, "sheetopt", "api", "messages", "ui")


def test_the_fronts_import_the_api_and_result_types(own):
    assert [
        (user, used) for user, used in own if within(user, "ui") and not is_for_fronts(used)
    ] == []


def test_the_fronts_do_not_reach_through_a_job():
    assert [
        (name, node.attr)
        for name, path in PATHS.items()
        if within(name, "sheetopt.ui")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Attribute) and node.attr in ("evaluator", "translation", "_job")
    ] == []


def test_no_front_imports_another_except_to_start_it(own):
    crossings = {
        (user, front)
        for user, used in own
        for front in FRONTS
        if within(user, "ui") and within(used, front) and not within(user, front)
    }
    assert crossings == {("ui.cli.ui", "ui.page"), ("ui.cli.addin", "ui.ribbon")}


def test_a_linear_model_loads_nothing_heavy(tmp_path):
    book, output = ROOT / "examples" / "workbooks" / "product_mix.xlsx", tmp_path / "out.xlsx"
    script = "import sys; from sheetopt.ui.cli import main; main(sys.argv[1:]); print(*sys.modules)"
    command = [sys.executable, "-c", script, "solve", book, "-o", output, "--quiet"]
    loaded = subprocess.run(command, capture_output=True, text=True).stdout.split()
    heavy = ["scipy", "pyscipopt", "xlwings", "loky", "distributed", "starlette"]
    heavy += ["ortools", "solver.engines.cpsat.fit"]
    unused = ["ui.page", "ui.ribbon", "api.view", "api.snapshot", "api.loaded", "model.files"]
    unused += ["workbook.formats.xls", "numpy.ma"]
    assert "highspy" in loaded
    assert output.exists()
    assert [module for module in loaded if within(short(module), *heavy, *unused)] == []


@pytest.mark.parametrize("state", ["enable", "disable"])
def test_importing_leaves_the_garbage_collector_as_it_was(state):
    script = f"import gc; gc.{state}(); import sheetopt; print(gc.isenabled())"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.strip() == str(state == "enable")
