"""Build sheetopt-setup.exe, on Linux, with uv and makensis. See docs/reference/deployment.md."""

import argparse
import hashlib
import io
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.metadata import Distribution, distributions
from pathlib import Path, PureWindowsPath

HERE = Path(__file__).resolve().parent
PYTHON = "3.13"
STEM = "python" + PYTHON.replace(".", "")
WINDOWS = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON]
WINDOWS += ["--only-binary", ":all:"]
PACKAGES = "runtime/Lib/site-packages"

# Not ours to pass on: these are under xlwings' commercial licence.
PAID = ["xlwings/pro", "xlwings/xlwingslib.*", "xlwings-*/licenses/LICENSE_PRO.txt"]
UNUSED = ["bin", ".lock", "*.pth", "*.chm", "*/direct_url.json", "*/uv_*.json", "distlib"]
UNUSED += ["xlwings*.dll", "xlwings/addin", "**/tests", "**/*.lib"]
UNUSED += ["adodbapi", "isapi", "pythonwin", "win32comext", "win32/*.exe", "pywin32_system32"]
UNUSED += ["win32*/[Dd]emos", "win32*/test", "win32*/include", "win32*/libs", "win32/scripts"]
UNUSED += ["pounce/bin", "pounce/jax", "pounce/torch"]
# Only the compiled core of CP-SAT is used. The licence of protobuf stays, for its DLL in ortools.
UNUSED += ["pandas*", "absl*", "immutabledict*", "google"]
UNUSED += [f"ortools/{part}" for part in ("constraint_solver", "linear_solver", "math_opt")]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python", type=Path, help=f"python-{PYTHON}.N-embed-amd64.zip")
    parser.add_argument("sha256", help="that file's SHA-256, as its publisher gives it")
    parser.add_argument("-o", "--output", type=Path, default=Path("dist/sheetopt-setup.exe"))
    parser.add_argument("--fast", action="store_true", help="do not compress")
    asked = parser.parse_args()
    python = checked_python(asked.python, asked.sha256)
    if missing := [tool for tool in ("uv", "makensis") if not shutil.which(tool)]:
        sys.exit(f"Install {' and '.join(missing)} first: see docs/reference/deployment.md.")
    with tempfile.TemporaryDirectory() as work:
        app = Path(work, "app")
        add_python(app, python)
        add_packages(app, Path(work))
        add_command(app)
        leave_out(app / PACKAGES)
        add_licences(app)
        (own,) = distributions(name="sheetopt", path=[str(app / PACKAGES)])
        pack(app, own.version, asked.output, asked.fast)
    print(f"Wrote {asked.output}, {asked.output.stat().st_size / 1e6:.0f} MB. It is not signed.")


def checked_python(path: Path, sha256: str) -> zipfile.ZipFile:
    if not path.is_file():
        sys.exit(f"There is no file {path}.")
    data = path.read_bytes()
    if hashlib.sha256(data).hexdigest() != sha256.lower():
        sys.exit(f"{path} does not have that SHA-256. Download it again from python.org.")
    if zipfile.is_zipfile(stream := io.BytesIO(data)):
        archive = zipfile.ZipFile(stream)
        if f"{STEM}._pth" in archive.namelist() and _is_x64(archive.read("python.exe")):
            return archive
    sys.exit(f"{path} is not the embeddable package of Python {PYTHON} for amd64.")


def _is_x64(program: bytes) -> bool:
    return program.startswith(b"PE\0\0\x64\x86", int.from_bytes(program[60:64], "little"))


def add_python(app: Path, python: zipfile.ZipFile) -> None:
    python.extractall(app / "runtime")
    shutil.copytree(HERE / "runtime", app / "runtime", dirs_exist_ok=True)
    # With no `import site`, the packages of the user's own Python cannot get in.
    packages = [rf"Lib\site-packages{part}" for part in ("", r"\win32", r"\win32\lib")]
    (app / "runtime" / f"{STEM}._pth").write_text("\n".join([f"{STEM}.zip", ".", *packages, ""]))


