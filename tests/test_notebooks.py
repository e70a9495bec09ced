import ast

import nbformat
import pytest

import cpsched
from tests.cli.support import ROOT, hurry, work_in

pytestmark = pytest.mark.parametrize(
    "path", sorted((ROOT / "notebooks").glob("*.ipynb")), ids=lambda path: path.stem
)


def code_cells(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def test_it_is_stored_without_outputs(path):
    assert not any(cell.outputs or cell.execution_count for cell in code_cells(path))


def test_it_uses_only_the_public_api(path):
    for node in ast.walk(ast.parse("\n".join(cell.source for cell in code_cells(path)))):
        match node:
            case ast.Attribute(value=ast.Name(id="cpsched")):
                assert node.attr in cpsched.__all__
            case ast.Import() | ast.ImportFrom():
                assert "cpsched." not in ast.unparse(node)


def test_it_runs(path, monkeypatch, tmp_path):
    work_in(monkeypatch, tmp_path)
    hurry(monkeypatch)
    (tmp_path / "notebooks").mkdir()
    monkeypatch.chdir(tmp_path / "notebooks")
    names = {}
    for cell in code_cells(path):
        # As in Jupyter, a last expression is displayed, which has Altair validate a chart.
        *first, last = ast.parse(cell.source).body
        shows = isinstance(last, ast.Expr)
        exec(compile(ast.Module(first if shows else [*first, last], []), cell.id, "exec"), names)
        shown = eval(compile(ast.Expression(last.value), cell.id, "eval"), names) if shows else None
        if hasattr(shown, "_repr_mimebundle_"):
            assert shown._repr_mimebundle_()
