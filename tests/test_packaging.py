"""What a wheel holds. `.ci/installed` solves with one, and `.ci/lowest` tries the lower bounds."""

import ast
import re
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions
from zipfile import ZipFile

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.cli.support import ROOT

SOURCE = ROOT / "cpsched"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    with ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder


def package_files(folder):
    files = (path for path in (folder / "cpsched").rglob("*") if path.is_file())
    return {path.relative_to(folder) for path in files if "__pycache__" not in path.parts}


def imported_packages():
    for path in SOURCE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                yield node.module.partition(".")[0]


def test_the_wheel_holds_the_whole_package_and_its_licence(unpacked):
    assert package_files(unpacked) == package_files(ROOT)
    assert list(unpacked.glob("*.dist-info/licenses/LICENSE"))


def test_example_and_solve_work_from_the_wheel(unpacked, tmp_path):
    def run(*arguments):
        script = "import cpsched.cli; print(cpsched.__file__); cpsched.cli.main()"
        command = [sys.executable, "-c", script, *arguments]
        done = subprocess.run(command, cwd=unpacked, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        assert str(SOURCE) not in done.stdout

    case, orders = tmp_path / "plant.xlsx", tmp_path / "orders.csv"
    orders.write_text("order,product,reference,colour,quantity\nO1,A,R1,White,105\n", encoding="utf-8")
    run("example", case)
    # With the search, this copy of the package would have to compile it again.
    run("solve", case, "--orders", orders, "--no-search", "--time-limit", "120", "--out", tmp_path)
    assert (tmp_path / "report.html").exists()


def test_the_dependencies_are_what_the_source_imports_with_lower_bounds():
    extras = PROJECT["optional-dependencies"]
    wanted = [
        *PROJECT["dependencies"],
        *(each for name in extras.keys() - {"test", "lint", "notebooks"} for each in extras[name]),
    ]
    providers = packages_distributions()
    imported = set(imported_packages()) - set(sys.stdlib_module_names) - {"cpsched"}
    needed = {providers.get(package, [package])[0].lower().replace("_", "-") for package in imported}
    needed.add("openpyxl")  # pandas imports it, to open the workbooks.
    needed.add("cplex")  # It brings the program that docplex runs.
    assert {re.fullmatch(r"([\w-]+)>=[\d.]+(,<[\d.]+)?", requirement)[1] for requirement in wanted} == needed