def add_packages(app: Path, work: Path) -> None:
    """Fails if the wheel needs anything that is not pinned."""
    run("uv", "build", "-q", "--wheel", "-o", work, HERE.parent)
    (wheel,) = work.glob("*.whl")
    digest = hashlib.sha256(wheel.read_bytes()).hexdigest()
    (own := work / "own.txt").write_text(f"sheetopt @ {wheel.as_uri()} --hash=sha256:{digest}")
    pins = ["--require-hashes", "-r", own, "-r", HERE / "requirements.txt"]
    run("uv", "pip", "install", "-q", *WINDOWS, *pins, "--target", app / PACKAGES)
    for library in (app / PACKAGES).glob("pywin32_system32/*.dll"):
        shutil.copy(library, app / "runtime")  # where Windows finds it without pywin32.pth
    # OR-Tools expects Microsoft's C++ runtime on the machine. HiGHS brings it under another name.
    (runtime,) = (app / PACKAGES).glob("highspy.libs/msvcp140*.dll")
    shutil.copy(runtime, app / PACKAGES / "ortools/.libs/msvcp140.dll")


def add_command(app: Path) -> None:
    """A program as pip makes one. A batch file would take the > of a constraint for its own."""
    with zipfile.ZipFile(script := io.BytesIO(), "w") as archive:
        archive.write(app / PACKAGES / "sheetopt/__main__.py", "__main__.py")
    launcher = (app / PACKAGES / "distlib/t64.exe").read_bytes()
    shebang = rb"#!<launcher_dir>\..\runtime\python.exe" + b"\n"
    (app / "bin").mkdir()
    (app / "bin/sheetopt.exe").write_bytes(launcher + shebang + script.getvalue())


def leave_out(packages: Path) -> None:
    if lost := [pattern for pattern in PAID if not any(packages.glob(pattern))]:
        sys.exit(f"xlwings no longer has {lost[0]}. Find where its paid parts are now.")
    for pattern in PAID + UNUSED:
        for path in sorted(packages.glob(pattern), reverse=True):
            shutil.rmtree(path) if path.is_dir() else path.unlink()


def add_licences(app: Path) -> None:
    texts = {"Python": [app / "runtime/LICENSE.txt"]}
    for package in sorted(distributions(path=[str(app / PACKAGES)]), key=lambda x: x.name.lower()):
        texts[f"{package.name} {package.version}"] = _licences_of(package)
    texts |= {path.stem: [path] for path in sorted((HERE / "licences/bundled").iterdir())}
    parts = [(HERE / "notice.txt").read_text("utf-8") + "\n".join(texts)]
    for title, paths in texts.items():
        parts += [f"{'=' * 80}\n{title}\n{'=' * 80}"]
        parts += [path.read_text("utf-8", errors="replace") for path in paths]
    (app / "licences.txt").write_text("\n\n".join(parts), "utf-8-sig", newline="\r\n")


def _licences_of(package: Distribution) -> list[Path]:
    listed = [file for file in package.files or () if file.parts[0].endswith(".dist-info")]
    paths = [Path(file.locate()) for file in listed if "licen" in "".join(file.parts[1:]).lower()]
    paths.append(HERE / "licences" / f"{package.name}.txt")  # for a wheel that lacks its own
    return list(filter(Path.exists, paths)) or sys.exit(
        f"Put {package.name}'s licence in {paths[-1]}."
    )


def pack(app: Path, version: str, output: Path, fast: bool) -> None:
    removals = app.with_name("removals.nsh")
    removals.write_text("\n".join(_removals(app)), "utf-8-sig")
    output.parent.mkdir(parents=True, exist_ok=True)
    size = sum(path.stat().st_size for path in app.rglob("*")) // 1024
    names = {"APP": app, "VERSION": version, "OUTPUT": output.resolve(), "REMOVALS": removals}
    names |= {"KILOBYTES": size, "COMPRESS": "off" if fast else "auto"}
    defines = [f"-D{name}={value}" for name, value in names.items()]
    run("makensis", "-V2", "-WX", *defines, HERE / "installer.nsi")


def _removals(app: Path) -> list[str]:
    """Each file by name and each folder only if empty, so that nothing of the user's can go."""
    lines = []
    for folder, _, files in os.walk(app, topdown=False):
        place = PureWindowsPath("$INSTDIR", Path(folder).relative_to(app))
        lines += [f'Delete "{place / name.replace("$", "$$")}"' for name in files]
        if any(name.endswith(".py") for name in files):
            lines += [rf'Delete "{place}\__pycache__\*.pyc*"', rf'RMDir "{place}\__pycache__"']
        lines.append(f'RMDir "{place}"')
    return lines


def run(*command: object) -> None:
    if subprocess.run(list(map(str, command))).returncode:
        sys.exit(f"{command[0]} failed, so there is no new installer.")


if __name__ == "__main__":
    main()
